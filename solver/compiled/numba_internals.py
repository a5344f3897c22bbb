"""All that relies on Numba's private parts. Check this file when Numba's version changes.

The cache is made safe against damaged files and against processes that write at once. Every file
ends in a checksum. One that does not match counts as missing, and is compiled again: loading it
could raise anything, or crash the process.
"""

import contextlib
import hashlib
import pickle
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    UserProvidedCacheLocator,
)
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.serialize import dumps

# The files that this process has loaded or saved.
used: set[Path] = set()


def read_sealed(path: Path) -> bytes | None:
    """The content, or None if the file is missing or damaged."""
    try:
        sealed = path.read_bytes()
    except OSError:
        return None
    return sealed[:-4] if sealed[:-4] and sealed[-4:] == _checksum(sealed[:-4]) else None


def seal(content: bytes) -> bytes:
    return content + _checksum(content)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4, "big")


def cache_in(folder: Path, dispatcher: Any) -> None:
    """Keep this compiled function's machine code in `folder`."""
    dispatcher._cache = _Cache(folder, dispatcher.py_func)


class _Locator(UserProvidedCacheLocator):
    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        super().__init__(function, function.__code__.co_filename)
        # Numba's own subfolder would tie the code to one path on the disk.
        self._cache_path = str(folder)

    def ensure_cache_path(self) -> None:
        Path(self._cache_path).mkdir(parents=True, exist_ok=True)


class _Results(CompileResultCacheImpl):
    def __init__(self, locator: _Locator, function: Callable[..., Any]) -> None:
        self._locator, self._lineno = locator, function.__code__.co_firstlineno


class _Files(IndexDataCacheFile):
    """One function's index, and a data file for each of its signatures."""

    def load(self, key: Any) -> Any:
        name = self._load_index().get(key)
        return None if name is None else self._read(name)

    def save(self, key: Any, data: Any) -> None:
        # Numba numbers the data files, so two processes could give one name to different code.
        name = self._data_name(zlib.crc32(repr(key).encode()))
        with contextlib.suppress(OSError):  # a full disk costs only the next start
            self._write(name, data)
            self._save_index({**self._load_index(), key: name})

    def _load_index(self) -> dict[Any, str]:
        return self._read(self._index_name) or {}

    def _save_index(self, overloads: dict[Any, str]) -> None:
        self._write(self._index_name, overloads)

    def _read(self, name: str) -> Any:
        path = Path(self._data_path(name))
        if (content := read_sealed(path)) is None:
            return None
        try:
            value = pickle.loads(content)
        except (AttributeError, ImportError):  # it names a class that has since been moved
            return None
        used.add(path)
        return value

    def _write(self, name: str, value: Any) -> None:
        with self._open_for_write(self._data_path(name)) as stream:
            stream.write(seal(dumps(value)))
        used.add(Path(self._data_path(name)))


class _Cache(FunctionCache):
    def __init__(self, folder: Path, function: Callable[..., Any]) -> None:
        self._name, self._py_func, self._cache_path = repr(function), function, str(folder)
        self._impl = _Results(_Locator(folder, function), function)
        code = function.__code__
        place = f"{Path(code.co_filename).name} {function.__qualname__} {code.co_firstlineno}"
        name = f"{function.__name__[:14]}-{hashlib.sha256(place.encode()).hexdigest()[:8]}"
        # The folder's name stands for the sources, so the files need no stamp.
        self._cache_file = _Files(str(folder), name, None)
        self.enable()

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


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
    """Leaves the optimisation of an inner function to the kernels that call it.

    Numba optimises each function, with all that it calls, and makes machine code for it. For a
    function that only compiled code calls, all of that would be done again at every level above.
    """

    def define_pipelines(self) -> Any:
        self.state.library = _UnoptimisedLibrary(self.state.targetctx.codegen(), "inner")
        return super().define_pipelines()
