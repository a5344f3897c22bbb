"""A piece of code that is compiled once, and the record that it has been."""

import contextlib
import hashlib
import threading
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from llvmlite import binding

from solver.compiled import cache, compiler


class Unit:
    """`warm_up` calls compiled entry points once, on a tiny problem.

    It is a module-level function, in the package of the code that it calls.
    """

    def __init__(self, warm_up: Callable[[], None]) -> None:
        self.warm_up = warm_up
        self.loaded = False
        self._cached = False
        self._lock = threading.Lock()

    def is_compiled(self) -> bool:
        """Whether `load` will be quick."""
        if not self.loaded and not self._cached:
            self._cached = self._is_cached()
        return self.loaded or self._cached

    def load(self) -> None:
        """Take the machine code from the cache. Whatever that lacks is compiled in this thread."""
        with self._lock:
            if not self.loaded:
                self.warm_up()
                self.loaded = True

    def note_files(self) -> None:
        """After `load` in a process that did nothing else: record the files that it took."""
        if self.record is not None:
            names = "\n".join(sorted(f"{path.parent.name}/{path.name}" for path in cache.used))
            with contextlib.suppress(OSError):
                self.record.write_bytes(cache.seal(f"files\n{names}".encode()))

    @cached_property
    def record(self) -> Path | None:
        """None if no folder can be written. Machine code suits only one kind of processor."""
        source = Path(self.warm_up.__code__.co_filename)
        folder = compiler.cache_folder(source.parent)
        hasher = hashlib.sha256(f"{self.warm_up.__name__} {_processor()}".encode())
        hasher.update(source.read_bytes())
        return folder / f"ready-{hasher.hexdigest()[:16]}" if folder else None

    def _is_cached(self) -> bool:
        listing = self.record and cache.read_sealed(self.record)
        if not listing:
            return False
        for line in listing.decode().splitlines()[1:]:
            folder, name = line.split("/")
            if folder not in compiler.folders:
                return False
            if cache.read_sealed(compiler.folders[folder] / name) is None:
                return False
        return True


def _processor() -> str:
    try:
        return f"{binding.get_host_cpu_name()} {binding.get_host_cpu_features().flatten()}"
    except RuntimeError:  # LLVM cannot list the features of every processor
        return str(binding.get_host_cpu_name())
