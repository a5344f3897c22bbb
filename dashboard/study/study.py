"""The study: all that a planner is working on. Every view, slide and download follows from it."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from dashboard.study import link
from dashboard.study.failure import striking
from dashboard.study.memo import per_network
from dashboard.study.settings import Settings, site_ids, site_rows
from dashboard.study.solving import Request, is_optimal
from solver import Failure, InputError, Outcome, Parameters
from solver.places import Network, bundled_network, with_capacity
from solver.scenarios import Scenario

LONGEST_NAME = 80
UNTITLED = "Untitled study"


@dataclass(frozen=True)
class Study:
    """`data` is None for the bundled towns that the settings name. A change makes a new study."""

    name: str = ""
    data: Network | None = None
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()

    @property
    def has_begun(self) -> bool:
        """Whether it holds anything that a link cannot carry."""
        return bool(self.name or self.data or self.scenarios)

    @property
    def title(self) -> str:
        """For slides and reports, and so never a file's name."""
        return self.name or (UNTITLED if self.data else self.network.title)

    @cached_property
    def network(self) -> Network:
        now = self.settings
        network = self.data or bundled_network(now.towns, now.costs)
        return network if now.capacity is None else _limited(network, now.capacity)

    @property
    def parameters(self) -> Parameters:
        return self.request.parameters

    @cached_property
    def request(self) -> Request:
        network, now = self.network, self.settings
        try:
            return Request(network, now.parameters(network), now)
        except InputError as refusal:
            # The rules still have to be drawn, so that one of them can be lifted.
            roomy = replace(now, p=len(network.places.ids)).parameters(network)
            return Request(network, roomy, now, str(refusal))

    @property
    def failure(self) -> Failure:
        return self.settings.failure(self.network, self.scenarios)

    def striking(self, plan: Scenario) -> Scenario:
        """A plan in its worst case, under the failure being shown."""
        return striking(plan, self.failure, self.scenarios)

    def grouping(self, network: Network) -> str | None:
        """The column to give trips by, if one is chosen and these places have it."""
        cells = network.places.columns.get(self.settings.by, ())
        return self.settings.by if any(cells[: network.places.count]) else None

    @property
    def given_plans(self) -> dict[str, tuple[int, ...]]:
        """The sites of today's network and of the kept plan, if the data have any of them."""
        lists = {"today": self.settings.existing, "kept": self.settings.kept}
        return {plan: rows for plan, ids in lists.items() if (rows := site_rows(self.network, ids))}

    @property
    def hand(self) -> str:
        """Which of `PLANS` is in hand."""
        return self.settings.plan if self.settings.plan in self.given_plans else "best"

    @property
    def proposal(self) -> str:
        """The plan to set against today's network."""
        if self.hand != "today":
            return self.hand
        return "kept" if "kept" in self.given_plans else "best"

    def scenario(self, name: str, outcome: Outcome, today: Outcome | None = None) -> Scenario:
        """A plan of this study, with all that a view or a download needs."""
        reach = self.settings.within
        return Scenario(name, self.network, self.parameters, outcome, today, reach)

    def changed(self, **settings: Any) -> "Study":
        return replace(self, settings=replace(self.settings, **settings))

    def named(self, name: str) -> "Study":
        return replace(self, name=tidy_name(name))

    def with_sites(self, name: str, ids: Iterable[str]) -> "Study":
        return self._marked(name, self.settings.with_sites(name, ids))

    def toggled(self, name: str, site: str) -> "Study":
        return self._marked(name, self.settings.toggled(name, site))

    def keeping(self, sites: Iterable[int]) -> "Study":
        """These sites become the plan in hand, and stay put while settings change."""
        return self.changed(kept=site_ids(self.network, sites), plan="kept")

    def counting_everyone(self, sites: Iterable[int]) -> "Study":
        """Set θ to 0, and keep the optimised plan on the screen, if any, which would move."""
        kept = site_ids(self.network, sites) or self.settings.kept
        return self.changed(theta=0.0, kept=kept, plan="today" if self.hand == "today" else "kept")

    def with_data(self, data: Network | None) -> "Study":
        """Data that mark today's sites bring them along. Other places lose the circle and roads."""
        study = replace(self, data=data)
        if not np.array_equal(self.network.places.points, study.network.places.points):
            study = study.changed(circle=None, radius=None, closed=())
        if data is None or not data.places.existing.any():
            return study
        return study.changed(existing=site_ids(data, np.flatnonzero(data.places.existing)))

    def saving(self, scenario: Scenario) -> "Study":
        """Nothing is overwritten: a name that is taken gets a number."""
        name = free_name(scenario.name, [one.name for one in self.scenarios])
        return replace(self, scenarios=(*self.scenarios, replace(scenario, name=name)))

    def loading(self, scenarios: Iterable[Scenario]) -> "Study":
        """With those of the scenarios that it does not have yet."""
        study, known = self, set(map(_essence, self.scenarios))
        for scenario in scenarios:
            study = study if _essence(scenario) in known else study.saving(scenario)
        return study

    def without(self, name: str) -> "Study":
        return replace(self, scenarios=tuple(one for one in self.scenarios if one.name != name))

    def reopening(self, name: str) -> "Study":
        """With a saved scenario's data, settings, plan and failure."""
        scenario = next((one for one in self.scenarios if one.name == name), None)
        if scenario is None:
            return self
        network, failure = scenario.network, scenario.failure
        settings = replace(
            self.settings.with_parameters(scenario.parameters, network).with_failure(
                failure, network
            ),
            capacity=None,
            plan="best",
            question="what-if" if failure else "plan",
        )
        if scenario.reach is not None:
            settings = replace(settings, within=scenario.reach)
        bundled = _as_bundled(network, settings)
        study = replace(self, data=None if bundled else network, settings=bundled or settings)
        if is_optimal(scenario.outcome):
            return study
        is_today = scenario.open == study.given_plans.get("today")
        return study.changed(plan="today") if is_today else study.keeping(scenario.open)

    def _marked(self, name: str, settings: Settings) -> "Study":
        """Marking today's sites takes them in hand, so that the next tab is about them."""
        plan = "today" if name == "existing" else settings.plan
        return replace(self, settings=replace(settings, plan=plan))


def tidy_name(name: str) -> str:
    return " ".join(name.encode(errors="replace").decode().split())[:LONGEST_NAME]


def free_name(wanted: str, taken: Collection[str]) -> str:
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(name for name in names if name not in taken)


def _essence(scenario: Scenario) -> tuple:
    network, name = scenario.network.digest, scenario.name
    return name, network, scenario.parameters, scenario.open, scenario.failed, scenario.hazard


def _as_bundled(network: Network, settings: Settings) -> Settings | None:
    """Settings that give this very network, and so fit in a link, if there are any."""
    count, limits = len(network.places.ids), network.instance.capacity
    try:
        towns = link.read("towns", str(count))
        costs = link.read("costs", network.cost_source)
    except ValueError:
        return None
    capacity = None if limits is None else float(limits.min())
    same = replace(settings, towns=towns, costs=costs, capacity=capacity)
    found = Study(settings=same).network
    if found.instance.digest != network.instance.digest:
        return None
    ours, theirs = found.places, network.places
    return same if (ours.ids, ours.names) == (theirs.ids, theirs.names) else None


@per_network(4)
def _limited(network: Network, capacity: float) -> Network:
    # Cached, because other caches know a network by its identity.
    return with_capacity(network, capacity)
