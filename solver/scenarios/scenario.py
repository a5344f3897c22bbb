"""A plan with everything that is needed to show it again."""

from dataclasses import dataclass, field

from solver.model.arrays import Floats
from solver.model.parameters import Parameters
from solver.model.result import Outcome
from solver.places.hazard import Hazard
from solver.places.network import Network


@dataclass(frozen=True, eq=False)
class Scenario:
    """`outcome` is what `solve`, `evaluate` or `fail_sites` gave for these data and parameters.

    today: the present network, priced with the same parameters.
    reach: the trip within which demand is reported as covered.
    hazard: the circle and the closed roads of the failure that `outcome` shows.
    detours, today_detours: the trips to `outcome.open` and to `today.open` while those roads are
        closed. They are kept, so that the scenario needs no road extract.
    """

    name: str
    network: Network
    parameters: Parameters
    outcome: Outcome
    today: Outcome | None = None
    reach: float | None = None
    hazard: Hazard = field(default_factory=Hazard)
    detours: Floats | None = field(default=None, repr=False)
    today_detours: Floats | None = field(default=None, repr=False)

    @property
    def open(self) -> tuple[int, ...]:
        return self.outcome.open

    @property
    def failed(self) -> tuple[int, ...]:
        return self.outcome.failed
