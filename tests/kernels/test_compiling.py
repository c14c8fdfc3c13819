"""Kernels compile with plain numba and with the shortcuts, and are cached safely either way."""

import contextlib
import errno
import io
import signal
import subprocess
import sys
import tempfile

import numba
import numpy as np
import pytest
from conftest import ROOT
from numba.core import event

from intes.kernels.compiling import cache, jit


@jit.inline
def doubled(value):
    return 2 * value


def double_first(values):
    values[0] = doubled(values[0])


double_first.__module__ = "intes.arrays"  # only functions of intes are cached and announced


@pytest.fixture(params=["plain", "shortcuts"])
def folder(request, tmp_path, monkeypatch):
    """An empty cache, and one of the two ways to compile."""
    if request.param == "shortcuts" and not jit.Helper.with_shortcuts:
        pytest.skip("the shortcuts are not used with this numba")
    monkeypatch.setattr(jit.Helper, "with_shortcuts", request.param == "shortcuts")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    return tmp_path


with_shortcuts = pytest.mark.parametrize("folder", ["shortcuts"], indirect=True)


def had_to_compile(dtype=float):
    """Call a small kernel as a new process would."""
    values, announced = np.array([3], dtype), []
    with jit.on_first_compilation(announced.append):
        jit.kernel(double_first)(values)
    assert values[0] == 6
    return bool(announced)


def fail(*arguments, **keywords):
    raise TypeError("numba has changed")


def full_disk(*arguments, **keywords):
    raise OSError(errno.ENOSPC, "No space left on device")


SEARCH = """
import sys, numba
numba.__version__ = sys.argv[1]
import intes
f = intes.quadratic("H-4", dimension=4, condition=100)
trace = intes.minimize(f, [90] * 4, budget=300, seed=1).trace
print(trace.improved_at.tolist(), trace.best_values.tolist(), trace.step_sizes.tolist())
print("intes.kernels.compiling.shortcuts" in sys.modules)
"""


def test_an_untested_numba_gets_no_shortcuts_and_gives_the_same_traces():
    usual, untested = (
        subprocess.check_output(
            [sys.executable, "-W", "error", "-c", SEARCH, version], text=True
        ).splitlines()
        for version in (numba.__version__, "0.999.0")
    )
    assert (usual.pop(), untested.pop()) == (str(jit.Helper.with_shortcuts), "False")
    assert usual == untested
    assert usual[0].count(",") > 20


@with_shortcuts
@pytest.mark.parametrize(
    "part", ["kernel", "helper", "_HelperCode.add_ir_module", "_KernelCode._optimize_final_module"]
)
def test_plain_numba_takes_over_when_a_shortcut_fails(folder, part, monkeypatch):
    monkeypatch.setattr(doubled, "_callees", {})
    monkeypatch.setattr(f"intes.kernels.compiling.shortcuts.{part}", fail)
    with pytest.warns(RuntimeWarning, match="so intes uses plain numba"):
        assert had_to_compile()
    assert not had_to_compile()


@with_shortcuts
def test_plain_numba_takes_over_when_the_shortcuts_cannot_be_imported(folder, monkeypatch):
    monkeypatch.delattr("intes.kernels.compiling.shortcuts", raising=False)
    monkeypatch.setitem(sys.modules, "intes.kernels.compiling.shortcuts", None)
    with pytest.warns(RuntimeWarning, match="ModuleNotFoundError"):
        assert had_to_compile()


@with_shortcuts
def test_a_wrong_call_is_not_blamed_on_the_shortcuts(folder):
    with pytest.raises(numba.TypingError):
        jit.kernel(double_first)(3.0)
    assert jit.Helper.with_shortcuts


def test_each_signature_is_compiled_once(folder):
    kernel = jit.kernel(double_first)
    for dtype in (float, int):
        kernel(np.ones(1, dtype))
    assert [had_to_compile(dtype) for dtype in (int, float, np.int32)] == [False, False, True]


def test_a_damaged_or_unwritable_cache_costs_a_compilation(folder, monkeypatch):
    assert [had_to_compile(), had_to_compile()] == [True, False]
    (file,) = folder.rglob("*.kernel")
    flipped = bytearray(file.read_bytes())
    flipped[len(flipped) // 2] ^= 1
    for damaged in (b"", flipped):
        file.write_bytes(damaged)
        assert [had_to_compile(), had_to_compile()] == [True, False]
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(file))  # no folder can be made there
    assert [had_to_compile(), had_to_compile()] == [True, True]
    assert not list((ROOT / "tests").rglob("*.nbi"))


@pytest.mark.parametrize(
    ("part", "fault"),
    [
        ("tempfile.TemporaryDirectory", full_disk),
        ("numba.core.caching.IndexDataCacheFile._open_for_write", full_disk),
        ("numba.core.dispatcher.Dispatcher.enable_caching", fail),
    ],
)
def test_a_kernel_runs_when_numba_cannot_cache_it(folder, part, fault, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(part, fault)
    assert had_to_compile()
    assert not list(folder.glob("tmp*"))


def test_an_edit_to_an_inlined_helper_gives_another_cache_file(monkeypatch):
    digest, source = cache._sources_digest.__wrapped__, cache._source
    before = {
        name: digest(f"intes.kernels.{name}") for name in ("paper.loops", "lattice.reduction")
    }
    edited = {"intes.kernels.vectors.simd": "# edited"}
    monkeypatch.setattr(cache, "_source", lambda name: source(name) + edited.get(name, ""))
    assert digest("intes.kernels.paper.loops") != before["paper.loops"]
    assert digest("intes.kernels.lattice.reduction") == before["lattice.reduction"]


def test_ctrl_c_is_not_lost_while_machine_code_is_made(folder):
    class Swallower(event.Listener):
        def on_start(self, started):
            with contextlib.suppress(KeyboardInterrupt):  # as a callback from LLVM does
                signal.raise_signal(signal.SIGINT)

        def on_end(self, ended):
            pass

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with event.install_listener("numba:compile", Swallower()), pytest.raises(KeyboardInterrupt):
            had_to_compile()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_is_told(is_terminal, monkeypatch):
    stream = io.StringIO()
    stream.isatty = lambda: is_terminal
    monkeypatch.setattr(sys, "stderr", stream)
    jit.tell_terminal("Compiling")
    assert stream.getvalue() == "intes: Compiling\n" * is_terminal
