"""A plan with everything that is needed to show it again."""

from dataclasses import dataclass

from solver.model.parameters import Parameters
from solver.model.result import Outcome
from solver.places.network import Network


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
