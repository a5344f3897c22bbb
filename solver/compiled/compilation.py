"""All the compiled code that one kind of work needs."""

from solver.compiled.unit import Unit
from solver.compiled.workshop import WORKSHOP
from solver.stopping import Cancel


class Compilation:
    """Its units compile side by side, and start in this order. Put the slowest first."""

    def __init__(self, *units: Unit) -> None:
        self.units = units

    def is_compiled(self) -> bool:
        """Whether `prepare` will be quick."""
        return all(unit.is_compiled() for unit in self.units)

    def prepare(self, cancel: Cancel | None = None) -> bool:
        """Compile the code, or load it from the cache. False if `cancel` ended the compiling."""
        return WORKSHOP.prepare(self.units, cancel)
