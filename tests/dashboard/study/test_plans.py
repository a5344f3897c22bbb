"""Which two plans a study shows, and that no saved plan is lost or doubled."""

from dataclasses import replace

import pytest

from dashboard.study.plans import key_of
from dashboard.study.settings import Settings
from dashboard.study.study import Study
from solver import InputError, evaluate, solve
from solver.places import build_network
from tests.dashboard.study.samples import own_data, saving


@pytest.fixture
def study():
    return Study(data=own_data(), settings=Settings(p=2, k=1, existing=("depot 0", "depot 2")))


def plan(study, sites, name="Best plan"):
    return study.scenario(name, evaluate(study.network.instance, study.parameters, sites))


def sites(plans):
    return [one and one.sites for one in plans]


def test_saving_and_marking_leave_the_best_plan_as_the_proposal(study):
    study = saving(study, "Mine", (3, 4)).toggled("existing", "depot 5")
    assert sites(study.pair) == sites(study.compared) == [(0, 2, 5), None]


def test_a_saved_plan_stands_in_for_the_best_or_for_todays(study):
    study = saving(study, "Mine", (3, 4))
    key = key_of(study.scenarios[0])
    proposing = study.showing(key).changed(p=4)
    assert sites(proposing.pair) == [(0, 2), (3, 4)]
    looking_at_today = proposing.showing("today")
    assert (looking_at_today.pair, looking_at_today.shown.sites) == (proposing.pair, (0, 2))
    later = proposing.comparing_with(key)
    assert (sites(later.pair), later.parameters.existing) == ([(3, 4), None], (3, 4))
    assert later.without("Mine").settings == study.changed(p=4).settings


def test_the_best_plan_is_called_the_proposal_only_while_it_is_that(study):
    assert study.plans["best"].name == study.pair.proposal.name == "Proposal"
    assert study.holding(plan(study, (4, 5), "Proposal")).shown.name != "Proposal"
    mine = saving(study, "Mine", (3, 4))
    others = study.changed(existing=()), mine.showing(key_of(mine.scenarios[0]))
    for other in (*others, saving(study, "Proposal", (3, 4))):
        assert other.plans["best"].name == "Best plan"


def test_holding_a_plan_overwrites_no_other(study):
    study = saving(study.changed(kept=("depot 1",)), "Mine", (3, 4))
    held = study.holding(plan(study, (4, 5)))
    assert sites(held.plans.values()) == [None, (0, 2), (1,), (3, 4), (4, 5)]
    assert held.shown.sites == (4, 5)
    assert held.holding(plan(study, (3, 4))).scenarios == held.scenarios


def test_a_double_click_saves_and_deletes_once(study):
    once = study.saving(plan(study, (3, 4), "Mine"))
    assert once.saving(plan(study, (3, 4), "Mine")) is once
    assert once.saving(plan(study, (3, 4), "2 sites"), suggested=True) is once
    both = once.saving(plan(study, (4, 5), "Mine"))
    assert both.saving(plan(study, (4, 5), "Mine")) is both
    assert [one.name for one in both.without("Mine").without("Mine").scenarios] == ["Mine (2)"]


def test_a_given_plan_names_the_rules_that_it_breaks(study):
    study = study.changed(forbidden=("depot 2", "depot 4"), required=("depot 5",))
    assert study.broken_rules(study.plans["today"]) == {"required": (5,), "forbidden": (2,)}
    assert study.broken_rules(study.plans["best"]) == {}


def test_one_move_stays_one_move_when_todays_network_changes(study):
    grown = study.changed(max_new=1).toggled("existing", "depot 5")
    assert (grown.settings.p, grown.toggled("existing", "depot 0").settings.p) == (3, 2)
    assert grown.with_sites("existing", ()).settings.max_new is None


def test_reopening_on_corrected_data_is_a_choice(study):
    ruled = study.changed(required=("depot 3",), rho=0.5)
    best = solve(ruled.network.instance, ruled.parameters)
    study = study.saving(ruled.scenario("Mine", best))
    places = replace(study.data.places.take([5, 4, 3, 2, 1, 0]), ids=study.data.places.ids)
    study = study.with_data(corrected := build_network(places, "driving", "corrected.csv"))
    assert study.has_other_data(study.scenarios[0])
    here, there = study.reopening("Mine"), study.reopening("Mine", its_data=True)
    assert (here.data, there.data) == (corrected, ruled.data)
    assert here.shown.sites == tuple(sorted(5 - site for site in best.open))
    assert (here.parameters.required, here.parameters.rho) == ((2,), 0.5)
    assert (there.parameters, there.shown.key) == (ruled.parameters, "best")


def test_reopening_a_plan_of_the_bundled_towns_needs_no_own_data():
    first = Study().changed(towns=10, costs="straight", capacity=9e6, p=2)
    study = saving(first, "Mine").changed(towns=20, costs="driving", capacity=None)
    reopened = study.reopening("Mine")
    assert (reopened.data, reopened.network.digest) == (None, first.network.digest)


def test_a_name_that_is_too_long_is_refused_in_words(study):
    with pytest.raises(InputError, match="81 characters"):
        study.named("x" * 81)
