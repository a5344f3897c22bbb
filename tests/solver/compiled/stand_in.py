"""A tiny package of compiled code, which compiles in a moment."""

import importlib
import sys
import time

import numba
import psutil
import pytest

from solver.compiled import cache_folders, compiler

SOURCE = """
from solver.compiled.compiler import inner, kernel

@inner
def _twice(value):
    return 2 * value

@kernel
def double(value):
    return _twice(value)
"""

WARM_UP = """
import os, time
from pathlib import Path
from stand_in_package.sums import double

HERE = Path(__file__).parent

def warm_up():
    with (HERE / "runs").open("a") as runs:
        print(os.getpid(), file=runs)
    while (HERE / "hold").exists():
        time.sleep(0.01)
    assert double(21) == 42, "a wrong sum"
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv(cache_folders._TEMPORARY_HOME, str(tmp_path / "temporary"))
    monkeypatch.setattr(cache_folders, "user_cache_path", lambda name: tmp_path / "home" / name)
    monkeypatch.syspath_prepend(tmp_path)
    folder = tmp_path / "stand_in_package"
    folder.mkdir()
    (folder / "sums.py").write_text(SOURCE)
    (folder / "warm_up.py").write_text(WARM_UP)
    return folder


def restarted(module):
    """The module as a new process would import it."""
    for cached in (compiler.cache_folder, cache_folders._text, cache_folders._compiling):
        cached.cache_clear()
    for name in [name for name in sys.modules if name.startswith("stand_in_package")]:
        del sys.modules[name]
    importlib.invalidate_caches()
    return importlib.import_module(f"stand_in_package.{module}")


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def is_gone(process):
    try:
        return psutil.Process(process).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
