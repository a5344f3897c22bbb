"""Runs GDAL and calamine in a child process, where a bad file can harm nothing."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

MAX_SECONDS = 120
_CHILD = Path(__file__).with_name("guarded_child.py")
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


def read_guarded(job: str, files: Mapping[str, bytes], argument: object) -> Any:
    """What the child's `job` makes of a folder of these files. None if it fails or takes too long.

    The names in `files` must be the caller's own, never those of an upload.
    """
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("OGR_")}
    with tempfile.TemporaryDirectory(prefix="robust-pmedian-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            # Without -P, numbers.py in this folder would hide the standard library's.
            child = subprocess.run(
                [sys.executable, "-P", _CHILD, job, folder],
                input=pickle.dumps(argument),
                capture_output=True,
                env=inherited | _SETTINGS,
                timeout=MAX_SECONDS,
            )
        except subprocess.TimeoutExpired:
            return None
    return None if child.returncode else pickle.loads(child.stdout)
