"""Machines without a home folder, Unicode or file locks, and what differs on Windows."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from intes.experiment.store.continuation import refusal
from intes.experiment.store.manifest import ConflictError
from intes.experiment.store.provenance import moved


def test_results_open_without_a_home_a_compiler_or_unicode(project):
    project.run(strategy={"name": "uncorrDG", "label": "σ-é"}, hessian="sphere", runs=2)
    environment = {key: value for key, value in os.environ.items() if key != "HOME"}
    environment |= {"NUMBA_DISABLE_JIT": "1", "PYTHONIOENCODING": "ascii"}
    for command, shown in ((["report", "out"], b"\\u03c3-\\xe9"), (["list"], b"lattice")):
        done = subprocess.run(
            [sys.executable, "-m", "intes", *command], env=environment, capture_output=True
        )
        assert done.returncode == 0, done.stderr
        assert shown in done.stdout


@pytest.mark.parametrize("error", [NotImplementedError("no flock"), OSError(errno.ENOLCK, "")])
def test_a_file_system_without_locks_is_named(project, monkeypatch, error):
    def acquire(self, timeout):
        raise error

    monkeypatch.setattr("intes.experiment.store.folder.FileLock.acquire", acquire)
    assert "file system without locks" in project.run(code=2).stderr


def test_a_file_on_another_drive_keeps_its_whole_path(tmp_path, monkeypatch):
    def relpath(path, start):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    with monkeypatch.context() as patch:
        patch.setattr(os.path, "relpath", relpath)
        text = moved("problem: [{matrix: q.csv}]\nstrategy: []", tmp_path, tmp_path / "other")
    assert (tmp_path / "q.csv").as_posix() in text


def test_logs_under_a_reserved_name_are_moved_and_not_doubled(project):
    keys = {"strategy": {"name": "uncorrDG", "label": "aux"}}
    project.run(**keys)
    (escaped,) = Path("out/ioh").iterdir()
    escaped.rename("out/ioh/aux")
    project.run(runs=4, **keys)
    assert list(Path("out/ioh").iterdir()) == [escaped]


@pytest.mark.parametrize("failures", [1, 2])
def test_a_failed_rename_loses_no_copy_of_a_log_folder(project, monkeypatch, failures):
    keys = {"hessian": "sphere", "strategy": "random-search", "budget": 20}
    project.run(runs=1, **keys)
    (cell,) = Path("out/ioh").glob("*/*")
    (cell / "notes.txt").write_text("mine")
    rename, refused = Path.rename, []

    def held_open(path, target):  # the second refusal is of the attempt to put the old one back
        if target == cell and len(refused) < failures:
            refused.append(path)
            raise PermissionError(errno.EACCES, "Access is denied")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", held_open)
    assert "Access is denied" in project.run(runs=2, code=1, **keys).stderr
    assert list(Path("out").rglob("notes.txt"))
    assert cell.exists() == (failures == 1)
    project.run(runs=2, **keys)
    assert list(Path("out").rglob("notes.txt")) == [cell / "notes.txt"]


@pytest.mark.parametrize(("system", "flag"), [("win32", '"(1+1)-DG"'), ("linux", "'(1+1)-DG'")])
def test_the_hint_to_redo_is_quoted_for_the_shell_at_hand(monkeypatch, system, flag):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", system)
        error = refusal(Path("out"), ConflictError("changed", ["(1+1)-DG", "plain"]), set())
    assert f"--redo {flag} --redo plain." in str(error)
