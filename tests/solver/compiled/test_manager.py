"""Real child processes, on a stand-in package. Each `CompileManager` stands for a process."""

import os
import subprocess
import sys
import tempfile

import psutil
import pytest

from solver import SolveError
from solver.compiled import cache_folders as folders
from solver.compiled.manager import NOTICE, CompileManager, Unit
from tests.solver.compiled.stand_in import SOURCE, eventually, is_gone, restarted

PACKAGE = "stand_in_package"


def children_run(package):
    runs = (package / "runs").read_text().split() if (package / "runs").exists() else []
    return [int(run) for run in runs if int(run) != os.getpid()]


def test_one_child_compiles_for_all_who_start_together_and_again_after_damage(package, caplog):
    module = restarted("warm_up")
    other = CompileManager()
    other.start([Unit(PACKAGE)])
    assert CompileManager().prepare([Unit(PACKAGE)])
    other.finish()
    assert len(children_run(package)) == 1
    assert module.double.stats.cache_hits and not module.double.stats.cache_misses
    assert NOTICE in caplog.text

    caplog.clear()
    assert CompileManager().prepare([Unit(restarted("warm_up").__package__)])
    assert (len(children_run(package)), caplog.text) == (1, "")

    next(package.rglob("*.nbc")).write_bytes(b"damaged")
    module = restarted("warm_up")
    assert CompileManager().prepare([Unit(PACKAGE)])
    assert len(children_run(package)) == 2
    assert not module.double.stats.cache_misses


def test_units_compile_side_by_side_and_a_cancel_ends_them(package):
    (package / "hold").touch()
    (package / "second").mkdir()
    (package / "second" / "warm_up.py").write_text("from stand_in_package.warm_up import warm_up")
    restarted("warm_up")
    units = [Unit(PACKAGE), Unit(f"{PACKAGE}.second")]
    assert not CompileManager(2).prepare(units, cancel=lambda: len(children_run(package)) == 2)
    assert not any(map(psutil.pid_exists, children_run(package)))
    assert not any(unit.is_compiled() for unit in units)


def test_the_compiler_does_not_outlive_a_killed_parent(package):
    (package / "hold").touch()
    program = (
        f"from solver.compiled.manager import *; CompileManager().prepare([Unit({PACKAGE!r})])"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    with subprocess.Popen([sys.executable, "-c", program], env=environment) as parent:
        try:
            (child,) = eventually(lambda: children_run(package))
        finally:
            parent.kill()
    eventually(lambda: is_gone(child))


@pytest.mark.parametrize("temporary_folder", [True, False])
def test_it_compiles_when_no_cache_can_be_written(package, monkeypatch, temporary_folder):
    for path in (package / "__pycache__", package.parent / "home"):
        path.touch()
    monkeypatch.delenv(folders._TEMPORARY_HOME)
    monkeypatch.setattr(tempfile, "tempdir", str(package / ("" if temporary_folder else "none")))
    module = restarted("warm_up")
    assert CompileManager().prepare([Unit(PACKAGE)])
    assert module.double.signatures
    assert bool(children_run(package)) == bool(module.double.stats.cache_hits) == temporary_folder


def test_a_fault_in_the_child_is_reported(package):
    (package / "sums.py").write_text(SOURCE.replace("2 *", "3 *"))
    with pytest.raises(SolveError, match=r"(?s)could not be compiled.*a wrong sum"):
        CompileManager().prepare([Unit(restarted("warm_up").__package__)])
