"""Numba compilation, with a cache that notices edits and survives a read-only installation."""

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from solver.compiled.cache_folders import sources_of, writable_folder
from solver.compiled.numba_internals import DeferringCompiler, cache_in

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy"}
_KERNEL = {**_OPTIONS, "_nrt": False}
_INNER = {**_KERNEL, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Numba's type stubs lack its lower-level options.
_NJIT: Any = numba.njit

# The cache folders of the packages that were imported, by name.
folders: dict[str, Path] = {}


def compiled(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and run it without the GIL."""
    return _jit(function, **_OPTIONS)


def kernel(function: Function) -> Function:
    """As `compiled`, for code that allocates nothing and returns no array.

    It skips reference counting, which otherwise costs more than a small problem's arithmetic.
    """
    return _jit(function, **_KERNEL)


def inner(function: Function) -> Function:
    """A `kernel` that only compiled code calls. It gets no machine code of its own."""
    return cast(Function, _NJIT(pipeline_class=DeferringCompiler, **_INNER)(function))


@cache
def cache_folder(package: Path) -> Path | None:
    """The first writable folder for this package's machine code, if there is one.

    Numba notices a change only in a function's own file, not in the files that it calls, so the
    folder is named after all the compiled sources that the package can reach.
    """
    hasher = hashlib.sha256(f"{sys.version} {numba.__version__} {package.name} {_INNER}".encode())
    for source in sources_of(package):
        hasher.update(source.read_bytes())
    folder = writable_folder(package, f"compiled-{hasher.hexdigest()[:16]}")
    if folder is not None:
        folders[folder.name] = folder
    return folder


def _jit(function: Function, **options: Any) -> Function:
    dispatcher = _NJIT(nogil=True, **options)(function)
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    if folder is not None and dispatcher is not function:  # NUMBA_DISABLE_JIT leaves it as it is
        cache_in(folder, dispatcher)
    return cast(Function, dispatcher)
