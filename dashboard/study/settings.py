"""Everything that a person can choose on the page, as one value."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from dashboard.study.failure import chosen_failure, usual_radius
from dashboard.study.memo import per_network
from dashboard.study.navigation import COLOURS, CURVES, QUESTIONS, TOOLS, VIEWS
from solver import InputError
from solver.model.failure import Circle, Event, Failure, Point
from solver.model.parameters import Parameters, SearchOptions
from solver.model.settings import (
    Choice,
    Kind,
    Number,
    Sites,
    Switch,
    Text,
    WholeNumber,
    check_settings,
    declarations,
    setting,
)
from solver.places import HOME, Network, bundled_count, bundled_network, country_key
from solver.scenarios import Scenario

RULES = ("required", "forbidden", "protected")
COSTS = {"driving": "Driving minutes (estimated)", "straight": "Straight-line km"}
GOALS = {"trips": "Short trips", "reach": "Within reach", "cost": "Lowest total cost"}
FEWEST_TOWNS = 5
USUAL_REACH = 30.0
# The setting of the model that a goal switches on, and its value until a person gives one.
_OF_GOAL = {"reach": ("within", USUAL_REACH), "cost": ("rate", 1.0)}
# Where a person is looking. These are in the address, but are neither stored nor undone.
NAVIGATION = (
    "question",
    "view",
    "colour",
    "curve",
    "tool",
    "slide",
    "finding",
    "everyone",
    "a",
    "b",
)
# These belong to one machine. A link must never switch on street tiles, which reach another host.
LOCAL = ("backend", "streets")
# With these, a plan shows its worst case.
NO_FAILURE: dict[str, Any] = {"failed": (), "circle": None, "closed": (), "event": ""}


class Texts(Kind):
    """Several texts, each once, in the order given. A link repeats its parameter for each."""

    @property
    def expected(self) -> str:
        return "a list of texts"

    def accept(self, value: Any) -> Any:
        if isinstance(value, str):
            raise TypeError(value)
        return tuple(dict.fromkeys(map(Text().accept, value)))


class PlaceIds(Texts):
    """Places by id. Unlike rows, ids keep their meaning when the number of towns changes."""


class Position(Kind):
    """A point on the map, or y and x on a plane."""

    @property
    def expected(self) -> str:
        return "a latitude and a longitude, such as 48.7,19.1"

    def accept(self, value: Any) -> Any:
        north, east = map(Number(-math.inf).accept, value)
        return north, east

    def parse(self, text: str) -> Any:
        return self.accept(map(float, text.split(",")))

    def write(self, value: Any) -> str:
        return ",".join(map(Number().write, value))


class Positions(Kind):
    @property
    def expected(self) -> str:
        return "latitudes and longitudes, such as 47.18,9.53;47.12,9.52"

    def accept(self, value: Any) -> Any:
        return tuple(map(Position().accept, value))

    def parse(self, text: str) -> Any:
        return tuple(map(Position().parse, filter(None, text.split(";"))))

    def write(self, value: Any) -> str:
        return ";".join(map(Position().write, value))


class Country(Kind):
    """A country with bundled towns, kept as its key."""

    @property
    def expected(self) -> str:
        return "a country's English name or ISO code, such as hungary or US"

    def accept(self, value: Any) -> Any:
        return country_key(value)


class PlanKey(Kind):
    """The key of one of a study's plans: see `dashboard.study.plans`."""

    @property
    def expected(self) -> str:
        return "one of: best, today, kept, or a saved plan's key"

    def accept(self, value: Any) -> Any:
        if not re.fullmatch(r"best|today|kept|saved-[0-9a-f]+", value):
            raise ValueError(value)
        return value


def _on_the_page(owner: type, name: str, kind: Kind, default: Any) -> Any:
    """A setting of the library that the page holds in another form."""
    declared = declarations(owner)[name]
    return setting(kind, default, declared.label, declared.help)


@dataclass(frozen=True, kw_only=True)
class Settings(Parameters, SearchOptions):
    """The library's settings, and after them the page's own. Each is explained by its declaration.

    A setting that is declared here, in `Parameters` or in `SearchOptions` is in links, the store
    and the study file with no further code. Sites are place ids here, so give the solver
    `parameters(network)` and never this value itself.

    Raises:
        InputError: A value is out of its range.
    """

    required: tuple[Any, ...] = _on_the_page(Parameters, "required", PlaceIds(), ())
    forbidden: tuple[Any, ...] = _on_the_page(Parameters, "forbidden", PlaceIds(), ())
    protected: tuple[Any, ...] = _on_the_page(Parameters, "protected", PlaceIds(), ())
    existing: tuple[Any, ...] = _on_the_page(Parameters, "existing", PlaceIds(), ())
    # A shared server needs every search to end.
    time_limit: float = _on_the_page(SearchOptions, "time_limit", Number(1, 86_400), 120.0)

    country: str = setting(Country(), HOME, "Country", "Whose largest towns are shown.")
    towns: int = setting(
        WholeNumber(FEWEST_TOWNS),
        40,
        "Number of towns",
        "The country's largest towns. Each needs service, and each could host a site.",
    )
    costs: str = setting(
        Choice(COSTS),
        "driving",
        "Cost of a trip",
        "Driving minutes are an estimate from the main roads, not from a route planner.",
    )
    capacity: float | None = setting(
        Number(0),
        None,
        "Capacity of every site",
        "The most demand that one site can serve. It replaces any capacities in the data. "
        "Solving takes longer with capacities.",
    )
    goal: str = setting(Choice(GOALS), "trips", "Goal", "What the best plan is best at.")
    share: float = setting(
        Number(0, 1), 0.95, "Share within reach", "The share of all demand to keep within reach."
    )
    harden: int = setting(
        WholeNumber(0), 1, "Sites to protect", "How many of the plan's sites can be made safe."
    )
    by: str = setting(Text(), "", "Group by", "The column that groups the places.")
    currency: str = setting(Text(), "", "Currency", "The sign or code of money, such as € or USD.")
    period: str = setting(
        Text(), "", "Period", "The time that the demand and the site costs cover, such as year."
    )
    miles: bool = setting(Switch(), False, "Show miles", "Shows kilometres as miles.")
    what_if_only: tuple[str, ...] = setting(
        Texts(), (), "Not planned against", "The events that the worst case leaves out."
    )
    forecasts: tuple[str, ...] = setting(
        Texts(), (), "Also try as the demand", "Further columns that Choices tries as the demand."
    )

    title: str = setting(Text(), "", "Title", "That of the slides and the downloads.")
    author: str = setting(Text(), "", "Author", "Who sends the downloads.")
    note: str = setting(Text(), "", "Note", "A few words to their reader.")

    plan: str = setting(PlanKey(), "best", "Plan shown", "The plan that the views examine.")
    baseline: str = setting(
        PlanKey(), "today", "Compare with", "The plan that stands for today's network."
    )
    proposal: str = setting(
        PlanKey(), "best", "Proposal", "The proposal, while today's network is the plan shown."
    )
    kept: tuple[str, ...] = setting(
        PlaceIds(), (), "Unsaved plan", "The sites of a plan that a link brought."
    )

    # The failure being shown, as a link gives it. `failure` makes it the library's one value.
    failed: tuple[str, ...] = setting(
        PlaceIds(), (), "Sites that are down", "They fail in place of the worst case."
    )
    circle: tuple[float, float] | None = setting(Position(), None, "Circle", "The circle's centre.")
    radius: float | None = setting(
        Number(0), None, "Radius", "That of the circle. Unless given, a tenth of the data's extent."
    )
    circle_roads: bool = setting(Switch(), False, "Close its roads", "Closes the circle's roads.")
    closed: tuple[Point, ...] = setting(
        Positions(), (), "Roads that are closed", "A point on each closed road."
    )
    event: str = setting(Text(), "", "Event", "The name of the event that is shown.")

    question: str = setting(Choice(QUESTIONS), "plan", "View", "The view that is open.")
    view: str = setting(Choice(VIEWS), "worst", "Map", "Which day the map shows.")
    colour: str | None = setting(Choice(COLOURS), None, "Colour by", "What Plan's map shows.")
    curve: str = setting(Choice(CURVES), "rho", "Curve", "The setting that a curve varies.")
    tool: str = setting(Choice(TOOLS), "site", "What goes wrong", "What a click on the map does.")
    slide: int = setting(WholeNumber(0), 0, "Slide", "From 1 on, the presentation is open.")
    finding: str = setting(
        Text(), "", "Finding", "What the slide is about. It overrides its number."
    )
    everyone: bool = setting(
        Switch(), False, "Everyone counted", "Shows every plan with θ at 0, and changes none."
    )
    a: str | None = setting(PlanKey(), None, "Plan A", "The first plan in Compare.")
    b: str | None = setting(PlanKey(), None, "Plan B", "The second plan in Compare.")
    streets: bool = setting(
        Switch(),
        False,
        "Street map (uses the internet)",
        "Fetches map tiles from openstreetmap.org, which then sees the area that you view.",
    )

    def __post_init__(self) -> None:
        # Rules may contradict p here, so that the page can show them and one can be lifted.
        check_settings(self)

    def bundled(self) -> Network:
        """The bundled towns that these settings name. Only Slovakia has driving minutes."""
        count = min(self.towns, bundled_count(self.country))
        return bundled_network(count, self.costs if self.country == HOME else None, self.country)

    def parameters(self, network: Network) -> Parameters:
        """The model's settings on this network. Raises `InputError` if the rules conflict."""
        values = {name: getattr(self, name) for name in declarations(Parameters)}
        values |= {name: site_rows(network, values[name]) for name in _MODEL_SITES}
        for goal, (name, usual) in _OF_GOAL.items():
            wanted = usual if values[name] is None else values[name]
            values[name] = wanted if goal == self.goal else None
        return Parameters(**values)

    def with_parameters(self, parameters: Parameters, network: Network) -> "Settings":
        """The reverse of `parameters`. Those that know of no existing sites leave today's alone."""
        values = {name: getattr(parameters, name) for name in declarations(Parameters)}
        values |= {name: site_ids(network, values[name]) for name in _MODEL_SITES}
        values |= {"existing": values["existing"] or self.existing, "goal": "trips"}
        for goal, (name, _) in _OF_GOAL.items():
            if values[name] is None:
                del values[name]
            else:
                values["goal"] = goal
        return replace(self, **values)

    def failure(
        self, network: Network, events: Iterable[Event], scenarios: Iterable[Scenario]
    ) -> Failure:
        """The chosen failure on this network. Saved `scenarios` may know its closed roads."""
        circle = None
        if self.circle is not None and not network.places.schematic:
            radius = usual_radius(network) if self.radius is None else self.radius
            circle = Circle(*self.circle, radius, self.circle_roads)
        sites = site_rows(network, self.failed)
        event = next((one for one in events if one.name == self.event), None)
        return replace(chosen_failure(network, sites, circle, self.closed, scenarios), event=event)

    def with_failure(self, failure: Failure, network: Network) -> "Settings":
        """The reverse of `failure`."""
        circle, roads = failure.circle, failure.roads
        return replace(
            self,
            failed=site_ids(network, failure.sites),
            circle=None if circle is None else (circle.latitude, circle.longitude),
            radius=self.radius if circle is None else circle.radius,
            circle_roads=self.circle_roads if circle is None else circle.closes_roads,
            closed=tuple(road.blocks[0] for road in roads if road.blocks),
            event="" if failure.event is None else failure.event.name,
            tool="road" if roads else "circle" if circle else "site",
        )

    def with_sites(self, name: str, ids: Iterable[str]) -> "Settings":
        """Set one list of sites. Requiring a site lifts its ban, and the other way round."""
        changes: dict[str, Any] = {name: tuple(ids)}
        if rival := {"required": "forbidden", "forbidden": "required"}.get(name):
            changes[rival] = tuple(one for one in getattr(self, rival) if one not in changes[name])
        return replace(self, **changes)

    def choosing(self, plans: Collection[str]) -> list[str]:
        """The names of the settings that choose one of these plans, which are given by key."""
        return [name for name in PLAN_CHOICES if getattr(self, name) in plans]

    def taking(self, names: Iterable[str], other: "Settings") -> "Settings":
        """These settings, with the values that `other` has for `names`."""
        return replace(self, **{name: getattr(other, name) for name in names})

    def looking_like(self, other: "Settings") -> "Settings":
        """These settings, on the tab, view and slide of `other`."""
        return self.taking((*NAVIGATION, "streets"), other)


def _of_kind(owner: type, kind: type[Kind]) -> tuple[str, ...]:
    return tuple(name for name, one in declarations(owner).items() if isinstance(one.kind, kind))


SITE_LISTS = _of_kind(Settings, PlaceIds)
PLAN_CHOICES = _of_kind(Settings, PlanKey)
_MODEL_SITES = _of_kind(Parameters, Sites)


def parameters_record(network: Network, parameters: Parameters) -> dict[str, Any]:
    """Every setting of the model as JSON, with sites by id and the M that was used."""
    values = {name: getattr(parameters, name) for name in declarations(Parameters)}
    if parameters.penalty is None:
        values["penalty"] = network.instance.default_penalty
    return values | {name: list(site_ids(network, values[name])) for name in _MODEL_SITES}


@per_network()
def candidates(network: Network) -> dict[str, int]:
    """The row of each candidate site, by place id."""
    return {network.places.ids[site]: int(site) for site in network.instance.sites}


def site_rows(network: Network, ids: Iterable[str]) -> tuple[int, ...]:
    """The rows of those ids that are candidate sites in this network, in ascending order."""
    rows = candidates(network)
    return tuple(sorted(rows[one] for one in ids if one in rows))


def site_ids(network: Network, rows: Iterable[int]) -> tuple[str, ...]:
    """The ids of these rows."""
    return tuple(network.places.ids[row] for row in rows)


def explained(error: Exception, names: Sequence[str] | None = None) -> str:
    """An error in the page's terms: settings by their controls' labels, and places by name."""
    if not isinstance(error, InputError):
        return str(error)
    labels = {name: f"“{declared.label}”" for name, declared in declarations(Settings).items()}
    return error.worded(lambda name: labels.get(name, name), names)
