"""Small studies for the tests."""

from dataclasses import replace

from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver import evaluate
from solver.places import build_network, bundled_network


def own_data(count=6):
    """With driving minutes, so that there is a matrix to store."""
    towns = bundled_network(count).places
    ids = tuple(f"depot {row}" for row in range(count))
    places = replace(towns, ids=ids, demand=towns.demand[::-1].copy())
    return build_network(places, "driving", "depots.csv")


def saving(study, name, sites=(0, 1)):
    outcome = evaluate(study.network.instance, study.parameters, sites)
    return study.saving(study.striking(study.scenario(name, outcome)))


def full_study():
    settings = Settings(p=3, k=1, theta=0.5, within=45, existing=("depot 0", "depot 2"))
    study = saving(Study("Žilina depots", own_data(), settings), "Today", (0, 2))
    study = study.keeping((1, 3, 4)).changed(failed=("depot 3",), protected=("depot 1",))
    return saving(study, "Proposal", (1, 3, 4))


def essence(study):
    """All that must come back, as values that compare."""
    scenarios = [
        (one.name, one.network.digest, one.parameters, one.open, one.failed, one.reach)
        for one in study.scenarios
    ]
    return study.name, study.data and study.data.digest, study.settings, scenarios


def assert_is_the_first_sample(study):
    """What `full_study` was when the version 1 samples were written."""
    now = study.settings
    assert (study.name, now.p, now.k, now.theta, now.within) == ("Žilina depots", 3, 1, 0.5, 45)
    assert study.given_plans == {"today": (0, 2), "kept": (1, 3, 4)}
    assert (study.hand, study.failure.sites, now.protected) == ("kept", (3,), ("depot 1",))
    assert study.data.places.names[:2] == ("Bratislava", "Košice")
    assert study.data.instance.costs.shape == (6, 6)
    today, proposal = study.scenarios
    assert (today.name, today.open) == ("Today", (0, 2))
    assert (proposal.name, proposal.open, proposal.failed) == ("Proposal", (1, 3, 4), (3,))
