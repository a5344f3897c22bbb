"""Which source files decide a package's machine code."""

import re
from functools import cache
from pathlib import Path

_HERE = Path(__file__).parent
_LIBRARY = _HERE.parent
_COMPILES = re.compile(r"^\s*@(compiled|kernel|inner|intrinsic|overload)\b", re.MULTILINE)
_IMPORT = re.compile(r"^from solver\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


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
