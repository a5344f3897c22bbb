"""What a scenario is reported with: its title, today's network, its reach and its groups."""

from dataclasses import replace

from dashboard.views.gains import beyond
from dashboard.views.wording import is_worst_case, listing, plain
from solver import InputError, evaluate
from solver.analysis import Breakdown, Hardship, by_group, usual_reach, who_suffers
from solver.places import Network
from solver.scenarios import Scenario

_UNNAMED = "Facility plan"
_MOST_GROUPS = 100
_MOST_LISTED = 12
_MOST_HIT = 10


def title_of(scenario: Scenario) -> str:
    """The study's name. The title of a user's data is a file's name, which is no use to a board."""
    network = scenario.network
    if scenario.name and scenario.name != network.title:
        return scenario.name
    return network.title if network.bundled else _UNNAMED


def with_today(scenario: Scenario) -> Scenario:
    """The scenario with today's network priced, if its parameters name one that can be."""
    network, parameters = scenario.network, scenario.parameters
    if scenario.today is not None or not parameters.existing:
        return scenario
    try:
        return replace(scenario, today=evaluate(network.instance, parameters, parameters.existing))
    except InputError:  # today's sites cannot hold the demand
        return scenario


def today_sites(scenario: Scenario) -> tuple[int, ...]:
    return tuple(scenario.parameters.existing) if scenario.today is None else scenario.today.open


def reach_of(scenario: Scenario) -> float:
    """The chosen reach, or else the goal's, or else a round one."""
    chosen = scenario.parameters.within if scenario.reach is None else scenario.reach
    return usual_reach(scenario.outcome, scenario.network.unit) if chosen is None else chosen


def seeks_lower_share(scenario: Scenario) -> bool:
    """Whether to look for the failure that is worst for a reach. With capacities it takes long."""
    by_trips = scenario.parameters.within is None
    return (
        by_trips and scenario.network.instance.capacity is None and is_worst_case(scenario.outcome)
    )


def grouping_columns(network: Network) -> list[str]:
    """The columns that sort the places into a few groups, the coarsest first."""
    count = network.places.count
    groups = {header: len(set(cells[:count])) for header, cells in network.places.columns.items()}
    few = [header for header, size in groups.items() if 2 <= size <= min(count / 2, _MOST_GROUPS)]
    return sorted(few, key=groups.__getitem__)


def column_named(network: Network, wanted: str, asker: str = "by") -> str:
    """The header of a column of the places, given in any case and with or without accents."""
    count = network.places.count
    headers = [header for header, cells in network.places.columns.items() if any(cells[:count])]
    if wanted in headers:
        return wanted
    for header in headers:
        if plain(header) == plain(wanted):
            return header
    advice = "Add such a column to the places file."
    if headers:
        advice = f"Choose one of: {listing([f'{header!r}' for header in headers], _MOST_LISTED)}."
    raise InputError(f"{asker} is '{wanted}', but the places have no such extra column. {advice}")


def breakdown_of(scenario: Scenario, column: str) -> Breakdown:
    return by_group(scenario.outcome, scenario.network.places.columns[column], reach_of(scenario))


def hardship_of(scenario: Scenario) -> Hardship:
    """Who suffers. When the goal is a reach, only places that are pushed beyond it are hit."""
    outcome, reach = scenario.outcome, reach_of(scenario)
    if scenario.parameters.within is None:
        return who_suffers(outcome, reach)
    found = who_suffers(outcome, reach, len(outcome.normal.demand))
    pushed = beyond(outcome.scenario, reach) - beyond(outcome.normal, reach)
    hit = sorted(
        (one for one in found.hardest_hit if pushed[one.client] > 0),
        key=lambda one: -pushed[one.client],
    )
    return replace(found, hardest_hit=tuple(hit[:_MOST_HIT]))
