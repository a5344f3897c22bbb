"""Numba compilation, with a cache that notices edits and survives a read-only installation."""

import hashlib
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator
from platformdirs import user_cache_path

from solver.native.sources import sources_of

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"error_model": "numpy"}
_KERNEL = {**_OPTIONS, "_nrt": False}
_INNER = {**_KERNEL, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
# Numba's type stubs lack its settings and its lower-level options.
_CONFIG: Any = numba.config
_NJIT: Any = numba.njit


def compiled(function: Function) -> Function:
    """Compile on first use, keep the machine code on disk, and run it without the GIL."""
    return _jit(function, **_OPTIONS)


def kernel(function: Function) -> Function:
    """As `compiled`, for code that allocates nothing and returns no array.

    It skips reference counting, which otherwise costs more than a small problem's arithmetic.
    """
    return _jit(function, **_KERNEL)


def inner(function: Function) -> Function:
    """A `kernel` that only compiled code calls. Without a Python wrapper it compiles faster."""
    return cast(Function, _NJIT(**_INNER)(function))


@cache
def cache_folder(package: Path) -> Path | None:
    """The first writable folder for this package's machine code, if there is one.

    Numba notices a change only in a function's own file, not in the files that it calls, so the
    folder is named after all the compiled sources that the package can reach.
    """
    hasher = hashlib.sha256(f"{sys.version} {numba.__version__} {package.name} {_INNER}".encode())
    for source in sources_of(package):
        hasher.update(source.read_bytes())
    name = f"compiled-{hasher.hexdigest()[:16]}"
    homes = [package / "__pycache__", user_cache_path("robust-pmedian")]
    if _CONFIG.CACHE_DIR:
        homes.insert(0, Path(_CONFIG.CACHE_DIR))
    for home in homes:
        try:
            (home / name).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=home / name).close()
        except OSError:
            continue
        return home / name
    return None


class FolderLocator(UserProvidedCacheLocator):
    """Uses the cache folder itself. Numba's own subfolder would tie it to one path on the disk."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""


def _jit(function: Function, **options: Any) -> Function:
    folder = cache_folder(Path(function.__code__.co_filename).parent)
    # Numba reads these settings when it decorates; other users of Numba get theirs back.
    previous = _CONFIG.CACHE_DIR, _CONFIG.CACHE_LOCATOR_CLASSES
    _CONFIG.CACHE_LOCATOR_CLASSES = f"{__name__}.{FolderLocator.__name__}"
    _CONFIG.CACHE_DIR = str(folder or "")
    try:
        decorate = _NJIT(cache=folder is not None, nogil=True, **options)
        return cast(Function, decorate(function))
    finally:
        _CONFIG.CACHE_DIR, _CONFIG.CACHE_LOCATOR_CLASSES = previous
