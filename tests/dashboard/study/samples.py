"""Small studies for the tests."""

from dataclasses import replace

import numpy as np

from dashboard.study.editing import places_of, with_places
from dashboard.study.plans import key_of
from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver import Event, evaluate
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
    study = study.changed(kept=("depot 1", "depot 3", "depot 4"), plan="kept")
    study = study.changed(failed=("depot 3",), protected=("depot 1",))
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
    assert [(plan.key, plan.sites) for plan in study.pair] == [
        ("today", (0, 2)),
        ("kept", (1, 3, 4)),
    ]
    assert (study.shown.key, study.failure.sites, now.protected) == ("kept", (3,), ("depot 1",))
    assert study.data.places.names[:2] == ("Bratislava", "Košice")
    assert study.data.instance.costs.shape == (6, 6)
    today, proposal = study.scenarios
    assert (today.name, today.open) == ("Today", (0, 2))
    assert (proposal.name, proposal.open, proposal.failed) == ("Proposal", (1, 3, 4), (3,))


def assert_is_beyond_links(study):
    """Version 1 stored this study, and then refused to open it."""
    assert (study.parameters.penalty, study.parameters.theta) == (1e16, -200)
    assert [plan.sites for plan in (*study.pair, study.shown)] == [(0,), (2, 3), (0,)]
    assert study.scenarios[0].parameters == replace(study.parameters, existing=())


def edited_study():
    """What the version 2 samples hold."""
    study = Study("Edited", own_data(), Settings(p=2, k=0, currency="€", existing=("depot 0",)))
    study = study.with_events([Event("Flood", [1, 2])])
    study = with_places(study, places_of(study).take(np.arange(5)))
    study = saving(study.changed(event="Flood"), "Dry", (0, 1))
    return study.showing(key_of(study.scenarios[0]))


def assert_is_the_second_sample(study):
    assert (len(study.data.places.ids), len(study.original.places.ids)) == (5, 6)
    assert [(plan.name, plan.sites) for plan in study.pair] == [
        ("Today's network", (0,)),
        ("Dry", (0, 1)),
    ]
    assert study.failure.event == study.scenarios[0].failure.event == Event("Flood", [1, 2])
    assert study.network.currency == "€"
