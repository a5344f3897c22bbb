"""Everything that a person can choose on the page, as one value."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from solver import Parameters
from solver.places import Network

RULES = ("required", "forbidden", "protected")
VIEWS = {"normal": "Normal day", "worst": "Worst case", "both": "Side by side"}
COSTS = {"driving": "Driving minutes (estimated)", "straight": "Straight-line km"}
CURVES = {"rho": "Which weight (ϱ)?", "p": "Sites (p)", "k": "Failures (k)"}
QUESTIONS = {
    "plan": "Plan",
    "what-if": "What if?",
    "rules": "Rules",
    "network": "Our network",
    "robustness": "Robustness",
    "trade-offs": "Trade-offs",
    "weak-points": "Weak points",
    "who-suffers": "Who suffers?",
    "compare": "Compare",
    "solver": "Solver",
    "data": "Data",
}


@dataclass(frozen=True)
class Settings:
    """The defaults are the published example.

    Sites are place ids, not rows, so that they keep their meaning when the data changes.
    """

    p: int = 8
    rho: float = 0.25
    k: int = 2
    theta: float = 1.0
    towns: int = 40
    costs: str = "driving"
    capacity: float | None = None
    penalty: float | None = None
    method: str = "auto"
    subproblem: str = "dual"
    backend: str = "HiGHS"
    time_limit: float = 120.0
    gap: float = 1e-4
    required: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    protected: tuple[str, ...] = ()
    question: str = "plan"
    view: str = "worst"
    failed: tuple[str, ...] = ()
    open: tuple[str, ...] = ()
    curve: str = "rho"
    within: float | None = None
    streets: bool = False
    slide: int = 0

    def parameters(self, network: Network) -> Parameters:
        rules = {rule: site_rows(network, getattr(self, rule)) for rule in RULES}
        return Parameters(self.p, self.rho, self.k, self.theta, self.penalty, **rules)

    def with_parameters(self, parameters: Parameters, network: Network) -> "Settings":
        ids = network.places.ids
        values: dict[str, Any] = vars(parameters) | {
            rule: tuple(ids[site] for site in getattr(parameters, rule)) for rule in RULES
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


@lru_cache(maxsize=4)
def candidates(network: Network) -> dict[str, int]:
    """The row of each candidate site, by place id."""
    return {network.places.ids[site]: int(site) for site in network.instance.sites}


def site_rows(network: Network, ids: Iterable[str]) -> tuple[int, ...]:
    """The rows of those ids that are candidate sites in this network."""
    rows = candidates(network)
    return tuple(rows[one] for one in ids if one in rows)
