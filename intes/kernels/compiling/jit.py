"""How kernels are compiled."""

import contextlib
import gc
import sys
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from intes.errors import InputError
from intes.kernels.compiling.cache import KernelCache
from intes.kernels.compiling.compiler import Compiled, Helper, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Signature = tuple[Any, ...]
# Hears of a kernel that is not in the cache. It may return a function to be called instead.
OnMiss = Callable[["Kernel", Signature], Callable[..., Any] | None]

_ANNOUNCEMENT = (
    "Compiling kernels for this machine. Each is compiled only once; this takes under a minute."
)
_on_miss: ContextVar[OnMiss | None] = ContextVar("on_miss", default=None)


class Kernel(Compiled):
    """A function that Python calls. To other kernels it is one more helper."""

    def __init__(self, function: Callable[..., Any], inlined: bool, **options: bool) -> None:
        super().__init__(function, KernelCompiler, nogil=True, **options)
        self.cache = self._cache = KernelCache(function)
        self._helper = Helper(function, forceinline=inlined, **options)

    @property
    def _numba_type_(self) -> Any:
        return self._helper._numba_type_

    def compile(self, signature: Signature) -> Any:
        if signature in self.overloads or self.cache.holds(signature, self.targetctx):
            return super().compile(signature)
        if (hear := _on_miss.get()) and (substitute := hear(self, signature)):
            return substitute
        collecting = gc.isenabled()
        gc.disable()  # a compiler makes millions of objects, and next to no garbage
        try:
            return super().compile(signature)
        finally:
            if collecting:
                gc.enable()


def _cached(function: Function, inlined: bool, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _needs_compiler)
    return cast(Function, Kernel(function, inlined, **options))


def _needs_compiler(*arguments: object) -> None:
    raise InputError("searching needs compiled kernels: unset NUMBA_DISABLE_JIT")


def kernel(function: Function) -> Function:
    """Compile on first use and cache in the user's cache folder, so installs can be read-only."""
    return _cached(function, inlined=False)


def inline(function: Function) -> Function:
    """A helper that only kernels call, and that LLVM inlines."""
    return cast(Function, Helper(function, forceinline=True))


def vector_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so is spared the atomic reference counts of arrays."""
    return _cached(function, inlined=True, _nrt=False)


def long_vector_kernel(function: Function) -> Function:
    """A `vector_kernel` that is not inlined into other kernels."""
    return _cached(function, inlined=False, _nrt=False)


def vector_function(function: Function) -> Function:
    """A `vector_kernel` that only kernels call, and that is too long to be inlined."""
    return cast(Function, Helper(function, _nrt=False, forceinline=False))


def vector_inline(function: Function) -> Function:
    """A `vector_function` that LLVM inlines, so that its vectors stay in registers."""
    return cast(Function, Helper(function, _nrt=False, forceinline=True))


@contextlib.contextmanager
def on_miss(hear: OnMiss) -> Iterator[None]:
    """Call `hear` before this thread compiles a kernel inside this block."""
    before = _on_miss.set(hear)
    try:
        yield
    finally:
        _on_miss.reset(before)


def tell_terminal(message: str) -> None:
    """For library calls, which write nothing to a pipe or a file."""
    if sys.stderr and sys.stderr.isatty():
        print(f"intes: {message}", file=sys.stderr, flush=True)


@contextlib.contextmanager
def on_first_compilation(announce: Callable[[str], None] = tell_terminal) -> Iterator[None]:
    """Call `announce` once if a kernel is compiled, not merely loaded, inside this block."""
    pending = [announce]

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: Any) -> None:
            if pending and isinstance(started.data["dispatcher"], Compiled):
                pending.pop()(_ANNOUNCEMENT)

        def on_end(self, ended: Any) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
