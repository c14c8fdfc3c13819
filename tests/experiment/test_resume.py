import os
import shutil
import signal
import sqlite3
import sys
import time
from pathlib import Path

import pandas as pd
import psutil
import pytest

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.manifest import Manifest

# After the first runs, it waits for as long as the file `hold` exists.
GATED = """
import os, time
calls = 0
def cost(x):
    global calls
    calls += 1
    while calls > 450 and os.path.exists("hold"):
        open(f"waiting-{os.getpid()}", "w").close()
        time.sleep(0.02)
    return float((x * x).sum())
"""


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def gated_spec(project):
    project.write("gated.py", GATED)
    project.write("hold", "")
    return project.spec(hessian=None, problem={"callable": "gated.py:cost"}, runs=5, budget=200)


def start_and_hold(project):
    process = project.start("run", gated_spec(project), "-o", "out", "-j", 2, "--no-report")
    wait_until(lambda: len(list(Path().glob("waiting-*"))) == 2)
    wait_until(lambda: len(intes.load("out").runs) == 4)
    return process, [psutil.Process(int(path.name[8:])) for path in Path().glob("waiting-*")]


def assert_same_as_undisturbed(project):
    project.cli("run", "spec.yaml", "-o", "undisturbed", "--no-report")
    assert project.logs() == project.logs("undisturbed")
    assert Path("out/summary.csv").read_text() == Path("undisturbed/summary.csv").read_text()


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 130), ("SIGKILL", -9)])
def test_continues_after_a_signal(project, name, code):
    process, workers = start_and_hold(project)
    refusal = project.cli("run", "spec.yaml", "-o", "out", code=2).stderr
    assert f"in use by process {process.pid}" in refusal
    # Ctrl-C reaches the whole process group.
    (os.killpg if name == "SIGINT" else os.kill)(process.pid, getattr(signal, name))
    assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == code
    wait_until(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers), 10)
    Path("hold").unlink()
    assert "Running 6 of 10" in project.cli("run", "spec.yaml", "-o", "out", "--no-report").stderr
    assert_same_as_undisturbed(project)


def test_a_killed_worker_is_replaced(project):
    process, workers = start_and_hold(project)
    workers[0].kill()
    Path("hold").unlink()
    process.communicate(timeout=120)
    assert process.returncode == 0
    assert_same_as_undisturbed(project)


@pytest.mark.skipif(sys.platform == "win32", reason="POSIX resource limits")
def test_continues_after_the_disk_was_full(project):
    import resource

    # These runs need no kernel. One would be compiled anew, as its files are above the limit.
    keys = {"problem": [{"ioh": "OneMax"}, {"ioh": "LeadingOnes"}], "strategy": "random-search"}
    project.spec(**keys, hessian=None, condition=None, dimension=30, runs=80, budget=50)

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))

    process = project.start("run", "spec.yaml", "-o", "out", "--no-report", preexec_fn=limit_files)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert "Finished runs are kept" in errors
    assert "Traceback" not in errors
    assert 0 < len(intes.load("out").runs) < 160
    project.cli("run", "spec.yaml", "-o", "out", "--no-report")
    assert_same_as_undisturbed(project)


def test_more_work_computes_only_what_is_new(project):
    project.run()
    before = intes.load("out").runs
    more = {"runs": 4, "dimension": [4, 5], "strategy": ["corrTN", "uncorrDG", "(1+1)-DG"]}
    assert "48 runs: 12 already done, 36 to do" in project.run("--dry-run", **more).stdout
    assert "Running 36 of 48" in project.run(**more).stderr
    assert len(before.merge(intes.load("out").runs)) == 12  # the very same, down to the seconds
    assert_same_as_undisturbed(project)
    assert "36 other runs" in project.run().stderr
    assert len(pd.read_csv("out/runs.csv")) == 48


def test_a_dry_run_writes_nothing(project):
    assert "Estimated time" in project.run("--dry-run").stdout
    assert not project.out.exists()


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"budget": 999}, "budget was 1000 and is now 999"),
        ({"seed": 1}, "seed was 0 and is now 1"),
        ({"strategy": [{"name": "uncorrDG", "mu": 3}]}, "mu was the default and is now 3"),
        ({"start": [0, 5]}, "start was [-1000, 1000] and is now [0, 5]"),
        ({"target": 5}, "target was the default and is now 5"),
        ({"optimum": "random", "dimension": 8}, "optimum was the default and is now random"),
    ],
)
def test_a_change_of_meaning_is_refused(project, changes, difference):
    project.run()
    files = {path: path.read_bytes() for path in project.out.rglob("*") if path.is_file()}
    assert difference in project.run(code=2, **changes).stderr
    assert files == {path: path.read_bytes() for path in files}


def test_changed_content_is_refused_and_a_moved_file_is_not(project):
    project.write("q.csv", "2,1\n1,2\n")
    project.run(hessian=None, problem={"matrix": "q.csv", "name": "q"})
    project.write("moved.txt", "2.0 1\n1 2\n")
    keys = {"hessian": None, "problem": {"matrix": "moved.txt", "name": "q"}}
    assert "already done" in project.run(**keys).stderr
    project.write("moved.txt", "3 1\n1 2\n")
    assert "problem 'q': matrix was content" in project.run(code=2, **keys).stderr


def test_damaged_outputs_are_rebuilt_and_the_users_files_stay(project):
    project.run()
    logs, summary = project.logs(), Path("out/summary.csv").read_text()
    own = project.write("out/ioh/correlatedTN/f102_d4/notes.txt", "mine")
    next(own.parent.rglob("*.dat")).write_text("cut off")
    shutil.rmtree("out/ioh/uncorrelatedDG")
    Path("out/summary.csv").write_text("")
    assert "already done" in project.run().stderr
    assert own.read_text() == "mine"
    own.unlink()
    assert (project.logs(), Path("out/summary.csv").read_text()) == (logs, summary)


def test_a_users_file_with_the_name_of_an_output_is_not_overwritten(project):
    project.out.mkdir()
    project.write("out/summary.csv", "mine")
    assert "summary.csv would be overwritten" in project.run(code=2).stderr
    assert [path.read_text() for path in project.out.iterdir()] == ["mine"]


def test_newer_and_damaged_stores_are_refused(project):
    project.run()
    store = sqlite3.connect("out/runs.sqlite")
    store.execute("PRAGMA user_version = 99")
    store.close()
    assert "format 99, from a newer intes" in project.run(code=2).stderr
    project.write("out/runs.sqlite", "not a database, but long enough to have a header" * 5)
    assert "is damaged" in project.cli("report", "out", code=2).stderr


def test_the_resolved_spec_is_the_same_experiment(project):
    project.write("q.csv", "2,1\n1,2\n")
    labelled = [{"name": "corrDG", "label": "1e3", "beta": 0.1}]
    project.run(problem={"matrix": "q.csv"}, bounds=[None, 50.5], strategy=labelled, target=1e-9)
    assert (
        "already done"
        in project.cli("run", "out/experiment.yaml", "-o", "out", "--no-report").stderr
    )


def test_shards_merge_into_what_one_run_gives(project):
    for index in (1, 2, 3):
        project.cli("run", project.spec(), "--shard", f"{index}/3", "--no-report")
    shards = sorted(Path("results").iterdir())
    assert [len(intes.load(shard).runs) for shard in shards] == [4, 4, 4]
    assert "Unfinished: 4 planned" in project.cli("report", *shards[:2], "-o", "out").stdout
    assert "Unfinished" not in project.cli("report", *shards, "-o", "out").stdout
    assert_same_as_undisturbed(project)
    project.cli("run", project.spec(seed=5), "-o", "other", "--no-report")
    assert (
        "seed was 0 and is now 5" in project.cli("report", "out", "other", "-o", "x", code=2).stderr
    )
    assert "I from 1 to N" in project.run("--shard", "0/3", code=2).stderr


def test_colliding_function_ids_are_told_apart():
    spec = {
        "hessian": "H-1",
        "condition": list(range(1001, 2001)),
        "dimension": 2,
        "strategy": "corrDG",
    }
    experiment = load_experiment(spec)
    assert len({setting.info.function_id for setting in experiment.settings}) < 1000
    assert len({info.function_id for info in Manifest.of(experiment, "").problems.values()}) == 1000


@pytest.mark.parametrize("stored", sorted(Path(__file__).parents[1].glob("stored/format-*")))
def test_results_of_every_released_format_open_whole_and_continue(project, stored):
    shutil.copytree(stored, "out")
    for table in ("runs", "summary"):
        expected = pd.read_csv(stored / f"{table}.csv")
        found = getattr(intes.load("out"), table)[expected.columns]
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    result = project.cli(
        "run", "out/experiment.yaml", "-o", "out", "--set", "runs=3", "--no-report"
    )
    assert "Running 6 of 18" in result.stderr
