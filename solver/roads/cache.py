"""Built graphs, kept by their extract's digest: the last few in memory, and more on disk."""

import os
import re
import shutil
import tempfile
import threading
import time
import uuid
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from solver.errors import SolveError
from solver.roads.building import build_graph
from solver.roads.extract import Upload, examine
from solver.roads.graph import RoadGraph
from solver.roads.watching import Report, Watch
from solver.stopping import Cancel

# Raise this whenever the rules or the arrays change, so that older graphs are built again.
VERSION = 2
MAX_CACHE_BYTES = 4_000_000_000
_GRAPHS_IN_MEMORY = 2
_WORK_PREFIX = "robust-pmedian-roads-"
_ABANDONED_SECONDS = 24 * 3600
_ARRAYS = [field.name for field in fields(RoadGraph) if field.name != "digest"]

_recent: dict[str, RoadGraph] = {}
_lock = threading.Lock()


def open_roads(
    extract: str | Path | Upload, *, progress: Report | None = None, cancel: Cancel | None = None
) -> RoadGraph:
    """Make the graph of an OpenStreetMap extract. It is built only the first time.

    Args:
        extract: An .osm.pbf or .osm file, which may be packed by gzip or bzip2.
        progress: Is told the stage, and the share of it that is done.
        cancel: Is polled, and stops the work when it returns true.

    Returns:
        The graph.

    Raises:
        InputError: If the file is too large, damaged, or has no road for cars.
        SolveError: If memory or disk runs out, or `StoppedError` if the work was cancelled.
    """
    watch = Watch(progress, cancel)
    file = examine(extract, watch)
    if graph := find_roads(file.digest):
        return graph
    try:
        _remove_abandoned_work()
        with tempfile.TemporaryDirectory(prefix=_WORK_PREFIX, ignore_cleanup_errors=True) as work:
            graph = build_graph(file, Path(work), watch)
    except OSError as error:
        raise SolveError(
            f"The roads of {file.name} could not be prepared: {error.strerror or error}. "
            "Check that the folder for temporary files has room."
        ) from error
    with suppress(OSError):  # A full or read-only disk only means building it again next time.
        _store(graph)
    return _remembered(graph)


def find_roads(digest: str | None) -> RoadGraph | None:
    """The graph that `open_roads` built for this digest, or None if it is gone or damaged."""
    if digest is None or not re.fullmatch(r"[0-9a-f]{64}", digest):
        return None
    graph = _recent.get(digest) or _load(digest)
    return graph and _remembered(graph)


def _remembered(graph: RoadGraph) -> RoadGraph:
    with _lock:
        _recent[graph.digest] = graph = _recent.pop(graph.digest, graph)
        for digest in list(_recent)[:-_GRAPHS_IN_MEMORY]:
            del _recent[digest]
    return graph


def _path(digest: str) -> Path | None:
    folder = os.environ.get("ROBUST_PMEDIAN_ROAD_CACHE")
    if folder == "none":
        return None
    return Path(folder or user_cache_path("robust-pmedian") / "roads") / f"{digest}-{VERSION}.npz"


def _load(digest: str) -> RoadGraph | None:
    if (path := _path(digest)) is None:
        return None
    try:
        with path.open("rb") as file, np.load(file) as stored:
            graph = RoadGraph(digest, **{name: stored[name] for name in _ARRAYS})
    except Exception:  # The archive's checksums catch damage, which surfaces in many ways.
        return None
    with suppress(OSError):
        os.utime(path)
    return graph


def _store(graph: RoadGraph) -> None:
    if (path := _path(graph.digest)) is None:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}.npz")
    try:
        np.savez(draft, **{name: getattr(graph, name) for name in _ARRAYS})
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    # The folder may be the user's own, so only files that are named like ours are counted.
    ours = path.parent.glob("[0-9a-f]" * 64 + "-*.npz")
    total = 0
    for file in sorted(ours, key=lambda file: -file.stat().st_mtime):
        total += file.stat().st_size
        if total > MAX_CACHE_BYTES and file != path:
            file.unlink()


def _remove_abandoned_work() -> None:
    """A process that is killed cannot remove its own folder."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_WORK_PREFIX}*"):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(folder)
