"""Two short cuts through numba's internals, for the one release of it that they were tried on.

`python -m benchmarks.shortcuts` shows what each is worth.
"""

import copy
from typing import Any

import numba
from numba.core import codegen, compiler
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is kept only to be linked into its callers."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    """Leaves a helper to be optimised with the kernel that calls it.

    numba would make machine code of it alone, and again in each caller on the way to the kernel.
    """

    def define_pipelines(self) -> Any:
        generator = copy.copy(self.state.targetctx.codegen())
        generator.set_env = lambda *_: None  # there is no machine code to point at it
        self.state.library = _Unfinished(generator, self.state.func_id.func_qualname)
        return super().define_pipelines()


def compile_helper(function: Any, options: dict[str, Any]) -> Any:
    compiled = numba.njit(pipeline_class=_HelperCompiler, **options)(function)
    # numba would compile it again for each constant that it is given.
    typed = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: typed([*map(numba.types.unliteral, args)], kws)
    return compiled


class QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first importing numba's whole compiler and SciPy, as its own cache
    does at a cost of 0.4 s. A compiled kernel needs only the runtime."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)
        return None
