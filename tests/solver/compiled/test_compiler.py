import pytest

from solver.compiled import cache_folders, compiler
from tests.solver.compiled.stand_in import SOURCE, restarted

DAMAGE = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "garbage": lambda content: bytes(range(256)),
    "a hole": lambda content: content[:200] + b"\xff" * 20 + content[220:],
}


def double():
    function = restarted("sums").double
    assert function(21) == 42
    return function


def test_machine_code_is_kept_beside_the_source_and_reused(package):
    assert not double().stats.cache_hits
    assert list((package / "__pycache__").rglob("*.nbc"))
    assert double().stats.cache_hits


@pytest.mark.parametrize(
    ("blocked", "used"), [([], "home"), (["home"], "temporary"), (["home", "temporary"], None)]
)
def test_a_read_only_installation_uses_the_next_folder_or_none(package, blocked, used):
    # A file in the folder's place blocks writing even for root, which permissions do not.
    for path in [package / "__pycache__", *(package.parent / name for name in blocked)]:
        path.touch()
    double()
    written = {path.relative_to(package.parent).parts[0] for path in package.parent.rglob("*.nbc")}
    assert written == ({used} if used else set())


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_compiled_again_and_mended(package, pattern, damage):
    double()
    (path,) = package.rglob(pattern)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert not double().stats.cache_hits
    assert double().stats.cache_hits


def test_only_an_edit_that_reaches_machine_code_changes_the_folder(package, monkeypatch):
    monkeypatch.setattr(cache_folders, "_LIBRARY", package.parent)
    (package / "sums.py").write_text(f"{SOURCE}from solver.{package.name}.limits import (\nLIMIT)")

    def folder_after(name, text):
        (package / name).write_text(text)
        cache_folders._text.cache_clear()
        cache_folders._compiling.cache_clear()
        return compiler.cache_folder.__wrapped__(package)

    before = folder_after("limits.py", "LIMIT = 3")
    assert folder_after("driver.py", "STEPS = 3") == before
    assert folder_after("limits.py", "LIMIT = 4") != before


def test_no_path_passes_the_limit_of_windows(package, monkeypatch):
    monkeypatch.setattr(cache_folders, "LONGEST_FOLDER", cache_folders.LONGEST_ON_WINDOWS)
    deep = package / ("d" * max(1, 200 - len(str(package))))
    assert cache_folders.writable_folder(deep, "compiled").is_relative_to(package.parent / "home")
    name = "long" * 30
    (package / "sums.py").write_text(SOURCE.replace("double", name))
    getattr(restarted("sums"), name)(1)
    longest = max(len(path.name) for path in package.rglob("*.nb?")) + len(".tmp.") + 16
    assert cache_folders.LONGEST_ON_WINDOWS + 1 + longest <= 259


def test_a_folder_that_cannot_be_written_is_tried_once(package, monkeypatch):
    """Windows reports such a folder in a way that makes `tempfile` try name after name."""
    tried = []

    def refuse(path, *arguments, **options):
        tried.append(path)
        raise PermissionError

    monkeypatch.setattr("os.open", refuse)
    assert cache_folders.writable_folder(package, "compiled") is None
    assert len(tried) == 3
    assert all("compiled" in str(path) for path in tried)
