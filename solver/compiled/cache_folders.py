"""Where machine code is kept, and which source files decide it."""

import atexit
import os
import re
import shutil
import sys
import tempfile
import uuid
from functools import cache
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
_HERE = Path(__file__).parent
_LIBRARY = _HERE.parent
_COMPILES = re.compile(r"^\s*@(compiled|kernel|inner|intrinsic|overload)\b", re.MULTILINE)
_IMPORT = re.compile(r"^from solver\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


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


def sources_of(package: Path) -> list[Path]:
    """The package's files with compiled functions, and what they import from any such package.

    Compiled code therefore takes its constants and tuples only from packages of compiled code.
    """
    found = list(_compiling(package))
    for source in found:
        for imported in _imports(source):
            # The compiler's options are part of the cache's name, and the rest of it is no input.
            wanted = imported != _HERE / "compiler.py" and _compiling(imported.parent)
            if wanted and imported not in found:
                found.append(imported)
    return found


@cache
def _compiling(package: Path) -> tuple[Path, ...]:
    return tuple(path for path in sorted(package.glob("*.py")) if _COMPILES.search(_text(path)))


def _imports(source: Path) -> list[Path]:
    paths = []
    for module, names in _IMPORT.findall(_text(source)):
        stem = _LIBRARY.joinpath(*module.split("."))
        paths += [stem.with_suffix(".py")]
        paths += [stem / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [path for path in paths if path.is_file()]


@cache
def _text(source: Path) -> str:
    return source.read_text(encoding="utf-8")
