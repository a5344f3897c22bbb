"""The one-off compilation of the methods, and the one place that decides which are needed."""

from pathlib import Path

from solver.evaluation.preparation import CAPACITY_NOTICE, FLOWS, NEAREST, NOTICE
from solver.methods.capacity.native.exercise import exercise_capacities
from solver.methods.regions.exercise import exercise_search
from solver.model.instance import Instance
from solver.native.compilation import Compilation

_HERE = Path(__file__).parent
SEARCH = Compilation(_HERE / "regions", NOTICE, exercise_search, [NEAREST])
CAPACITIES = Compilation(
    _HERE / "capacity" / "native", CAPACITY_NOTICE, exercise_capacities, [FLOWS]
)


def compilations_for(instance: Instance | None) -> list[Compilation]:
    """What solving this instance needs. None asks for everything."""
    plain = instance is not None and instance.capacity is None
    return [SEARCH] if plain else [SEARCH, CAPACITIES]


def prepare(instance: Instance | None = None) -> None:
    for compilation in compilations_for(instance):
        compilation.prepare()
