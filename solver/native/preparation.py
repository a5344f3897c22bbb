"""The one-off compilation, done and announced before any clock starts."""

import logging
import threading
from functools import cache
from pathlib import Path

from solver.native.compiler import cache_folder

NOTICE = "Compiling the solver. This happens once per installation and takes up to a minute."

_lock = threading.Lock()


def is_compiled() -> bool:
    """Whether `prepare` will be quick."""
    marker = _marker()
    return bool(_compile.cache_info().currsize) or (marker is not None and marker.exists())


def prepare() -> None:
    """Compile the solver, or load it from the cache."""
    with _lock:
        _compile()


@cache
def _compile() -> None:
    if not is_compiled():
        logging.getLogger("solver").warning(NOTICE)
    if marker := _marker():
        marker.touch()


def _marker() -> Path | None:
    folder = cache_folder(Path(__file__).parent)
    return folder / "ready" if folder else None
