"""What `evaluate` and `solve` return."""

from dataclasses import dataclass, field
from enum import StrEnum

from solver.model.arrays import Floats
from solver.model.failure import Failure
from solver.model.service import Service


class Status(StrEnum):
    """Why a solve ended. Only `optimal` comes with a proof, to within the requested gap."""

    OPTIMAL = "optimal"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a plan costs, normally and when the sites in `failed` are struck.

    `worst_proven` is false only if a stop came before the plan's worst case was certain. Then
    `worst_failed` is the worst strike found, and `worst_cost` and `objective` are upper bounds.

    Attributes:
        site_cost: The opening costs of all open sites, today's too. With a `rate`, the objective
            is `site_cost + rate × ((1 − ϱ) normal_cost + ϱ worst_cost)`.
        worst_threat: What causes the worst case: `sites`, a `circle`, an `event`, or nothing.
        failure: The failure that was chosen for `scenario`, or None if that shows the worst case.
        detours: The trips from each client to each open site while the roads of `failure` are
            closed. They are kept, so that the outcome can be priced again without the extract.
    """

    objective: float
    normal_cost: float
    worst_cost: float
    scenario_cost: float
    open: tuple[int, ...]
    failed: tuple[int, ...]
    worst_failed: tuple[int, ...]
    normal: Service = field(repr=False)
    scenario: Service = field(repr=False)
    worst_proven: bool = field(default=True, kw_only=True)
    site_cost: float = field(default=0.0, kw_only=True)
    worst_threat: Failure = field(default_factory=Failure, kw_only=True)
    failure: Failure | None = field(default=None, kw_only=True)
    detours: Floats | None = field(default=None, kw_only=True, repr=False)

    @property
    def shown(self) -> Failure:
        """The failure that `scenario` shows: the chosen one, or else the worst threat."""
        return self.worst_threat if self.failure is None else self.failure

    @property
    def complete(self) -> bool:
        """Whether the work ran to its end, with every proof that it set out to make."""
        return self.worst_proven


@dataclass(frozen=True)
class Iteration:
    """The bounds after one iteration, with the plan that it examined and that plan's worst case."""

    number: int
    lower_bound: float
    upper_bound: float
    objective: float
    open: tuple[int, ...]
    failed: tuple[int, ...]
    seconds: float


@dataclass(frozen=True)
class Progress:
    """The best plan of a running solve, and the bound proven so far."""

    objective: float
    open: tuple[int, ...]
    failed: tuple[int, ...]
    lower_bound: float
    gap: float
    iterations: int
    seconds: float
    history: tuple[Iteration, ...] = field(repr=False)
    worst_proven: bool = True


@dataclass(frozen=True, eq=False)
class Result(Outcome):
    """The best plan found, in its worst case, and how good it is proven to be."""

    status: Status
    lower_bound: float
    gap: float
    method: str
    iterations: int
    seconds: float
    history: tuple[Iteration, ...] = field(repr=False)

    @property
    def complete(self) -> bool:
        return self.status == Status.OPTIMAL

    def summary(self) -> str:
        verdict = {
            Status.OPTIMAL: "Proven optimal",
            Status.TIME_LIMIT: "Best plan at the time limit",
            Status.CANCELLED: "Best plan when stopped",
        }[self.status]
        plan = f"{verdict} (gap {100 * self.gap:.3g} %): open {list(self.open)} at an objective of"
        if self.worst_proven:
            return f"{plan} {self.objective:,.2f}. The worst case strikes {list(self.failed)}."
        return (
            f"{plan} at most {self.objective:,.2f}. Its worst case is not yet proven: striking "
            f"{list(self.failed)} costs {self.scenario_cost:,.2f}, and no strike costs more than "
            f"{self.worst_cost:,.2f}."
        )
