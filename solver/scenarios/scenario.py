"""A plan with everything that is needed to show it again."""

from dataclasses import dataclass, replace

from solver.evaluation.failures import sites_out
from solver.model.arrays import Floats
from solver.model.failure import Failure
from solver.model.parameters import Parameters
from solver.model.result import Outcome
from solver.places.network import Network


@dataclass(frozen=True, eq=False, init=False)
class Scenario:
    """A plan on its data, in its worst case or under a chosen failure.

    An outcome knows its failure. So `hazard`, `detours` and `today_detours` are needed only for
    outcomes that were priced some other way, and are then put on those outcomes.

    Attributes:
        outcome: What `solve`, `evaluate` or `apply_failure` gave for these data and parameters.
        today: The present network, priced with the same parameters and under the same failure.
        reach: The trip within which demand is reported as covered.
    """

    name: str
    network: Network
    parameters: Parameters
    outcome: Outcome
    today: Outcome | None = None
    reach: float | None = None

    def __init__(
        self,
        name: str,
        network: Network,
        parameters: Parameters,
        outcome: Outcome,
        today: Outcome | None = None,
        reach: float | None = None,
        hazard: Failure | None = None,
        detours: Floats | None = None,
        today_detours: Floats | None = None,
    ) -> None:
        def marked(plan: Outcome, failure: Failure, trips: Floats | None) -> Outcome:
            covered = sites_out(network.instance, parameters, plan.open, failure)
            sites = (*failure.sites, *(site for site in plan.failed if site not in covered))
            trips = plan.detours if trips is None else trips
            return replace(plan, failure=replace(failure, sites=sites), detours=trips)

        if hazard:
            outcome = marked(outcome, hazard, detours)
            today = today and marked(today, hazard, today_detours)
        vars(self).update(name=name, network=network, parameters=parameters)
        vars(self).update(outcome=outcome, today=today, reach=reach)

    @property
    def open(self) -> tuple[int, ...]:
        return self.outcome.open

    @property
    def failed(self) -> tuple[int, ...]:
        return self.outcome.failed

    @property
    def failure(self) -> Failure:
        """The chosen failure. It is empty if the scenario shows the worst case."""
        return self.outcome.failure or Failure()

    @property
    def hazard(self) -> Failure:
        """The chosen failure, less the sites that were chosen one by one."""
        return replace(self.failure, sites=())

    @property
    def detours(self) -> Floats | None:
        return self.outcome.detours

    @property
    def today_detours(self) -> Floats | None:
        return None if self.today is None else self.today.detours
