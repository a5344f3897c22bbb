"""Everything that a person can choose on the page, as one value."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from dashboard.study.failure import chosen_failure, usual_radius
from dashboard.study.memo import per_network
from solver import Parameters
from solver.model.failure import Circle, Failure, Point
from solver.places import Network
from solver.scenarios import Scenario

RULES = ("required", "forbidden", "protected")
SITE_LISTS = (*RULES, "existing", "kept", "failed")
PLANS = {"best": "Best plan", "today": "Today's network", "kept": "Kept plan"}
VIEWS = {"normal": "Normal day", "worst": "Worst case", "both": "Side by side"}
COSTS = {"driving": "Driving minutes (estimated)", "straight": "Straight-line km"}
CURVES = {"rho": "Weight (ϱ)", "p": "Sites (p)", "k": "Failures (k)"}
GOALS = {"trips": "Short trips", "reach": "Within reach"}
TOOLS = {"site": "Fail sites", "circle": "Place a circle", "road": "Close roads"}
# Each tab's questions. It opens on the first.
TABS = {
    "Plan": {"plan": "Where to open", "network": "Today's network", "rules": "Rules"},
    "Stress test": {
        "what-if": "What if?",
        "weak-points": "Weak points",
        "who-suffers": "Who suffers?",
        "harden": "Harden",
    },
    "Trade-offs": {
        "trade-offs": "Curves",
        "moves": "Moves",
        "budget": "Budget",
        "fewest": "Fewest sites",
        "robustness": "Robust or classic?",
    },
    "Compare": {"compare": "Compare"},
    "Solver": {"solver": "Solver"},
    "Data": {"data": "Data"},
}
TAB_OF = {question: tab for tab, questions in TABS.items() for question in questions}
# Where a person is looking. These are neither stored nor undone.
NAVIGATION = ("question", "view", "curve", "tool", "slide", "everyone", "streets")
# With these, a plan shows its worst case.
NO_FAILURE: dict[str, Any] = {"failed": (), "circle": None, "closed": ()}
USUAL_REACH = 30.0


@dataclass(frozen=True)
class Settings:
    """The defaults are the published example.

    Sites are place ids, not rows, so that they keep their meaning when the data changes.
    `existing` is today's network, and `plan` says which plan is in hand. `everyone` shows slides
    and comparisons with θ at 0, without changing their plans. `circle` is a centre, and `closed`
    has a point on each closed road. `by` is the column that groups the places.
    """

    p: int = 8
    rho: float = 0.25
    k: int = 2
    theta: float = 1.0
    towns: int = 40
    costs: str = "driving"
    capacity: float | None = None
    penalty: float | None = None
    max_new: int | None = None
    budget: float | None = None
    goal: str = "trips"
    within: float | None = None
    share: float = 0.95
    method: str = "auto"
    subproblem: str = "dual"
    backend: str = "HiGHS"
    time_limit: float = 120.0
    gap: float = 1e-4
    required: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    protected: tuple[str, ...] = ()
    existing: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()
    plan: str = "best"
    failed: tuple[str, ...] = ()
    circle: Point | None = None
    radius: float | None = None
    circle_roads: bool = False
    closed: tuple[Point, ...] = ()
    harden: int = 1
    by: str = ""
    question: str = "plan"
    view: str = "worst"
    curve: str = "rho"
    tool: str = "site"
    slide: int = 0
    everyone: bool = False
    streets: bool = False

    def parameters(self, network: Network) -> Parameters:
        sites = {name: site_rows(network, getattr(self, name)) for name in (*RULES, "existing")}
        reach = USUAL_REACH if self.within is None else self.within
        return Parameters(
            self.p,
            self.rho,
            self.k,
            self.theta,
            self.penalty,
            max_new=self.max_new,
            budget=self.budget,
            within=reach if self.goal == "reach" else None,
            **sites,
        )

    def failure(self, network: Network, scenarios: Iterable[Scenario] = ()) -> Failure:
        circle = None
        if self.circle is not None:
            radius = usual_radius(network) if self.radius is None else self.radius
            circle = Circle(*self.circle, radius, self.circle_roads)
        sites = site_rows(network, self.failed)
        return chosen_failure(network, sites, circle, self.closed, scenarios)

    def with_failure(self, failure: Failure, network: Network) -> "Settings":
        circle, roads = failure.circle, failure.roads
        return replace(
            self,
            failed=site_ids(network, failure.sites),
            circle=None if circle is None else (circle.latitude, circle.longitude),
            radius=self.radius if circle is None else circle.radius,
            circle_roads=self.circle_roads if circle is None else circle.closes_roads,
            closed=tuple(road.blocks[0] for road in roads if road.blocks),
            tool="road" if roads else "circle" if circle else "site",
        )

    def with_parameters(self, parameters: Parameters, network: Network) -> "Settings":
        """Parameters that know of no existing sites leave today's network as it is."""
        values: dict[str, Any] = vars(parameters) | {
            **{rule: site_ids(network, getattr(parameters, rule)) for rule in RULES},
            "existing": site_ids(network, parameters.existing) or self.existing,
            "goal": "trips" if parameters.within is None else "reach",
            "within": self.within if parameters.within is None else parameters.within,
        }
        return replace(self, **values)

    def with_sites(self, name: str, ids: Iterable[str]) -> "Settings":
        """Set one list of sites. Requiring a site lifts its ban, and the other way round."""
        changes: dict[str, Any] = {name: tuple(ids)}
        if rival := {"required": "forbidden", "forbidden": "required"}.get(name):
            changes[rival] = tuple(one for one in getattr(self, rival) if one not in changes[name])
        return replace(self, **changes)

    def toggled(self, name: str, site: str) -> "Settings":
        ids = getattr(self, name)
        rest = [one for one in ids if one != site]
        return self.with_sites(name, rest if site in ids else [*ids, site])

    def looking_like(self, other: "Settings") -> "Settings":
        """These settings, on the tab, view and slide of `other`."""
        return replace(self, **{name: getattr(other, name) for name in NAVIGATION})


@per_network()
def candidates(network: Network) -> dict[str, int]:
    """The row of each candidate site, by place id."""
    return {network.places.ids[site]: int(site) for site in network.instance.sites}


def site_rows(network: Network, ids: Iterable[str]) -> tuple[int, ...]:
    """The rows of those ids that are candidate sites in this network, in ascending order."""
    rows = candidates(network)
    return tuple(sorted(rows[one] for one in ids if one in rows))


def site_ids(network: Network, rows: Iterable[int]) -> tuple[str, ...]:
    return tuple(network.places.ids[row] for row in rows)
