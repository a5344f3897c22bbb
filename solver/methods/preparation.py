"""The one-off compilation of the methods, and the one place that decides which are needed."""

from solver.compiled.compilation import Compilation
from solver.compiled.unit import Unit
from solver.compiled.workshop import WORKSHOP
from solver.evaluation.preparation import FLOWS, NEAREST
from solver.methods.capacity.native.warm_up import warm_up as warm_up_capacities
from solver.methods.regions.warm_up import warm_up as warm_up_search
from solver.methods.swaps.warm_up import warm_up as warm_up_swaps
from solver.model.instance import Instance
from solver.stopping import Cancel

SEARCH = Compilation(Unit(warm_up_search), Unit(warm_up_swaps), *NEAREST.units)
EVERYTHING = Compilation(*SEARCH.units, Unit(warm_up_capacities), *FLOWS.units)


def compilation_for(instance: Instance | None) -> Compilation:
    """What solving this instance needs. None asks for everything."""
    return SEARCH if instance is not None and instance.capacity is None else EVERYTHING


def compilations_for(instance: Instance | None) -> list[Compilation]:
    return [compilation_for(instance)]


def prepare(instance: Instance | None = None, cancel: Cancel | None = None) -> bool:
    """Compile or load what this instance needs. False if `cancel` ended the compiling.

    A first start goes on to compile the rest, so that nobody waits a second time.
    """
    needed = compilation_for(instance)
    if not needed.is_compiled():
        if cancel is not None and cancel():
            return False
        WORKSHOP.start(EVERYTHING.units)
    return needed.prepare(cancel)
