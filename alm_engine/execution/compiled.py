"""How kernels are compiled and cached, and the memory layout that lets LLVM vectorise them.

A kernel works on records whose fields each hold one number for every path of a block (a lane).
The fields of a record lie at fixed offsets, so the compiler can prove that they do not overlap.
"""

import contextlib
import hashlib
import itertools
import math
import re
import threading
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from llvmlite.binding import Linkage
from numba.core import caching
from numba.core.compiler import Compiler
from numba.extending import intrinsic
from numpy.typing import NDArray

from alm_engine.execution.runtime import report_compiling

LANES = 128
CACHE_LINE = 64
LANE_STRIDE = LANES + CACHE_LINE // 8  # one line of padding keeps the fields from competing for the same cache sets
TINY = 1e-200  # keeps a division finite where numerator and denominator are both zero

Array = NDArray[Any]  # of float64
Record = Any  # one element of a structured array, whose fields are attributes in compiled code
Records = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

_ENGINE = Path(__file__).parents[1]
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_steps: list[Any] = []


def _source(path: Path) -> bytes:
    """With the same line ends on every system."""
    return path.read_bytes().replace(b"\r\n", b"\n")


@cache
def source_hash() -> str:
    """Hash of the engine's source and data files."""
    files = sorted(path for path in _ENGINE.rglob("*") if path.suffix in (".py", ".toml", ".csv"))
    return hashlib.sha256(b"".join(map(_source, files))).hexdigest()[:16]


@cache
def _compiled_source_hash(package: str) -> str:
    """Hash of what a package's kernels are built from: this file, and the steps and layouts there and in `market`."""
    files = sorted({*(_ENGINE / package).rglob("*.py"), *(_ENGINE / "market").glob("*.py"), Path(__file__)})
    texts = [text for path in files if re.search(rb"@step|@kernel|_record\(", text := _source(path))]
    return hashlib.sha256(b"".join(texts)).hexdigest()[:16]


class _DistinctArguments(Compiler):
    """Tells LLVM that arguments do not overlap, which saves each loop its checks and a scalar twin."""

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        report_compiling(sum(bool(each.signatures) for each in _steps) / (len(_steps) + 1))
        return super().define_pipelines()


class _OwnSteps(Compiler):
    """Makes a kernel call its own copies of the steps. Freshly compiled, it would otherwise call those compiled before
    it, which fuse other multiplications, and so differ in the last digits from the same kernel read from disk."""

    def define_pipelines(self) -> Any:
        library = self.state.targetctx.codegen().create_library("kernel")
        library.enable_object_caching()
        optimise = library._optimize_final_module

        def privately() -> None:
            for function in library._final_module.functions:
                if function.linkage == Linkage.linkonce_odr:
                    function.linkage = Linkage.internal
            optimise()

        library._optimize_final_module, self.state.library = privately, library
        return super().define_pipelines()


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    """Where no folder can be written: kernels that were compiled ahead are still found."""

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        return (caching.UserProvidedCacheLocator if numba.config.CACHE_DIR else cls)(py_func, py_file)


class _AnyFolder(caching.CompileResultCacheImpl):
    _locator_classes = (*caching.CompileResultCacheImpl._locator_classes, _ReadOnlyLocator)


class _ForgivingCache(caching.FunctionCache):
    """numba's cache, except that a damaged file or a full or read-only disk costs a compilation and not the run."""

    _impl_class = _AnyFolder

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling damaged bytes can raise anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It may not allocate, nor write to what two of its arguments share."""
    options = {"pipeline_class": _DistinctArguments, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    _steps.append(numba.njit(**options, **_OPTIONS)(function))
    return _steps[-1]


def kernel(function: Function) -> Function:
    """Compile an entry point and keep its machine code on disk.

    numba notices changes to the kernel's own file alone, so the cache's name carries a hash of
    every file that holds a step, a kernel or a record layout.
    """
    function.__qualname__ += "_" + _compiled_source_hash(function.__module__.split(".")[1])
    compiled = numba.njit(pipeline_class=_OwnSteps, no_cfunc_wrapper=True, **_OPTIONS)(function)
    compiled._cache = _ForgivingCache(function)
    return compiled


def lane_record(*names: str, scalars: tuple[str, ...] = ()) -> np.dtype:
    """A record with LANES numbers for each name, padded to whole cache lines."""
    fields: list[Any] = [(name, np.float64, (LANE_STRIDE,)) for name in names] + [
        (name, np.float64) for name in scalars
    ]
    if spare := -len(scalars) % (CACHE_LINE // 8):
        fields.append(("padding", np.float64, (spare,)))
    return np.dtype(fields, align=True)


def scalar_record(*names: str, integers: tuple[str, ...] = ()) -> np.dtype:
    return np.dtype([(name, np.float64) for name in names] + [(name, np.int64) for name in integers], align=True)


def aligned_zeros(shape: int | tuple[int, ...], dtype: Any = np.float64) -> Records:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)


def stacked(tables: Sequence[Records]) -> Records:
    """Along a new first axis. As bytes, since NumPy copies records one field at a time."""
    rows = np.array([np.ascontiguousarray(table).view(np.uint8) for table in tables])
    return rows.view(tables[0].dtype)


_scratch = threading.local()


def scratch(*wanted: tuple[tuple[int, ...], np.dtype]) -> list[Records]:
    """Aligned arrays of these shapes and types, not cleared, in memory that the thread's next call uses again."""
    sizes = [math.prod(shape) * dtype.itemsize for shape, dtype in wanted]
    starts = list(itertools.accumulate((size + -size % CACHE_LINE for size in sizes), initial=0))
    if len(getattr(_scratch, "memory", ())) < starts[-1]:
        _scratch.memory = aligned_zeros(starts[-1], np.uint8)
    return [
        np.ndarray(shape, dtype, _scratch.memory, start) for start, (shape, dtype) in zip(starts, wanted, strict=False)
    ]


@intrinsic
def prefetch(context: Any, record: Any) -> Any:
    """Start loading a record into the processor's cache, so that a later step need not wait for it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        pointer, word = builder.bitcast(arguments[0], ir.IntType(8).as_pointer()), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        load = builder.module.declare_intrinsic("llvm.prefetch", [pointer.type], kind)
        for offset in range(0, record.size + CACHE_LINE, CACHE_LINE):
            builder.call(load, [builder.gep(pointer, [word(offset)]), word(0), word(3), word(1)])  # to read, as data

    return numba.void(record), generate


@step
def vector_exp(x: float) -> float:
    """exp(x) without a library call, which would stop vectorisation. Relative error below 1e-13 for |x| <= 15."""
    u = x * (1 / 64)
    tail = 1 / 720 + u * (1 / 5040 + u * (1 / 40320 + u * (1 / 362880 + u * (1 / 3628800 + u * (1 / 39916800)))))
    power = 1 + u * (1 + u * (1 / 2 + u * (1 / 6 + u * (1 / 24 + u * (1 / 120 + u * tail)))))
    for _ in range(6):
        power *= power
    return power
