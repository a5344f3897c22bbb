"""A first start for the tests, in which the compiler takes for as long as the test says."""

import threading

from solver.compiled import manager
from solver.compiling import EVERYTHING, MANAGER, prepare


def held_compiler(monkeypatch):
    """Nothing counts as compiled until the returned event is set. No process is started."""
    prepare()
    finished = threading.Event()

    def compile_slowly(build):
        while not build._ended and not finished.wait(0.01):
            pass

    monkeypatch.setattr(manager._Build, "_compile_once", compile_slowly)
    monkeypatch.setattr(MANAGER, "_builds", {})
    for unit in EVERYTHING:
        monkeypatch.setattr(unit, "loaded", False)
        monkeypatch.setattr(unit, "is_compiled", finished.is_set)
    return finished
