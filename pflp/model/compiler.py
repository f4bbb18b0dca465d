"""numba's compiler, without the work that kernels do not need. That halves the time of a first run.

numba optimises every function and makes machine code of it, and then does both again inside each caller. Here that
happens once, for the kernel that Python calls. That takes overriding private methods of numba's.
"""

import contextlib
import gc
import multiprocessing
import sys
import threading
from collections.abc import Iterator
from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

NOTICE = "pflp: compiling, which takes some seconds after an installation; later runs start at once"
at_work = threading.Event()  # while it is set, numba makes any other thread wait that would load a kernel
has_told = threading.Event()
_parts: dict[tuple[Any, ...], Any] = {}


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Nothing: the passes over the linked whole include these."""

    def _optimize_final_module(self) -> None:
        """One round of passes. Kernels' loops are short: vectorising and unrolling only triple the code."""
        options = llvm.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = options.loop_interleaving = options.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, options)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(self._final_module, builder)

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # it converts Python's arguments: long, and no faster for being optimised
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)


class _PartLibrary(_Library):
    """It is only ever linked into its callers, and never run."""

    @property
    def codegen(self) -> Any:
        return _WithoutMachineCode(super().codegen)

    def _optimize_final_module(self) -> None:
        """Nothing: that is left to the kernel that Python calls."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _WithoutMachineCode:
    """numba's code generator, for a function that has no address."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, *_: Any) -> None:
        """Nothing: only code that makes Python objects reads its environment."""


class PartCompiler(Compiler):
    """For a kernel that another kernel calls."""

    def compile_extra(self, function: Any) -> Any:
        key = (function, tuple(self.state.args), self.state.flags.nrt)
        if key not in _parts:  # numba asks again for each caller with other options
            self.state.library = _PartLibrary(self.state.targetctx.codegen(), function.__qualname__)
            _parts[key] = super().compile_extra(function)
        return _parts[key]._replace(metadata={})


class WholeCompiler(Compiler):
    """For a kernel that Python calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        _tell_once()
        with _working():
            return super().compile_extra(function)


@contextlib.contextmanager
def _working() -> Iterator[None]:
    """Compiling makes millions of objects that stay, so looking for garbage among them is wasted time."""
    was_collecting = gc.isenabled()
    gc.disable()
    at_work.set()
    try:
        yield
    finally:
        at_work.clear()
        if was_collecting:
            gc.enable()


def _tell_once() -> None:
    """Tell a person who is waiting, but not a pipe or a log, and not from each of a sweep's workers."""
    if has_told.is_set() or multiprocessing.parent_process():
        return
    has_told.set()
    from tqdm import tqdm  # it keeps the line clear of a progress bar

    if hasattr(sys.stdout, "parent_header"):  # a notebook, which would show standard error in red
        print(NOTICE, flush=True)
    elif sys.stderr and sys.stderr.isatty():
        tqdm.write(NOTICE, sys.stderr)
