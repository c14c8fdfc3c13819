"""Damaged caches, narrow terminals, odd file systems: none may cost more than time."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from conftest import ROOT

from intes.experiment.store.provenance import moved
from intes.kernels.compiling import cache, jit
from intes.kernels.lattice.nearest_plane import equalise_lengths


def fresh_kernel():
    """A small kernel as a new process has it. Returns whether it had to be compiled."""
    kernel, rows = jit.kernel(equalise_lengths.py_func), np.array([[3.0, 0.0, 0.0, 0.0]])
    kernel(rows)
    assert rows.tolist() == [[2, 0, 0, 0]]
    return bool(kernel.stats.cache_misses)


def test_a_damaged_or_unwritable_cache_costs_a_compilation(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    assert [fresh_kernel(), fresh_kernel()] == [True, False]
    (file,) = tmp_path.rglob("*.kernel")
    for damaged in (b"", file.read_bytes()[:-1] + b"?"):
        file.write_bytes(damaged)
        assert [fresh_kernel(), fresh_kernel()] == [True, False]
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(file))  # no folder can be made there
    assert [fresh_kernel(), fresh_kernel()] == [True, True]
    assert not list((ROOT / "intes").rglob("*.nbi"))


def test_an_edit_to_an_inlined_helper_gives_another_cache_file(monkeypatch):
    digest, source = cache._sources_digest.__wrapped__, cache._source
    before = {
        name: digest(f"intes.kernels.{name}") for name in ("paper.loops", "lattice.reduction")
    }
    edited = {"intes.kernels.vectors.simd": "# edited"}
    monkeypatch.setattr(cache, "_source", lambda name: source(name) + edited.get(name, ""))
    assert digest("intes.kernels.paper.loops") != before["paper.loops"]
    assert digest("intes.kernels.lattice.reduction") == before["lattice.reduction"]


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
