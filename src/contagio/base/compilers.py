"""Numba's compiler, without the work that kernels do not need.

Numba would optimise each part of a kernel and turn it into machine code, and then do both again
within each caller. It would also compile a part anew for each constant that it is called with.
Leaving those out takes private parts of Numba, which is why its version has an upper bound.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from llvmlite.binding import Linkage, create_pass_builder, create_pipeline_tuning_options
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.typed_passes import AnnotateTypes, IRLegalization, NopythonRewrites
from numba.core.types.misc import unliteral
from numba.core.untyped_passes import InlineClosureLikes

import contagio.base.bundles  # noqa: F401
from contagio.base.garbage import seldom_collecting

_WRAPPER = "_ZN7cpython"
# Code that allocates nothing has no comprehensions or expressions of arrays to rewrite, and no
# references to give up where a variable dies.
_FOR_NEW_ARRAYS = (InlineClosureLikes, NopythonRewrites, IRLegalization, AnnotateTypes)


class _OptimisedOnce(JITCodeLibrary):  # type: ignore[misc]
    """Numba's earlier passes serve to remove reference counts, and this code has none."""

    unrolls = True

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            # The wrapper that unpacks Python's arguments is long, and takes no time to run.
            if function.name.startswith(_WRAPPER) and not function.is_declaration:
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:
                # Then a part that stays a call is passed only the arguments that it uses.
                function.linkage = Linkage.internal
        tuning = create_pipeline_tuning_options(3)
        tuning.loop_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = self.unrolls
        tuning.slp_vectorization = False
        builder = create_pass_builder(self._codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.run(self._final_module, builder)


class _OnlyLinked(_OptimisedOnce):
    """Code that is optimised within the kernel that it ends up in."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # Numba goes on to give the machine code an environment, and there is none to give it to.
        return SimpleNamespace(set_env=lambda *_: None) if self._finalized else self._codegen


def _with_room_for_frames(function: Callable[[Any], Any], argument: Any) -> Any:
    """CPython keeps frames in blocks of 16 kB, and asks the system for a block at every call that
    crosses the end of one. A frame this large gets a block with as much room again."""
    return function(argument)


_with_room_for_frames.__code__ = _with_room_for_frames.__code__.replace(co_stacksize=2**16)


class KernelCompiler(Compiler):  # type: ignore[misc]
    unrolls = True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        state, flags = self.state, self.state.flags
        if not flags.nrt:
            kind = _OnlyLinked if flags.no_cpython_wrapper else _OptimisedOnce
            state.library = kind(state.targetctx.codegen(), function.__qualname__)
            state.library.unrolls = self.unrolls
            state.library.enable_object_caching()
        with seldom_collecting():
            return _with_room_for_frames(super().compile_extra, function)

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        if not self.state.flags.nrt:
            pipeline.passes = [each for each in pipeline.passes if each[0] not in _FOR_NEW_ARRAYS]
        return [pipeline]


class EventCompiler(KernelCompiler):
    unrolls = False


def dispatcher_of(function: Callable[..., Any], **options: Any) -> Any:
    options = {"pipeline_class": KernelCompiler} | options
    dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, named: template(
        tuple(map(unliteral, given)), named
    )
    return dispatcher
