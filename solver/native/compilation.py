"""A one-off compilation, done and announced before any clock starts."""

import logging
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

from solver.native.compiler import cache_folder


class Compilation:
    """`exercise` calls every compiled entry point of `package` once, on a tiny problem.

    `needs` are the compilations whose code it calls. One notice covers them all.
    """

    def __init__(
        self,
        package: Path,
        notice: str,
        exercise: Callable[[], None],
        needs: Sequence["Compilation"] = (),
    ) -> None:
        self.notice = notice
        self._package, self._exercise, self._needs = package, exercise, needs
        self._lock = threading.Lock()
        self._loaded = False

    def is_compiled(self) -> bool:
        """Whether `prepare` will be quick."""
        marker = self._marker()
        return self._loaded or (marker is not None and marker.exists())

    def prepare(self, *, announce: bool = True) -> None:
        """Compile the code, or load it from the cache."""
        with self._lock:
            if self._loaded:
                return
            if announce and not self.is_compiled():
                logging.getLogger("solver").warning(self.notice)
            for needed in self._needs:
                needed.prepare(announce=False)
            self._exercise()
            self._loaded = True
            if marker := self._marker():
                marker.touch()

    def _marker(self) -> Path | None:
        folder = cache_folder(self._package)
        return folder / "ready" if folder else None
