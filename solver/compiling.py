"""The one entry point for compiling: which code some work needs, and `prepare` to get it ready.

A new package of compiled code needs a `warm_up.py`, and a `Unit` here.
"""

from solver.compiled.manager import NOTICE as NOTICE
from solver.compiled.manager import CompileManager, Unit
from solver.model.instance import Instance
from solver.model.problem import Problem
from solver.stopping import Cancel

# Units compile side by side, and start in their order here, so the slowest comes first.
Code = tuple[Unit, ...]

NEAREST: Code = (Unit("solver.evaluation.nearest"),)
FLOWS: Code = (Unit("solver.evaluation.flows"),)
SEARCH: Code = (Unit("solver.methods.regions"), Unit("solver.methods.swaps"), *NEAREST)
EVERYTHING: Code = (*SEARCH, Unit("solver.methods.capacity"), *FLOWS)

MANAGER = CompileManager()


def code_to_solve(data: Instance | Problem) -> Code:
    return SEARCH if data.capacity is None else EVERYTHING


def code_to_evaluate(data: Instance | Problem) -> Code:
    return NEAREST if data.capacity is None else FLOWS + NEAREST


def is_compiled(code: Code) -> bool:
    """Whether `prepare` will be quick."""
    return all(unit.is_compiled() for unit in code)


def prepare(code: Code = EVERYTHING, cancel: Cancel | None = None) -> bool:
    """Compile the code, or load it from the cache. False if `cancel` ended the compiling.

    A first solve goes on to compile all the rest, so that nobody waits a second time.
    """
    if code == SEARCH and not is_compiled(code):
        if cancel is not None and cancel():
            return False
        MANAGER.start(EVERYTHING)
    return MANAGER.prepare(code, cancel)
