"""Runs GDAL and calamine in a child process, where a bad file can harm nothing."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from solver.children import Child, CrashError
from solver.files import guarded_child
from solver.stopping import StoppedError

MAX_SECONDS = 120
MAX_MEMORY_BYTES = 2_000_000_000
_SETTINGS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_DRIVER_PATH": "disable",
    "LIBKML_EXTERNAL_STYLE": "NO",
    "LIBKML_RESOLVE_STYLE": "NO",
    "OGR_SQLITE_STATIC_VIRTUAL_OGR": "NO",
    "OPENBLAS_NUM_THREADS": "1",
    "PROJ_NETWORK": "OFF",
    "SHAPE_RESTORE_SHX": "YES",
}


class OverLimitError(Exception):
    """The child ran out of time or memory, or crashed. The file must not be tried in the server."""


def guarded() -> Child:
    """A child with a limit on its memory, in which GDAL reaches no server and loads no plug-in."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("OGR_")}
    return Child(environment=inherited | _SETTINGS, most_bytes=MAX_MEMORY_BYTES)


def read_guarded(job: str, files: Mapping[str, bytes], argument: object) -> Any:
    """What the child's `job` makes of a folder of these files. None if it cannot read them.

    The names in `files` must be the caller's own, never those of an upload.

    Raises:
        OverLimitError: The child passed a limit.
    """
    reader = getattr(guarded_child, job)
    with tempfile.TemporaryDirectory(prefix="robust-pmedian-") as folder, guarded() as child:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            return child.call(
                reader, Path(folder), argument, time_limit=MAX_SECONDS, standalone=True
            )
        except (CrashError, StoppedError, MemoryError) as error:
            raise OverLimitError from error
        except Exception:  # A bad file can make these libraries raise anything.
            return None
