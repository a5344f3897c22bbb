"""The failure being shown."""

from dataclasses import dataclass, replace
from functools import partial

from solver.analysis import fail_sites
from solver.scenarios import Scenario


@dataclass(frozen=True)
class Failure:
    """What a person has chosen to go wrong. With nothing chosen, a plan shows its worst case."""

    sites: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.sites)

    @classmethod
    def of(cls, scenario: Scenario) -> "Failure":
        outcome = scenario.outcome
        return cls(() if outcome.failed == outcome.worst_failed else outcome.failed)

    def striking(self, plan: Scenario) -> Scenario:
        """`plan`, which is in its worst case, under this failure. Nothing is optimised again."""
        if not self:
            return plan
        strike = partial(fail_sites, plan.network.instance, plan.parameters, failed=self.sites)
        return replace(plan, outcome=strike(plan.outcome), today=plan.today and strike(plan.today))
