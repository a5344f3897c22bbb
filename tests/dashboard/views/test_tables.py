import math

import pandas as pd

from dashboard.views import tables
from solver import solve
from solver.analysis import cost_by_k, trade_off, weak_points, who_suffers
from tests.scenario_cases import line_scenario


def cells(table):
    return tables.formatted(table).to_numpy().tolist()


def test_sites_show_their_load_before_and_after():
    one = line_scenario()
    table = tables.site_table(one.network, one.outcome)
    assert list(table.index) == [0, 3]
    assert cells(table) == [
        ["Ash", "fails", "700", "0", "−100"],
        ["Dell", "works", "300", "1,000", "233"],
    ]


def test_capacities_show_utilisation_and_split_and_unserved_demand():
    one = line_scenario(capacity=[600, 0, 0, math.inf], failed=[3])
    sites = tables.formatted(tables.site_table(one.network, one.outcome))
    assert sites["Capacity (people)"].tolist() == ["600", "–"]
    assert sites["Utilisation, worst case (%)"].tolist() == ["100", "–"]
    assert cells(tables.town_table(one.network, one.outcome))[2:] == [
        ["Cedar", "200", "Ash (50 %), Dell (50 %)", "35", "200", "Ash (50 %)", "30", "100"],
        ["Dell", "300", "Dell", "0", "300", "none", "–", "300"],
    ]


def test_the_tables_of_the_questions():
    one = line_scenario()
    network, instance, parameters = one.network, one.network.instance, one.parameters
    weak = weak_points(instance, parameters, one.outcome)
    assert cells(tables.damage_table(network, weak.damage))[0] == ["Ash", "500", "42", "70"]
    assert cells(tables.failure_table(network, one.outcome, weak.failures)) == [
        ["Ash", "42,000", "500"],
        ["Dell", "28,000", "300"],
    ]
    hit = tables.hardest_hit_table(network, who_suffers(one.outcome))
    assert cells(hit)[0] == ["Ash", "400", "0", "70"]
    pieces = cells(tables.trade_off_table(network, trade_off(instance, parameters)))
    assert pieces[0][2:] == ["7", "42", "7,000", "42,000", "Ash and Dell", "none", "yes"]
    curve = tables.curve_table(network, cost_by_k(instance, parameters, [0]))
    assert cells(curve) == [["0", "7", "7", "7,000", "none", "Ash and Dell", "yes"]]
    history = solve(instance, parameters).history
    assert len(tables.iteration_table(network, history)) == len(history) > 0


def test_scenarios_side_by_side():
    table = tables.scenario_table([line_scenario(), line_scenario([0, 2], [0], name="Other")])
    assert table["Average trip, failure"].tolist() == ["42 km", "26 km"]
    assert table["Failure"].tolist() == ["Ash fails (worst case)", "Ash fails"]
    assert table["Proven optimal"].tolist() == ["no", "no"]


def test_settings_are_given_in_words():
    one = line_scenario(theta=-1, required=[3], capacity=[600, 1, 1, 500])
    settings = dict(cells(tables.settings_table(one.network, one.parameters, one.outcome)))
    assert settings["Demand lost where a site fails (θ)"] == "−1 (it grows by 100 %)"
    assert settings["Cost of going unserved (M)"] == "140 km"
    assert settings["Capacity of a site"] == "1 to 600 people"
    assert settings["Must open"] == "Dell"


def test_rounding_keeps_small_and_large_numbers_readable():
    table = pd.DataFrame({"small": [0.001234, 0.0], "large": [1234.56, math.nan]})
    assert cells(table) == [["0.00123", "1,235"], ["0.00000", "–"]]
    assert tables.rounded(table).iloc[0].tolist() == [0.00123, 1235]
