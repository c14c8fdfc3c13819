"""The first run: each kernel is compiled once, on some core, and a terminal is told."""

import contextlib
import io
import signal
import subprocess
import sys
import time

import numba
import numpy as np
import pytest
from numba.core.codegen import JITCodeLibrary

from intes.kernels.compiling import ahead, jit
from intes.kernels.lattice.nearest_plane import equalise_lengths
from intes.kernels.vectors.simd import load, store


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    return tmp_path


def fresh(kernel):
    """The kernel as a new process has it."""
    return jit.kernel(kernel.py_func)


@jit.vector_kernel
def _copy(source, target):
    store(target, 0, load(source, 0))


def test_a_rehearsal_lists_kernels_in_order_and_compiles_none(cache):
    first, second, rows = (
        fresh(equalise_lengths),
        fresh(equalise_lengths),
        np.array([[3.0, 0, 0, 0]]),
    )

    def rehearsal():
        first(rows)
        second(rows)
        first(rows)
        _copy(np.zeros(16), np.zeros(16))
        fresh(equalise_lengths)(rows)

    jobs = ahead.missing_kernels(rehearsal)
    assert [kernel for kernel, _ in jobs] == [first, second, _copy]
    assert jobs[0][1] == (numba.typeof(rows),)
    assert rows.tolist() == [[2, 0, 0, 0]]
    assert not (first.overloads or list(cache.rglob("*.kernel")))


def test_another_process_compiles_what_is_needed_later(cache):
    rows = np.array([[3, 0, 0, 0]], np.float32)  # a type that no search uses
    later = equalise_lengths, (numba.typeof(rows),)
    with ahead.compiling_in_parallel(lambda: [later], lambda: 2):
        fresh(equalise_lengths)(np.ones((1, 4)))
        deadline = time.monotonic() + 120
        while len(list(cache.rglob("*.kernel"))) < 2 and time.monotonic() < deadline:
            time.sleep(0.05)
        equalise_lengths(rows)
    assert rows.tolist() == [[2, 0, 0, 0]]
    assert equalise_lengths.stats.cache_hits[later[1]] == 1


@pytest.mark.parametrize("python", ["no such program", "false"])
def test_the_caller_compiles_what_no_other_process_can(cache, monkeypatch, python):
    monkeypatch.setattr(sys, "executable", python)
    first, later, rows = fresh(equalise_lengths), fresh(equalise_lengths), np.ones((1, 4))
    singles = np.array([[3, 0, 0, 0]], np.float32)
    job = later, (numba.typeof(singles),)
    with ahead.compiling_in_parallel(lambda: [job], lambda: 2):
        first(rows)
        later(singles)
    assert singles.tolist() == [[2, 0, 0, 0]]


def test_a_full_cache_starts_nothing_and_says_nothing(cache, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    with jit.on_first_compilation():
        fresh(equalise_lengths)(np.ones((1, 4)))
    monkeypatch.setattr(subprocess, "Popen", pytest.fail)
    with jit.on_first_compilation(), ahead.compiling_in_parallel(pytest.fail, lambda: 2):
        fresh(equalise_lengths)(np.ones((1, 4)))
    assert terminal.getvalue().count("Compiling") == 1


def test_ctrl_c_is_not_lost_while_machine_code_is_made(cache, monkeypatch):
    finalize = JITCodeLibrary._finalize_specific

    def swallow_an_interrupt(library):
        with contextlib.suppress(KeyboardInterrupt):  # as a callback from LLVM does
            signal.raise_signal(signal.SIGINT)
        finalize(library)

    monkeypatch.setattr(JITCodeLibrary, "_finalize_specific", swallow_an_interrupt)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            fresh(_copy)(np.zeros(16), np.zeros(16))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_pipe_is_not_told(capsys):
    jit.tell_terminal("Compiling")
    assert not capsys.readouterr().err


REHEARSALS = """
from intes.engine import rehearsal
from intes.space import Space
from intes.strategies.registry import BuiltinStrategy
rehearsal._SECONDS = 60  # a busy machine must not cut it short
for name in "lattice", "correlatedDG":
    jobs = rehearsal.needed_kernels([(BuiltinStrategy.parse(name, {}), Space.create(32), True)])
    print(*(kernel.__name__ for kernel, _ in jobs))
"""


def test_the_rehearsals_of_the_quickstart_find_its_kernels_and_no_others(cache, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(cache))
    lines = subprocess.check_output([sys.executable, "-c", REHEARSALS], text=True).splitlines()
    assert {"score", "learn_shape", "reduce_basis"} <= set(lines[0].split())
    assert lines[1] == "evolve"
    assert not list(cache.rglob("*.kernel"))
