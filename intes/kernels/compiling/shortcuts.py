"""Makes numba optimise each kernel once, as a whole, through its private interfaces.

Left alone, numba optimises every function and turns it into machine code, and then does both
again within each of its callers. With helpers six deep, that is most of the time to compile.
Here a helper only becomes LLVM's intermediate code, which the kernels that reach it take in.

`jit.py` imports this module only on tested versions of numba, and survives any error from it.
"""

from collections.abc import Callable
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


class _HelperCode(_KernelCode):
    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            ours = function.name.startswith(_OUR_SYMBOLS) and function.blocks
            if ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")  # one long function compiles slowly
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True


class _KernelCompiler(Compiler):  # type: ignore[misc]
    code = _KernelCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = self.code(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _HelperCompiler(_KernelCompiler):
    code = _HelperCode

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        key = object()  # callers look a function up by its entry point, and a helper has none
        reached = [result.library, *dict.fromkeys(result.library._linking_libraries)]
        result.target_context.insert_user_function(key, result.fndesc, reached)
        return result._replace(entry_point=key)


class _HelperDispatcher(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """One version serves all constants of a type. LLVM folds them in all the same."""
        return super().get_call_template(list(map(types.unliteral, arguments)), keywords)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


def kernel(function: Callable[..., Any], allocates: bool) -> Any:
    """The dispatcher of a function that Python calls."""
    return CPUDispatcher(function, {}, _options(allocates, nogil=True), _KernelCompiler)


def helper(function: Callable[..., Any], inlined: bool, allocates: bool) -> Any:
    """The dispatcher of a function that only compiled code calls."""
    options = _options(allocates, forceinline=inlined, no_cpython_wrapper=True)
    return _HelperDispatcher(function, {}, options, _HelperCompiler)


def _options(allocates: bool, **more: bool) -> dict[str, object]:
    options: dict[str, object] = {"nopython": True, "error_model": "numpy", **more}
    if not allocates:
        options["_nrt"] = False  # no atomic reference counts, which slow the inner loops down
    return options | {"no_cfunc_wrapper": True}
