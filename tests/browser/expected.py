"""What the page should show, worked out with the library, which is tested against brute force."""

from solver import Parameters, solve
from solver.places import bundled_network

NETWORK = bundled_network(40)


def row(name):
    return NETWORK.places.names.index(name)


def place_id(name):
    return NETWORK.places.ids[row(name)]


def names(sites, network=NETWORK):
    return {network.places.names[site] for site in sites}


def best(network=NETWORK, **settings):
    return solve(network.instance, Parameters(**settings))


def assert_drawn(plan_map, outcome, network=NETWORK):
    """The map shows this outcome under failure. It waits for a map that is still being drawn."""
    from playwright.sync_api import expect

    down = set(outcome.failed) & set(outcome.open)
    wanted = {
        "open": set(outcome.open) - down,
        "failed": down,
        "struck": set(outcome.failed) - down,
    }
    for kind, sites in wanted.items():
        for name in names(sites, network):
            plan_map.frame.locator(f".mark.{kind}[data-name='{name}']").wait_for()
        expect(plan_map.marks(kind)).to_have_count(len(sites))
