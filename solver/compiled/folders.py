"""Where machine code is kept."""

import atexit
import os
import shutil
import sys
import tempfile
import uuid
from pathlib import Path
from typing import Any

import numba
from platformdirs import user_cache_path

# Child processes inherit it, and so share the folder that their parent made.
_TEMPORARY_HOME = "ROBUST_PMEDIAN_TEMPORARY_CACHE"
# Windows allows 259 characters in a path. A cache file's name takes up to 60 while it is written.
LONGEST_ON_WINDOWS = 198
LONGEST_FOLDER = LONGEST_ON_WINDOWS if sys.platform == "win32" else 4000
_CONFIG: Any = numba.config


def writable_folder(package: Path, name: str) -> Path | None:
    """A folder of this name in the first home that can be written. The last is a temporary one."""
    homes = [package / "__pycache__", user_cache_path("robust-pmedian")]
    if _CONFIG.CACHE_DIR:
        homes.insert(0, Path(_CONFIG.CACHE_DIR).absolute())
    for home in homes:
        if _can_write(home / name):
            return home / name
    temporary = _temporary_home()
    return temporary / name if temporary and _can_write(temporary / name) else None


def _can_write(folder: Path) -> bool:
    if len(str(folder)) > LONGEST_FOLDER:
        return False
    # Not `tempfile`, which on Windows tries names for hours in a folder that it cannot write.
    probe = folder / uuid.uuid4().hex
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _temporary_home() -> Path | None:
    if _TEMPORARY_HOME not in os.environ:
        try:
            home = tempfile.mkdtemp(prefix="robust-pmedian-")
        except OSError:
            return None
        atexit.register(shutil.rmtree, home, ignore_errors=True)
        os.environ[_TEMPORARY_HOME] = home
    return Path(os.environ[_TEMPORARY_HOME])
