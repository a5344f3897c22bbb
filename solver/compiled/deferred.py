"""Leaves the optimisation of an inner function to the kernels that call it.

Numba optimises each function, with all that it calls, and makes machine code for it. For a function
that only compiled code calls, all of that is done again at every level above it.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _UnoptimisedLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Numba stores the function's environment in a global, so that alone is made real."""
        code = self._final_module
        names = [value.name for value in code.global_variables if "NumbaEnv" in value.name]
        self._final_module = llvm.parse_assembly(
            "\n".join(f'@"{name}" = common global ptr null' for name in names)
        )
        super()._finalize_final_module()
        self._engine_module, self._final_module = self._final_module, code


class DeferringCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), "inner")
        return super().define_pipelines()
