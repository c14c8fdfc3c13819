"""COCO's logs, tar archives, and runs that are equal without being the same."""

import gzip
import json
import re
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest

import intes
from intes.analysis.logs.kept import joined, keep, read_kept, unrenewed
from intes.analysis.logs.reader import read_logs
from intes.errors import InputError, InputWarning

HEADING = "% function evaluation | noise-free fitness - Fopt (1.0e+00) | best noise-free fitness\n"
TARGETS = [{1: 80, 3: 8.25}, {1: 40, 9: 5e-9}]
SAMPLES = [{1: 80, 5: 7.5, 30: 6.625}, {1: 40, 5: 22, 9: 5e-9}]


@pytest.fixture(autouse=True)
def without_figures(monkeypatch, project):
    monkeypatch.setattr("intes.analysis.report.report_figures", lambda contents: [])


def old_coco(folder, name="ES", runs="1:30|6.6e+00, 2:9|-5.0e-09", dat=TARGETS, tdat=SAMPLES):
    """As COCO wrote before 2016, when its .info held the gap minus the precision."""
    Path(folder, "data_f3").mkdir(parents=True)
    fields = f"funcId = 3, DIM = 2, Precision = 1.000e-08, algId = '{name}'"
    Path(folder, "exp_f3.info").write_text(f"{fields}\n% note\ndata_f3\\exp.dat, {runs}")
    for suffix, blocks in {"dat": dat, "tdat": tdat}.items():
        rows = ("".join(f"{at} 99 {v:+.9e} 99 99\n" for at, v in run.items()) for run in blocks)
        if blocks:
            text = "".join(f"{HEADING}% restart: stalled\n{run}" for run in rows)
            Path(folder, f"data_f3/exp.{suffix}").write_text(text)
    return Path(folder)


def traces(source):
    [cell] = read_logs(Path(source))
    return [dict(zip(run.improved_at, run.best_values, strict=True)) for run in cell.runs]


def count(cells):
    return sum(len(cell.runs) for cell in cells)


def test_rows_at_targets_and_at_fixed_evaluations_make_one_trace():
    assert traces(old_coco("a")) == [{1: 80, 3: 8.25, 5: 7.5, 30: 6.625}, {1: 40, 5: 22, 9: 5e-9}]


def test_the_index_gives_a_final_value_that_the_rows_lack():
    first, second = traces(old_coco("a", tdat=[]))
    assert first == {1: 80, 3: 8.25, 30: pytest.approx(6.6)}
    assert second == TARGETS[1]
    assert traces(old_coco("b", runs="1:30|8.2e+00, 2:9|-5.0e-09", tdat=[])) == TARGETS


def test_an_unfinished_run_does_not_shift_the_others():
    with pytest.warns(InputWarning, match="only the 1 in its index"):
        assert traces(old_coco("a", runs="1, 2:9|-5.0e-09")) == [SAMPLES[1]]


def test_a_file_with_other_runs_is_not_merged():
    with pytest.warns(InputWarning, match="exp.tdat is left out: it holds 1 runs"):
        assert traces(old_coco("a", tdat=SAMPLES[1:]))[1] == TARGETS[1]


def test_archives_of_two_algorithms_meet_on_one_problem_with_its_target():
    for name, archive in (("ES", "es.tgz"), ("GA", "ga.tar.gz")):
        with tarfile.open(archive, "w:gz") as packed:
            packed.add(old_coco(name, name))
    summary = intes.report(["es.tgz", "ga.tar.gz"], "out").summary
    assert summary["problem"].tolist() == ["bbob_f3"] * 2
    assert summary["ert"].tolist() == [30 + 9] * 2
    assert traces("es.tgz") == traces("ES")


def test_archives_that_cannot_be_read():
    Path("all").mkdir()
    whole = Path(shutil.make_archive("all/a", "gztar", old_coco("a"))).read_bytes()
    with pytest.raises(InputError, match="the archives in it, name each"):
        read_logs(Path("all"))
    for size in range(1, len(whole) - 40, 25):
        Path("cut.tgz").write_bytes(whole[:size])
        with pytest.raises(InputError, match=r"cut\.tgz"):
            read_logs(Path("cut.tgz"))


def test_equal_runs_in_separate_folders_are_separate_runs():
    folders = [old_coco(f"seeds/{seed}/data") for seed in range(3)]
    assert count(read_logs(Path("seeds"))) == 6
    archives = [Path(shutil.make_archive(folder, "gztar", folder)) for folder in folders]
    for sources in (folders, archives):
        with pytest.warns(InputWarning, match="two logs hold runs of ES"):
            assert count(joined(map(read_logs, sources))) == 6


def test_a_run_that_is_named_twice_counts_once():
    inner = old_coco("seeds/0")
    old_coco("seeds/1")
    archive = Path(shutil.make_archive("packed", "gztar", ".", "seeds"))
    for sources, repeats in (([Path("seeds"), inner], 2), ([archive, Path("seeds")], 4)):
        with pytest.warns(InputWarning, match=f"{repeats} runs of .* already came from"):
            assert count(joined(map(read_logs, sources))) == 4
    shutil.copy(inner / "exp_f3.info", inner / "second.info")
    with pytest.warns(InputWarning, match="second.info is a copy of exp_f3.info"):
        assert count(read_logs(inner)) == 2


def test_only_the_same_source_renews_a_kept_copy():
    first, second = (read_logs(old_coco(f"{seed}/data")) for seed in range(2))
    keep(Path(), first)
    assert unrenewed(read_kept(Path()), [first]) == []
    assert unrenewed(read_kept(Path()), [second]) == first
    shutil.move("0", "moved")
    assert unrenewed(read_kept(Path()), [read_logs(Path("moved/data"))]) == []


def test_a_copy_without_origins_is_read_and_renewed():
    cell = {"source": "a", "algorithm": "ES", "problem": "a_f3", "function_id": 3, "dimension": 2}
    cell |= {"maximize": False, "six_digits": True, "runs": [[30, [1, 3], [80, 8.25], []]]}
    lines = "\n".join(map(json.dumps, [{"format": 1}, cell]))
    Path("intes-imported.jsonl.gz").write_bytes(gzip.compress(lines.encode()))
    kept = read_kept(Path())
    with pytest.warns(InputWarning, match="1 run of a already came from a"):
        assert joined([kept, kept]) == kept
    assert unrenewed(kept, [read_logs(old_coco("a"))]) == []


def test_what_coco_logs_on_mixint_lines_up_with_our_runs():
    cocoex = pytest.importorskip("cocoex")
    observer = cocoex.Observer("bbob", "result_folder: theirs algorithm_name: RS")
    suite = cocoex.Suite("bbob-mixint", "", "function_indices:8 dimensions:5 instance_indices:1-3")
    rng, values = np.random.default_rng(0), []
    for problem in suite:
        problem.observe_with(observer)
        points = rng.uniform(problem.lower_bounds, problem.upper_bounds, (60, 5))
        values.append(min(map(problem, points)))
        problem.free()
    data = Path("exdata/theirs/data_f8/bbobexp_f8_DIM5.dat").read_text()
    gaps = np.subtract(values, list(map(float, re.findall(r"Fopt \((.*?)\)", data))))

    spec = {"problem": {"mixint": 8}, "dimension": 5, "strategy": "random-search"}
    intes.run(spec | {"runs": 3, "budget": 60}, "ours", jobs=1, report=False)
    results = intes.report(["ours", "exdata"], "both")
    ours, theirs = (results.runs.query(f"strategy == '{name}'") for name in results.labels)
    np.testing.assert_allclose(theirs["best_f"], gaps, rtol=1e-8)
    shared = ["problem", "function_id", "dimension", "run", "evaluations"]
    assert theirs[shared].to_numpy().tolist() == ours[shared].to_numpy().tolist()
    assert {record.target for record in results.records()} == {1e-8}
    assert not results.other_logs.caveats
