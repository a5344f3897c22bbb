import importlib.util

import numba
import pytest

from solver.native import compiler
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


def test_an_edit_to_any_file_of_the_package_changes_the_folder(package):
    before = compiler.cache_folder.__wrapped__(package)
    (package / "other.py").write_text("LIMIT = 3\n")
    assert compiler.cache_folder.__wrapped__(package) != before


def test_compilation_is_announced_once_per_installation(package, caplog):
    calls = []
    first, restarted = (Compilation(package, "Compiling.", lambda: calls.append(1)) for _ in "12")
    assert not first.is_compiled()
    first.prepare()
    first.prepare()
    assert restarted.is_compiled()
    restarted.prepare()
    assert (caplog.messages, len(calls)) == (["Compiling."], 2)
