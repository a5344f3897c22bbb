"""A plan with everything that is needed to show it again."""

from dataclasses import dataclass

from solver.parameters import Parameters
from solver.places.network import Network
from solver.result import Outcome


@dataclass(frozen=True, eq=False)
class Scenario:
    """`outcome` is what `solve`, `evaluate` or `fail_sites` gave for these data and parameters."""

    name: str
    network: Network
    parameters: Parameters
    outcome: Outcome

    @property
    def open(self) -> tuple[int, ...]:
        return self.outcome.open

    @property
    def failed(self) -> tuple[int, ...]:
        return self.outcome.failed
