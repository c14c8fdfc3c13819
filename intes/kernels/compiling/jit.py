"""The decorators that make a Python function a kernel, which numba compiles on its first use.

Plain `numba.njit` always works. On the versions of numba that intes was tested with, the private
interfaces in `shortcuts.py` compile the same code sooner. If they fail, `numba.njit` takes over.
"""

import contextlib
import functools
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import typeof_impl

from intes.errors import InputError
from intes.kernels.compiling.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
Signature = tuple[Any, ...]

# Add a version after tests/kernels/test_compiling.py has passed with it.
TESTED_NUMBA = ("0.62", "0.68")
_ANNOUNCEMENT = (
    "Compiling kernels for this machine. Each is compiled only once; this takes about a minute "
    "at most."
)
_COMPILING = threading.RLock()


def _shortcuts_allowed() -> bool:
    tested = ".".join(numba.__version__.split(".")[:2]) in TESTED_NUMBA
    return tested and os.environ.get("INTES_PLAIN_NUMBA", "0") in ("", "0")


class Helper:
    """A function that kernels call. Called from Python, it runs as plain Python."""

    with_shortcuts = _shortcuts_allowed()  # for all functions; a failure switches it off

    def __init__(self, function: Callable[..., Any], inlined: bool, allocates: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self._inlined, self._allocates = function, inlined, allocates
        self._callees: dict[bool, Any] = {}  # with and without the shortcuts

    def __call__(self, *arguments: Any) -> Any:
        return self.py_func(*arguments)

    def __reduce__(self) -> str:
        """Pickled by name, as a plain function is."""
        return self.py_func.__qualname__

    def as_callee(self) -> Any:
        """The numba dispatcher that compiled code calls in place of this object."""
        if Helper.with_shortcuts not in self._callees:
            if Helper.with_shortcuts:
                from intes.kernels.compiling import shortcuts

                callee = shortcuts.helper(self.py_func, self._inlined, self._allocates)
            else:
                callee = numba.njit(self.py_func, error_model="numpy", forceinline=self._inlined)
            self._callees[Helper.with_shortcuts] = callee
        return self._callees[Helper.with_shortcuts]


@typeof_impl.register(Helper)  # type: ignore[untyped-decorator]
def _type_in_compiled_code(function: Helper, context: object) -> Any:
    return numba.typeof(function.as_callee())


class Kernel(Helper):
    """A function that Python calls in its compiled form. To other kernels it is a helper."""

    def __init__(self, function: Callable[..., Any], inlined: bool, allocates: bool) -> None:
        super().__init__(function, inlined, allocates)
        self._cache = KernelCache(function)
        self._dispatchers: dict[bool, Any] = {}  # with and without the shortcuts
        self._call: Callable[..., Any] = self._first_call

    def __call__(self, *arguments: Any) -> Any:
        return self._call(*arguments)

    def compile(self, signature: Signature) -> Any:
        """The function for these argument types, which is loaded from the cache if it is there."""
        if numba.config.DISABLE_JIT:
            raise InputError("searching needs compiled kernels: unset NUMBA_DISABLE_JIT")
        with _COMPILING, _interrupt_kept():
            if not Helper.with_shortcuts:
                return self._compile(signature)
            try:
                return self._compile(signature)
            except Exception as error:
                return self._fall_back(signature, error)

    def _first_call(self, *arguments: Any) -> Any:
        return self.compile(tuple(map(numba.typeof, arguments)))(*arguments)

    def _compile(self, signature: Signature) -> Any:
        if (quick := Helper.with_shortcuts) not in self._dispatchers:
            if quick:
                from intes.kernels.compiling import shortcuts

                dispatcher = shortcuts.kernel(self.py_func, self._allocates)
            else:
                dispatcher = numba.njit(self.py_func, error_model="numpy", nogil=True)
            dispatcher.compile = self.compile  # numba calls it for arguments of new types
            self._dispatchers[quick] = dispatcher
        dispatcher = self._dispatchers[quick]
        if signature in dispatcher.signatures:
            return dispatcher.get_overload(signature)
        entry = self._cache.compile(dispatcher, signature, "shortcuts" if quick else "plain")
        self._call = dispatcher
        return entry

    def _fall_back(self, signature: Signature, error: Exception) -> Any:
        Helper.with_shortcuts = False
        try:
            entry = self._compile(signature)
        except Exception:  # so the shortcuts were not the cause
            Helper.with_shortcuts = True
            raise
        warnings.warn(
            f"the quick way to compile failed with numba {numba.__version__} "
            f"({type(error).__name__}), so intes uses plain numba. The results are the same",
            RuntimeWarning,
            stacklevel=1,
        )
        return entry


@contextlib.contextmanager
def _interrupt_kept() -> Iterator[None]:
    """Raise Ctrl-C's exception again after the block, since a callback of LLVM may swallow it."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    raised: list[BaseException] = []

    def remember(*arguments: Any) -> None:
        try:
            handler(*arguments)
        except BaseException as error:
            raised.append(error)
            raise

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if raised:
            raise raised[0]


def kernel(function: Function) -> Function:
    """Compile on first use and cache in the user's cache folder, so installs can be read-only."""
    return cast(Function, Kernel(function, inlined=False, allocates=True))


def inline(function: Function) -> Function:
    """A helper that only kernels call, and that LLVM inlines."""
    return cast(Function, Helper(function, inlined=True, allocates=True))


def vector_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so needs no reference counts for its arrays."""
    return cast(Function, Kernel(function, inlined=True, allocates=False))


def long_vector_kernel(function: Function) -> Function:
    """A `vector_kernel` that is not inlined into other kernels."""
    return cast(Function, Kernel(function, inlined=False, allocates=False))


def vector_function(function: Function) -> Function:
    """A `vector_kernel` that only kernels call, and that is too long to be inlined."""
    return cast(Function, Helper(function, inlined=False, allocates=False))


def vector_inline(function: Function) -> Function:
    """A `vector_function` that LLVM inlines, so that its vectors stay in registers."""
    return cast(Function, Helper(function, inlined=True, allocates=False))


def tell_terminal(message: str) -> None:
    """Print the message only on a terminal: a library call writes nothing to a pipe or a file."""
    if sys.stderr and sys.stderr.isatty():
        print(f"intes: {message}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def on_first_compilation(announce: Callable[[str], None] = tell_terminal) -> Iterator[None]:
    """Call `announce` once if a kernel is compiled, not merely loaded, inside this block."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            module = getattr(started.data["dispatcher"], "__module__", None) or ""
            if pending and module.startswith("intes."):
                pending.pop()(_ANNOUNCEMENT)

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
