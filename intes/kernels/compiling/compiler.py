"""Makes numba optimise each kernel once, as a whole.

Left alone, numba optimises every function and turns it into machine code, and then does both
again within each of its callers. With helpers six deep, that is most of the time to compile.
Here a helper only becomes LLVM's intermediate code, which the kernels that reach it take in.
"""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

from llvmlite.binding import Linkage
from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

_OUR_SYMBOLS = "_ZN5intes"


class _KernelCode(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        """The passes over the whole module include these."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """One round at level 2. numba's two rounds take twice as long, for code no faster."""
        for function in self._final_module.functions:
            if function.name.startswith(_OUR_SYMBOLS) and function.linkage == Linkage.linkonce_odr:
                function.linkage = Linkage.internal  # so that unused arguments can be dropped
        passes, builder = self._codegen._module_pass_manager(opt=2)
        passes.run(self._final_module, builder)

    def _finalize_specific(self) -> None:
        with _interrupt_put_off():
            super()._finalize_specific()


@contextlib.contextmanager
def _interrupt_put_off() -> Iterator[None]:
    """LLVM hands over its machine code through a callback, which Ctrl-C would break silently."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    heard: list[Any] = []
    signal.signal(signal.SIGINT, lambda *arguments: heard.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if heard:
            handler(*heard[0])


class _HelperCode(_KernelCode):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            ours = function.name.startswith(_OUR_SYMBOLS) and function.blocks
            if ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")  # one long function compiles slowly
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True


class KernelCompiler(Compiler):  # type: ignore[misc]
    code = _KernelCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _HelperCompiler(KernelCompiler):
    code = _HelperCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object()  # callers look a function up by its entry point, and a helper has none
        reached = [result.library, *dict.fromkeys(result.library._linking_libraries)]
        result.target_context.insert_user_function(key, result.fndesc, reached)
        return result._replace(entry_point=key)


class Compiled(CPUDispatcher):  # type: ignore[misc]
    """A function that one of the compilers above translates on first use."""

    def __init__(self, function: Callable[..., Any], compiler: type, **options: bool) -> None:
        shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        super().__init__(function, {}, shared | options, compiler)

    def __reduce__(self) -> str:
        """Pickled by name, as a plain function is."""
        return str(self.__qualname__)


class Helper(Compiled):
    """A function as compiled code calls it. Called from Python, it runs as plain Python."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, _HelperCompiler, no_cpython_wrapper=True, **options)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.py_func(*arguments, **keywords)

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constants of a type. LLVM folds them in all the same."""
        return super().get_call_template(list(map(types.unliteral, arguments)), keywords)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result
