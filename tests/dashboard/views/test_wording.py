import re
from dataclasses import replace

import pytest

from dashboard.views import wording
from solver import Status, evaluate, solve
from solver.analysis import (
    compare,
    cost_by_p,
    cost_of_rules,
    fail_sites,
    price_of_robustness,
    trade_off,
    weak_points,
    who_suffers,
)
from solver.analysis.groups import by_group
from tests.random_cases import decision_case
from tests.scenario_cases import line_scenario, network_of, random_scenario


def headline(scenario):
    return wording.plan_sentence(scenario.network, scenario.parameters, scenario.outcome)


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"),
        (-0.0, "0"),
        (0.012345, "0.0123"),
        (18.24, "18.2"),
        (99.96, "100"),
        (81219.4, "81,219"),
        (999_999.4, "999,999"),
        (999_999.6, "1 million"),
        (30_421_198, "30.4 million"),
        (999_900_000, "1 billion"),
        (-2.5e6, "−2.5 million"),
    ],
)
def test_amounts(value, text):
    assert wording.amount(value) == text


def test_a_sentence_counts_long_codes_and_a_full_list_names_them():
    line = line_scenario()
    codes = tuple(f"89a9012{row}ea7ffff" for row in range(len(line.network.places.ids)))
    network = replace(line.network, places=replace(line.network.places, ids=codes, names=codes))
    sentence = wording.plan_sentence(network, line.parameters, line.outcome)
    assert f" {len(line.open)} sites. " in sentence
    assert wording.site_list(network, [0, 1], 5, "place") == "2 places"
    assert wording.site_list(network, [0], 5) == codes[0]
    assert set(wording.site_list(network, [0, 1]).split(" and ")) == set(codes[:2])


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0 %"),
        (1e-7, "under 0.01 %"),
        (0.0098, "0.98 %"),
        (0.0999, "10 %"),
        (0.9999, "99.9 %"),
        (1, "100 %"),
        (12.5, "1,250 %"),
    ],
)
def test_percentages_hide_no_difference(share, text):
    assert wording.percent(share) == text


def test_lists_are_cut_short():
    assert [wording.listing("ABCDE"[:count], 3) for count in (0, 1, 2, 3, 5)] == [
        "",
        "A",
        "A and B",
        "A, B and C",
        "A, B and 3 more",
    ]


def test_places_of_one_name_are_told_apart():
    places = replace(line_scenario().network.places, names=("Ves", "Ves", "", "Dell"))
    assert wording.display_names(places) == ("Ves (000)", "Ves (001)", "002", "Dell")


@pytest.mark.parametrize(
    ("settings", "text"),
    [
        ({}, "In the worst case Ash fails, and the average trip grows from 7 to 42 km."),
        ({"failed": [3]}, "If Dell fails, the average trip grows from 7 to 28 km."),
        ({"k": 0}, "With every site working, the average trip is 7 km."),
        ({"k": 2}, "In the worst case Ash and Dell fail, and nobody is served."),
        (
            {"protected": [0, 3]},
            "No failure would raise the total travel, and the average trip is 7",
        ),
        (
            {"protected": [0, 3], "theta": -1},
            "In the worst case disaster strikes Cedar (no facility there), and the average trip "
            "grows from 7 to 10.8 km.",
        ),
        (
            {"capacity": 600, "failed": [3]},
            "If Dell fails, 400 people (40 %) cannot be served; for the rest, the average trip",
        ),
    ],
)
def test_the_headline(settings, text):
    assert headline(line_scenario(**settings)).startswith(f"This plan opens Ash and Dell. {text}")


def test_only_a_proven_plan_is_recommended_or_called_optimal():
    given = line_scenario()
    result = solve(given.network.instance, given.parameters)
    stopped = replace(result, status=Status.TIME_LIMIT, gap=0.05)
    assert headline(replace(given, outcome=result)).startswith("Open ")
    assert headline(replace(given, outcome=stopped)).startswith("The best plan found opens ")
    assert wording.proof(result).startswith("Proven optimal")
    assert wording.proof(stopped) == (
        "This plan's figures are exact, but it is not proven optimal: the search ran out of time. "
        "Another could be better by at most 5 %."
    )
    assert "not optimised" in wording.proof(given.outcome)


def test_the_reader_is_told_when_everything_can_fail():
    def caveats(**settings):
        one = line_scenario(**settings)
        return wording.caveats(one.network, one.parameters, one.outcome)

    assert "every site can fail" in caveats(k=2)[0]
    assert caveats(k=1) == caveats(k=2, protected=[0]) == []


def test_key_figures_with_capacities():
    one = line_scenario(capacity=600, failed=[3])
    figures = wording.key_figures(one.network, one.parameters, one.outcome)
    assert figures[0] == (
        "Average trip, normal day",
        "8 km",
        "for the 1,000 people in these 4 places",
    )
    assert figures[3] == (
        "Unserved, chosen failure",
        "400 people",
        "40 % of 1,000 people; 1 of 1 working site full",
    )


def test_the_answers_by_hand():
    one = line_scenario()
    network, instance, parameters = one.network, one.network.instance, one.parameters
    failed = fail_sites(instance, parameters, one.outcome, [3])
    assert wording.what_if_sentence(network, failed).endswith(
        "33 % lower than in the worst case planned for."
    )
    assert wording.rules_sentence(
        network, cost_of_rules(instance, replace(parameters, rho=0, forbidden=[0]))
    ) == (
        "With these rules the plan's weighted cost is 14 % higher: it opens Birch instead of Ash."
    )
    assert wording.weak_points_sentence(
        network, weak_points(instance, parameters, one.outcome)
    ) == (
        "Ash is the weakest point: losing it alone raises the total travel by 500 %. "
        "It is also the site most worth protecting: that cuts the worst case's total travel "
        "by 33 %."
    )
    assert wording.hardship_sentence(network, one.outcome, who_suffers(one.outcome, 30)) == (
        "Of the 1,000 people in these 4 places, 100 % are within 30 km of a site on a normal day, "
        "and 30 % in the worst case. "
        "Ash is hit hardest: the trip grows from 0 to 70 km for 400 people."
    )
    other = line_scenario([0, 2], name="Other")
    assert wording.comparison_sentence(one, other, compare(one, other)) == (
        "Against “Line”, “Other” opens Cedar instead of Dell. The average trip rises from 7 to "
        "13 km on a normal day, and falls from 42 to 28 km in the worst case."
    )


@pytest.mark.parametrize("seed", range(40))
def test_every_odd_case_reads_as_sentences(seed):
    one = random_scenario(seed, decision_case) if seed >= 20 else random_scenario(seed)
    instance, parameters, outcome = one.network.instance, one.parameters, one.outcome
    network = network_of(instance, demand_unit="units") if seed % 2 else one.network
    stop = {"time_limit": 0} if seed % 4 == 0 else {}
    other = evaluate(instance, parameters, instance.sites[-1:])
    labels = [str(row % 2) for row in range(len(instance.demand))]
    sentences = [
        wording.plan_sentence(network, parameters, outcome),
        wording.achievement_sentence(network, parameters, outcome, other, 10),
        wording.what_if_sentence(network, outcome, parameters),
        wording.today_sentence(network, parameters, other, outcome),
        wording.weak_points_sentence(
            network, weak_points(instance, parameters, outcome), parameters
        ),
        wording.hardship_sentence(network, outcome, who_suffers(outcome)),
        wording.group_sentence(network, outcome, by_group(outcome, labels)),
    ]
    if seed < 20:
        sentences += [
            wording.rules_sentence(network, cost_of_rules(instance, parameters, **stop)),
            wording.payoff_sentence(
                network, parameters, price_of_robustness(instance, parameters, **stop).payoff
            ),
            wording.trade_off_sentence(network, trade_off(instance, parameters, **stop)),
            wording.curve_sentence(network, cost_by_p(instance, parameters, **stop), parameters.p),
        ]
    assert all(re.fullmatch(r"[A-Z0-9].*[^ .,]\.", sentence) for sentence in sentences), sentences
    figures = [
        *wording.key_figures(network, parameters, outcome),
        *wording.situation_figures(network, outcome, parameters),
        *wording.plan_figures(network, outcome, other, parameters),
        *wording.hardship_figures(network, outcome, who_suffers(outcome)),
    ]
    assert len(figures) == 4 + 2 + 2 + 4
    text = "|".join([*sentences, *(part for figure in figures for part in figure)])
    assert not re.search(r"\b(None|nan|inf)\b|  | [,.]|\de[+-]|-\d", text), text
    if parameters.within is not None:
        assert not re.search("person-|(?<!Opening )cost|× km", text), text


def test_an_unknown_unit_is_not_glued_to_people():
    network = replace(line_scenario().network, unit="cost units")
    assert wording.total_text(network, 5) == "5 (people × cost)"
    assert wording.total_unit(replace(network, unit="litres")) == "people × litres"


def test_search_is_blind_to_accents_and_case():
    typed = (" ŽILINA", "ŁÓDŹ", "Šaštín-Stráže", "Großkrut")
    assert list(map(wording.plain, typed)) == ["zilina", "lodz", "sastin straze", "grosskrut"]
    assert [wording.searchable(name) for name in ("Žilina", "Nitra")] == [
        "Žilina (zilina)",
        "Nitra",
    ]


def test_under_a_reach_the_figures_are_shares():
    one = line_scenario(within=10)
    # Ash, Birch and Dell are within 10 km of a site, and only Dell once Ash fails.
    assert headline(one).endswith("the share of people within 10 km falls from 80 % to 30 %.")
    figures = wording.key_figures(one.network, one.parameters, one.outcome)
    assert [figure.value for figure in figures] == ["80 %", "30 %", "42 km", "7 km"]


def test_today_against_the_proposal():
    today, proposal = line_scenario([1, 3]), line_scenario([0, 2, 3])
    assert wording.today_sentence(
        today.network, today.parameters, today.outcome, proposal.outcome
    ) == (
        "The proposal opens Ash and Cedar, closes Birch, and keeps the other site. The average "
        "trip falls from 8 to 1 km on a normal day, and falls from 42 to 14 km in the worst case."
    )
