"""The failures that a master problem has learned, each in a form that holds for every plan."""

from typing import NamedTuple

from solver.evaluation.threats import columns_under
from solver.model.arrays import Floats
from solver.model.failure import Event
from solver.model.problem import Assessment, Columns, Problem


class Scenario(NamedTuple):
    """The columns in `lost` are out of service.

    θ applies to an event's area. Otherwise it applies to the towns of the lost columns: to all of
    them for named sites, but under a circle only to those that a plan opens.
    """

    lost: Columns = ()
    is_circle: bool = False
    event: Event | None = None

    def demand(self, problem: Problem) -> Floats:
        """Each client's demand, before a circle's θ, which depends on the plan."""
        if self.event is not None:
            return problem.during(self.event.area, None).demand
        return problem.demand_under(() if self.is_circle else self.lost)

    @property
    def rerouting(self) -> Event | None:
        """The event, if it has trips of its own."""
        return None if self.event is None or self.event.costs is None else self.event

    def costs(self, problem: Problem) -> Floats:
        return problem.costs if self.rerouting is None else problem.under(self.rerouting).costs


def scenario_of(problem: Problem, examined: Assessment) -> Scenario:
    """A plan's worst case, with the closed sites that the same threat would take out."""
    threat = examined.threat
    if threat is None:
        return Scenario(examined.strike)
    if threat.event is not None:
        return Scenario(problem.lost_in(threat.event), event=threat.event)
    assert threat.circle is not None
    return Scenario(columns_under(problem, examined.plan, threat.circle), is_circle=True)
