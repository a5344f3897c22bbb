"""Which data the page shows: the bundled towns or a person's own."""

from dataclasses import replace
from functools import lru_cache

from dashboard.page import state
from dashboard.page.own_data import own_network, use_network
from dashboard.study import link
from dashboard.study.settings import Settings
from dashboard.views.wording.numbers import counted
from solver.places import Network, bundled_network, with_capacity
from solver.scenarios import Scenario


def is_own() -> bool:
    return own_network() is not None


def bundled(settings: Settings) -> Network:
    return bundled_network(settings.towns, settings.costs)


def current_network() -> Network:
    tab = state.tab()
    network = own_network() or bundled(tab.settings)
    sites = len(network.instance.sites)
    # New data should not begin with an error. A p that a person chose for it is left alone.
    if tab.data not in (None, network.digest) and tab.settings.p > sites:
        state.change(p=max(1, sites // 2))
        tab.notices = [f"These data have {counted(sites, 'candidate site')}, so p was lowered."]
    tab.data = network.digest
    return _limited(network, tab.settings.capacity)


def restore(scenario: Scenario) -> None:
    """Put the scenario's data and settings on the page."""
    network, settings = scenario.network, state.tab().settings
    settings = replace(settings.with_parameters(scenario.parameters, network), capacity=None)
    as_bundled = _as_bundled(network, settings)
    use_network(None if as_bundled else network)
    state.tab().data = None
    state.adopt(as_bundled or settings)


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
    return same if _limited(bundled(same), capacity).digest == network.digest else None


@lru_cache(maxsize=4)
def _limited(network: Network, capacity: float | None) -> Network:
    # Cached, because other caches know a network by its identity.
    return network if capacity is None else with_capacity(network, capacity)
