"""A study's plans: the best one, today's network, and those that were saved under a name."""

import hashlib
from collections.abc import Iterable
from typing import NamedTuple

from dashboard.study.memo import per_network
from dashboard.study.recognition import same_sites
from dashboard.study.settings import candidates, site_rows
from solver.places import Network
from solver.scenarios import Scenario

# The plans that need no saving, by key. Only a link or a study of an earlier version has the last.
PLANS = {"best": "Best plan", "today": "Today's network", "kept": "Unsaved plan"}
PROPOSAL = "Proposal"


class Plan(NamedTuple):
    """Open sites with a name. The study's settings evaluate them, but move only the best plan's.

    Attributes:
        key: What the settings and the address call it.
        sites: Rows of the study's network. None for the best plan, which has to be solved for.
        missing: How many more sites it has, which are no candidates in the present data.
    """

    key: str
    name: str
    sites: tuple[int, ...] | None = None
    missing: int = 0


class Pair(NamedTuple):
    """The two plans that every view, slide and download shows. There may be no `today`."""

    today: Plan | None
    proposal: Plan


def marked_plan(key: str, ids: Iterable[str], network: Network) -> Plan:
    """Today's network or the unsaved plan, from the ids that the settings have for it."""
    ids = tuple(ids)
    sites = site_rows(network, ids)
    return Plan(key, PLANS[key], sites, len(ids) - len(sites))


def saved_plan(scenario: Scenario, network: Network) -> Plan:
    """A saved plan on this network, which need not be the one that it was made on."""
    rows = same_sites(scenario.network.places, network.places)[list(scenario.open)]
    sites = tuple(sorted(set(rows.tolist()) & set(candidates(network).values())))
    return Plan(key_of(scenario), scenario.name, sites, len(scenario.open) - len(sites))


@per_network()
def key_of(scenario: Scenario) -> str:
    """A saved plan's key. Another plan that later takes its name has another.

    Addresses hold these keys, so they depend only on values that are stored as they are.
    """
    ids, outcome = scenario.network.places.ids, scenario.outcome
    sites = [[ids[row] for row in rows] for rows in (scenario.open, scenario.failed)]
    facts = scenario.name, sites, float(outcome.normal_cost), float(outcome.worst_cost)
    return f"saved-{hashlib.sha256(ascii(facts).encode()).hexdigest()[:10]}"


def contents_of(scenario: Scenario) -> tuple:
    """All that tells two saved plans apart, but for their names."""
    today = scenario.today and scenario.today.open
    shown = scenario.open, scenario.failed, scenario.hazard, today, scenario.reach
    return scenario.network.digest, scenario.parameters, *shown
