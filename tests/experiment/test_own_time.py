"""Code that takes long: the timeout, and what a dry run says of it."""

import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from test_cluster import client, outcomes_of, tasks_of  # noqa: F401
from test_resume import wait_until

import intes
from intes.jobs.running import plan

# It leaves a child, a child in a session of its own and an orphan, then hangs with the GIL held.
HANGING = """
import os, re, subprocess, time

def start_children():
    sleep = ["sleep", "600"]
    pids = [subprocess.Popen(sleep, start_new_session=own).pid for own in (False, True)]
    pids.append(subprocess.getoutput("sleep 600 >/dev/null 2>&1 & echo $!"))
    open("draft", "w").write(" ".join(map(str, [os.getpid(), *pids])))
    os.rename("draft", "pids")

def hang(x):
    start_children()
    re.match("(a*)*b", "a" * 100)

def slow(x):
    time.sleep(0.05)
    return 1

def broken(x):
    raise OSError("no licence")
"""
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX commands")


def survivors():
    def lives(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    pids = list(map(int, Path("pids").read_text().split()))
    assert len(pids) == 4
    return list(filter(lives, pids))


def test_a_hanging_run_fails_with_all_its_processes_and_the_others_go_on(project):
    project.write("m.py", HANGING)
    keys = {"problem": {"callable": "m.py:hang"}, "hessian": "sphere", "runs": 1, "timeout": 2}
    result = project.run("-j", 1, strategy="(1+1)-DG", code=1, **keys)
    assert "hang, n = 4, run 1: The run exceeded the timeout of 2 s" in result.stderr
    assert intes.load("out").runs["problem"].tolist() == ["sphere"]
    wait_until(lambda: not survivors(), 10)


def test_a_hanging_run_fails_on_dask(project, client):  # noqa: F811
    project.write("m.py", HANGING)
    client.cluster.scale(1)
    tasks = tasks_of([{"callable": "m.py:hang"}, {"callable": sum}], runs=1, timeout=2)
    hanging, other = map(outcomes_of(tasks, client).get, (task.key for task in tasks))
    assert "exceeded the timeout" in hanging.cause
    assert other.trace.evaluations == 300
    wait_until(lambda: not survivors(), 10)


def test_a_workers_group_ends_when_it_dies_unwatched():
    script = (
        "import os, subprocess; from intes.experiment.workers.watchdog import _join; _join(None); "
        "subprocess.Popen(['sleep', '600']); os._exit(3)"
    )
    # The sleeper holds the pipe, so this returns only once it has ended.
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, timeout=120)
    assert done.returncode == 3


def test_a_dry_run_counts_the_users_code_or_says_why_not(project):
    project.write("m.py", HANGING)
    keys = {"hessian": None, "strategy": "(1+1)-DG", "runs": 2, "budget": 1e6}
    work = plan(project.spec(problem={"callable": "m.py:slow"}, **keys))[2]
    assert not work.untimed and min(work.seconds) >= 0.05 * 1e6
    printed = project.run("--dry-run", problem={"callable": "m.py:broken"}, **keys).stdout
    assert "your own code, which is not counted" in printed and "OSError: no licence" in printed
    assert "or less" not in printed
    assert not project.out.exists()
