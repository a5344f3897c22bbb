import importlib.util

import numba
import pytest

from solver.native import compiler, sources
from solver.native.compilation import Compilation

SOURCE = """
from solver.native.compiler import kernel

@kernel
def double(value):
    return 2 * value
"""


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(compiler, "user_cache_path", lambda name: tmp_path / "home" / name)
    folder = tmp_path / "package"
    folder.mkdir()
    (folder / "sums.py").write_text(SOURCE)
    return folder


def double_from(package):
    compiler.cache_folder.cache_clear()
    spec = importlib.util.spec_from_file_location("sums", package / "sums.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    assert module.double(21) == 42
    return module.double


def test_machine_code_is_kept_beside_the_source(package):
    double_from(package)
    assert list((package / "__pycache__").rglob("*.nbc"))


def test_a_read_only_installation_uses_the_users_cache(package):
    # A file in the folder's place blocks writing even for root, which permissions do not.
    (package / "__pycache__").touch()
    double_from(package)
    assert list((package.parent / "home").rglob("*.nbc"))


def test_with_nowhere_to_write_it_still_compiles(package):
    (package / "__pycache__").touch()
    (package.parent / "home").touch()
    assert double_from(package).stats.cache_path is None


def test_only_an_edit_that_reaches_machine_code_changes_the_folder(package, monkeypatch):
    monkeypatch.setattr(sources, "_LIBRARY", package.parent)
    (package / "sums.py").write_text(SOURCE + "from solver.package.limits import (\n LIMIT\n)")

    def folder_after(name, text):
        (package / name).write_text(text)
        sources._text.cache_clear()
        sources._compiling.cache_clear()
        return compiler.cache_folder.__wrapped__(package)

    before = folder_after("limits.py", "LIMIT = 3")
    assert folder_after("driver.py", "STEPS = 3") == before
    assert folder_after("limits.py", "LIMIT = 4") != before


def test_compilation_is_announced_once_per_installation(package, caplog):
    calls = []
    first, restarted = (Compilation(package, "Compiling.", lambda: calls.append(1)) for _ in "12")
    assert not first.is_compiled()
    first.prepare()
    first.prepare()
    assert restarted.is_compiled()
    restarted.prepare()
    assert (caplog.messages, len(calls)) == (["Compiling."], 2)
