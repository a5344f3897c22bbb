"""The study: all that a planner is working on. Every view, slide and download follows from it."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from dashboard.study.failure import striking
from dashboard.study.memo import per_network
from dashboard.study.plans import (
    PLANS,
    PROPOSAL,
    Pair,
    Plan,
    contents_of,
    key_of,
    marked_plan,
    saved_plan,
)
from dashboard.study.recognition import GONE, same_places, same_sites
from dashboard.study.settings import (
    FEWEST_TOWNS,
    NO_FAILURE,
    SITE_LISTS,
    Settings,
    explained,
    site_ids,
)
from dashboard.study.solving import Request, is_optimal
from solver import Event, Failure, InputError, Outcome, Parameters
from solver.places import KM_PER_MILE, Network, in_miles, with_capacity, with_events
from solver.scenarios import Scenario

LONGEST_NAME = 80
UNTITLED = "Untitled study"


@dataclass(frozen=True)
class Study:
    """A name, data, settings and saved plans. It is frozen: each change gives a new study.

    Attributes:
        data: The places and their costs, or None for the bundled towns that the settings name.
        scenarios: The saved plans, each with the data, settings and failure that it was saved with.
        original: The data as they were read, if `data` has been edited since.
        recalled: Deleted plans that an earlier address still shows. They are not stored again.
    """

    name: str = ""
    data: Network | None = None
    settings: Settings = field(default_factory=Settings)
    scenarios: tuple[Scenario, ...] = ()
    original: Network | None = None
    recalled: tuple[Scenario, ...] = ()

    @property
    def has_begun(self) -> bool:
        """Whether it holds anything that a link cannot carry."""
        return bool(self.name or self.data or self.scenarios)

    @property
    def title(self) -> str:
        """For slides and reports, and so never a file's name."""
        return self.name or (self.network.title if self.is_on_bundled_towns else UNTITLED)

    @property
    def networks(self) -> list[Network]:
        """All that it holds, each once."""
        used = [self.data, self.original, *(scenario.network for scenario in self.scenarios)]
        return list(dict.fromkeys(filter(None, used)))

    @cached_property
    def is_on_bundled_towns(self) -> bool:
        """Whether the data are the towns that the settings name, with at most events added."""
        if self.data is None or self.data.bundled is None:
            return self.data is None
        return with_events(self.data, ()).digest == self.settings.bundled().digest

    @property
    def unlimited(self) -> Network:
        """The data, before the settings give them a capacity, other units or fewer events."""
        return self.data or self.settings.bundled()

    @cached_property
    def network(self) -> Network:
        """What is solved: the data, in the chosen units and with the events to plan against."""
        now, network = self.settings, self._in_units
        left_out = frozenset(now.what_if_only) & {event.name for event in self.events}
        if now.capacity is None and not (left_out or now.currency or now.period):
            return network
        return _as_set(network, now.capacity, left_out, now.currency, now.period)

    @property
    def events(self) -> tuple[Event, ...]:
        """All of the data's events, also those that are only a what-if."""
        return self._in_units.instance.events

    @property
    def _in_units(self) -> Network:
        data = self.unlimited
        return _in_miles(data) if self.settings.miles and data.unit == "km" else data

    @property
    def parameters(self) -> Parameters:
        return self.request.parameters

    @cached_property
    def request(self) -> Request:
        network, now, today = self.network, self.settings, self.pair.today
        now = replace(now, existing=site_ids(network, today.sites or ()) if today else ())
        try:
            return Request(network, now.parameters(network), now)
        except InputError as refusal:
            # The rules still have to be drawn, so that one of them can be lifted.
            roomy = replace(now, p=len(network.places.ids)).parameters(network)
            return Request(network, roomy, now, explained(refusal, network.places.names))

    @property
    def failure(self) -> Failure:
        """The failure being shown. It is empty while each plan shows its own worst case."""
        return self.settings.failure(self.network, self.events, self._saved.values())

    def striking(self, plan: Scenario) -> Scenario:
        """A plan in its worst case, under the failure being shown."""
        return striking(plan, self.failure, self._saved.values())

    def grouping(self, network: Network) -> str | None:
        """The column to give trips by, if one is chosen and these places have it."""
        cells = network.places.columns.get(self.settings.by, ())
        return self.settings.by if any(cells[: network.places.count]) else None

    def scenario(self, name: str, outcome: Outcome, today: Outcome | None = None) -> Scenario:
        """A plan of this study, with all that a view or a download needs."""
        reach = self.settings.within
        return Scenario(name, self.network, self.parameters, outcome, today, reach)

    # Which plans are shown.

    @cached_property
    def plans(self) -> dict[str, Plan]:
        """Every plan that has a site in the present data, by key. The best comes first.

        While it is proposed against another plan, it is called so, unless a saved one is.
        """
        network, now = self.network, self.settings
        given = [
            marked_plan("today", now.existing, network),
            marked_plan("kept", now.kept, network),
            *(saved_plan(scenario, network) for scenario in self._saved.values()),
        ]
        plans = {"best": Plan("best", PLANS["best"])} | {one.key: one for one in given if one.sites}
        today, proposal = self._pair_of(plans)
        if today and proposal.key == "best" and all(one.name != PROPOSAL for one in given):
            plans["best"] = Plan("best", PROPOSAL)
        return plans

    @cached_property
    def pair(self) -> Pair:
        """Today's network and the proposal. Every output takes its two plans from here."""
        return self._pair_of(self.plans)

    def _pair_of(self, plans: dict[str, Plan]) -> Pair:
        now = self.settings
        today = plans.get(now.baseline) if now.baseline != "best" else None
        today = today or plans.get("today")
        others = {key: plan for key, plan in plans.items() if plan != today}
        wanted = now.proposal if today and now.plan == today.key else now.plan
        return Pair(today, others.get(wanted, plans["best"]))

    @property
    def shown(self) -> Plan:
        """The one of `pair` that a view of a single plan examines."""
        today, proposal = self.pair
        return today if today and today.key == self.settings.plan else proposal

    @property
    def compared(self) -> tuple[Plan, Plan] | None:
        """Compare's two plans, which are `pair` until others are chosen. None with only one."""
        today, proposal = self.pair
        # A saved plan can be compared as it was saved, even if these data have none of its sites.
        plans = {key: Plan(key, one.name, ()) for key, one in self._saved.items()} | self.plans
        others = [plan for plan in plans.values() if plan != proposal]
        if not others:
            return None
        usual = today or (others[-1] if proposal.key == "best" else plans["best"])
        return plans.get(self.settings.a or "", usual), plans.get(self.settings.b or "", proposal)

    def as_saved(self, key: str) -> Scenario | None:
        """A saved plan with its own data and rules. None for one of `pair`, which has today's."""
        if any(plan and plan.key == key for plan in self.pair):
            return None
        return self._saved.get(key)

    def broken_rules(self, plan: Plan) -> dict[str, tuple[int, ...]]:
        """The required sites that a given plan lacks, and the forbidden ones that it has."""
        if plan.sites is None:
            return {}
        rules, sites = self.parameters, set(plan.sites)
        broken = {
            "required": tuple(site for site in rules.required if site not in sites),
            "forbidden": tuple(site for site in rules.forbidden if site in sites),
        }
        return {rule: rows for rule, rows in broken.items() if rows}

    def showing(self, key: str) -> "Study":
        """With this plan shown. It becomes the proposal, unless it is today's network."""
        today, proposal = self.pair
        if today and key == today.key:
            return self.changed(plan=key, proposal=proposal.key)
        return self.changed(plan=key, proposal="best", a=None, b=None)

    def comparing_with(self, key: str) -> "Study":
        """With this plan in place of today's network, also for the limits on new sites."""
        proposal = self.pair.proposal.key
        study = self.changed(
            baseline=key, plan="best" if proposal == key else proposal, proposal="best"
        )
        return study.changed(a=None, b=None)._following_today(self)

    @cached_property
    def _saved(self) -> dict[str, Scenario]:
        return {key_of(one): one for one in (*self.recalled, *self.scenarios)}

    # Changes of settings.

    def changed(self, **settings: Any) -> "Study":
        """With these settings. Raises `InputError` for a value that is out of its range."""
        now = self.settings
        if settings.get("miles", now.miles) != now.miles and self.unlimited.unit == "km":
            settings = _converted(now, KM_PER_MILE if now.miles else 1 / KM_PER_MILE) | settings
        return replace(self, settings=replace(now, **settings))

    def named(self, name: str) -> "Study":
        return replace(self, name=tidy_name(name))

    def in_country(self, country: str) -> "Study":
        """On the bundled towns of another country, where the old marks would mean nothing."""
        cleared = dict.fromkeys(SITE_LISTS, ()) | NO_FAILURE
        return self.changed(country=country, max_new=None, radius=None, **cleared)

    def with_sites(self, name: str, ids: Iterable[str]) -> "Study":
        """With these places in the list `name`, which is one of `SITE_LISTS`."""
        study = replace(self, settings=self.settings.with_sites(name, ids))
        if name != "existing":
            return study
        return study.changed(baseline="today", a=None, b=None)._following_today(self)

    def toggled(self, name: str, site: str) -> "Study":
        """With this place added to the list `name`, or taken out if it was there."""
        ids = getattr(self.settings, name)
        rest = [one for one in ids if one != site]
        return self.with_sites(name, rest if site in ids else [*ids, site])

    def _following_today(self, before: "Study") -> "Study":
        """With a limit on new sites, a move stays a move when today's network grows or shrinks."""
        was, now = (len(study.parameters.existing) for study in (before, self))
        if self.settings.max_new is None or not was:
            return self
        if not now:
            return self.changed(max_new=None)
        return self.changed(p=max(1, self.settings.p + now - was))

    def with_data(self, data: Network | None, original: Network | None = None) -> "Study":
        """With other data, on which every mark follows its place or else is dropped.

        A site that the new data mark as today's joins those, unless the old data marked it too
        and a person took it out. One whose mark has gone from the data leaves them.
        """
        study = replace(self, data=data, original=original)
        old, new = self.unlimited.places, study.unlimited.places
        rows = dict(zip(old.ids, same_sites(old, new).tolist(), strict=True))

        def followed(ids: Iterable[str]) -> list[str]:
            return [new.ids[rows[one]] for one in ids if rows.get(one, GONE) != GONE]

        lists = {name: followed(getattr(self.settings, name)) for name in SITE_LISTS}
        if filed := site_ids(study.unlimited, np.flatnonzero(new.existing)):
            was = followed(site_ids(self.unlimited, np.flatnonzero(old.existing)))
            lists["existing"] = [one for one in lists["existing"] if one in filed or one not in was]
            lists["existing"] += [one for one in filed if one not in was]
        study = study.changed(**lists)._following_today(self)
        is_same_map = (old.planar, old.schematic) == (new.planar, new.schematic)
        if not is_same_map or (same_places(old, new) == GONE).all():
            study = study.changed(circle=None, radius=None, closed=())
        return study.fitting_its_data()

    def fitting_its_data(self) -> "Study":
        """Without the settings that these data cannot honour, which would only give "no plan"."""
        data, now = self.unlimited, self.settings
        names = {event.name for event in data.instance.events}
        changes: dict[str, Any] = {
            "event": now.event if now.event in names else "",
            "what_if_only": [name for name in now.what_if_only if name in names],
        }
        if data.instance.opening_cost is None:
            changes |= {"budget": None, "goal": "trips" if now.goal == "cost" else now.goal}
        if data.roads is None:
            changes["closed"] = ()
        if data.places.schematic:
            changes["disaster_radius"] = None
        return self.changed(**changes)

    def with_events(self, events: Iterable[Event]) -> "Study":
        """With these events in place of the data's own. Make them on `unlimited`."""
        data = with_events(self.unlimited, events)
        is_usual = data.digest == replace(self, data=None).unlimited.digest
        return replace(self, data=None if is_usual else data).fitting_its_data()

    # Saved plans.

    def saving(self, scenario: Scenario, *, suggested: bool = False) -> "Study":
        """With this plan saved. A name that is taken gets a number, so nothing is overwritten.

        Saving the same plan again, as a double click does, changes nothing unless it is given a
        new name. A `suggested` name, which nobody typed, does not count as new.
        """
        if self._saved_already(scenario, any_name=suggested):
            return self
        name = free_name(scenario.name, [one.name for one in self.scenarios])
        return replace(self, scenarios=(*self.scenarios, replace(scenario, name=name)))

    def holding(self, scenario: Scenario) -> "Study":
        """With these sites shown, and staying put while settings change. New ones are saved."""
        for plan in (self.shown, *self.plans.values()):
            if plan.sites == scenario.open:
                return self.showing(plan.key)
        is_unnamed = scenario.name in (*PLANS.values(), self.plans["best"].name)
        name = suggested_name(scenario) if is_unnamed else scenario.name
        study = self.saving(replace(scenario, name=name))
        return study.showing(key_of(study.scenarios[-1]))

    def loading(self, scenarios: Iterable[Scenario]) -> "Study":
        """With those of the plans that it does not have yet."""
        study = self
        for scenario in scenarios:
            study = study.saving(scenario)
        return study

    def without(self, name: str) -> "Study":
        """Without this saved plan. Wherever it was shown, the usual plan takes its place."""
        gone = {key_of(one) for one in self.scenarios if one.name == name}
        return replace(
            self,
            settings=self.settings.taking(self.settings.choosing(gone), Settings()),
            scenarios=tuple(one for one in self.scenarios if one.name != name),
        )

    def with_plans_of(self, other: "Study") -> "Study":
        """With the name and the saved plans of `other`, which all tabs on a study share."""
        return replace(self, name=other.name, scenarios=other.scenarios)

    def standing_alone(self) -> "Study":
        """For a copy or a file, where recalled plans have to be saved like any other."""
        study = replace(self, recalled=())
        for plan in self.recalled:
            name = free_name(plan.name, [one.name for one in study.scenarios])
            named = replace(plan, name=name)
            study = replace(study, scenarios=(*study.scenarios, named)).changed(
                **dict.fromkeys(self.settings.choosing([key_of(plan)]), key_of(named))
            )
        return study

    def has_other_data(self, scenario: Scenario) -> bool:
        """Whether a saved plan was made on other data, so that reopening it is a choice."""
        return self._settings_for(scenario.network) is None

    def reopening(self, name: str, its_data: bool = False) -> "Study":
        """With a saved plan shown, under the settings and the failure that it was saved with.

        If it was made on other data, those replace the present ones only with `its_data`.
        Otherwise its sites and rules follow their places into the present data.
        """
        scenario = next((one for one in self.scenarios if one.name == name), None)
        if scenario is None:
            return self
        network, fitting = scenario.network, self._settings_for(scenario.network)
        study = replace(self, settings=fitting) if fitting else self._on(network)
        settings = study.settings.with_parameters(scenario.parameters, network)
        study = replace(study, settings=settings.with_failure(scenario.failure, network)).changed(
            question="what-if" if scenario.failure else "plan",
            within=settings.within if scenario.reach is None else scenario.reach,
            baseline="today",
        )
        if not fitting and not its_data:
            carried = study.with_data(self.unlimited).settings
            own = (
                "country",
                "towns",
                "costs",
                "capacity",
                "what_if_only",
                "miles",
                "existing",
                "kept",
            )
            study = replace(self, settings=carried.taking(own, self.settings))
        # Under the reach goal many plans tie, and solving again could give another.
        elif is_optimal(scenario.outcome) and scenario.parameters.within is None:
            return study.showing("best")
        return study.showing(key_of(scenario))

    def _on(self, network: Network) -> "Study":
        """On the data of a saved plan."""
        study = self.with_data(network)
        for data in (None, network):
            if settings := replace(study, data=data)._settings_for(network):
                return replace(study, data=data, settings=settings)
        return study

    def _settings_for(self, network: Network) -> Settings | None:
        """Settings under which this study's data are that very network, if there are any."""
        count, limits = len(network.places.ids), network.instance.capacity
        threats = {event.name for event in network.instance.events}
        values: dict[str, Any] = {
            "currency": network.currency,
            "period": network.period,
            "miles": network.unit == "mi",
            "what_if_only": [event.name for event in self.events if event.name not in threats],
        }
        if self.data is None and network.bundled:
            country = network.bundled.rpartition("-")[0]
            values |= {
                "country": country,
                "towns": max(count, FEWEST_TOWNS),
                "costs": network.cost_source,
            }
        for capacity in (None,) if limits is None else (None, float(limits.min())):
            with suppress(InputError):
                settings = replace(self.settings, capacity=capacity, **values)
                if replace(self, settings=settings).network.digest == network.digest:
                    return settings
        return None

    def _saved_already(self, scenario: Scenario, *, any_name: bool) -> bool:
        named = re.compile(rf"{re.escape(scenario.name)}( \(\d+\))?")
        return any(
            (any_name or named.fullmatch(one.name)) and contents_of(one) == contents_of(scenario)
            for one in self.scenarios
        )


def suggested_name(scenario: Scenario) -> str:
    """A name for a plan that has none of its own."""
    parameters, sites = scenario.parameters, len(scenario.open)
    name = f"{sites} site{'s' * (sites != 1)}, ϱ {parameters.rho:g}, k {parameters.k}"
    return name if parameters.disaster_radius is None else f"{name}, regional disaster"


def tidy_name(name: str) -> str:
    """A typed name on one line. Raises `InputError` if it is too long."""
    tidy = " ".join(name.encode(errors="replace").decode().split())
    if len(tidy) > LONGEST_NAME:
        raise InputError(
            f"That name has {len(tidy):,} characters. Shorten it to {LONGEST_NAME} or fewer."
        )
    return tidy


def free_name(wanted: str, taken: Collection[str]) -> str:
    """`wanted`, with a number after it if it is taken."""
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    return next(name for name in names if name not in taken)


def _converted(settings: Settings, factor: float) -> dict[str, float]:
    """The settings that are in the unit of a trip, once trips are multiplied by `factor`."""
    factors = {"within": factor, "penalty": factor, "rate": 1 / factor}
    values = {name: getattr(settings, name) for name in factors}
    return {name: float(f"{one * factors[name]:.9g}") for name, one in values.items() if one}


# These two are cached, because other caches know a network by its identity.
_in_miles = per_network()(in_miles)


@per_network(8)
def _as_set(
    network: Network, capacity: float | None, left_out: frozenset[str], currency: str, period: str
) -> Network:
    network = network if capacity is None else with_capacity(network, capacity)
    events = tuple(event for event in network.instance.events if event.name not in left_out)
    instance = replace(network.instance, events=events) if left_out else network.instance
    return replace(network, instance=instance, currency=currency, period=period)
