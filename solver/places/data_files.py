"""Where the bundled files are: solver/bundled in an installation, data/ in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def data_file(name: str) -> Path:
    installed = _PACKAGE / "bundled" / name
    return installed if installed.exists() else _PACKAGE.parent / "data" / name
