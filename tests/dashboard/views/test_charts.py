"""Charts are drawn by Vega itself, so a specification that it rejects fails here."""

from xml.etree import ElementTree

import vl_convert

from dashboard.views import charts
from solver import Iteration
from solver.analysis import Curve, TradeOff, cost_by_p, site_damage, trade_off
from tests.scenario_cases import AWKWARD_NAMES, awkward_scenario, line_scenario


def drawn(chart):
    """The texts in a chart, and the descriptions of its points."""
    elements = list(ElementTree.fromstring(vl_convert.vegalite_to_svg(chart.to_dict())).iter())
    points = [one for one in elements if one.get("aria-roledescription") in ("circle", "point")]
    return {one.text for one in elements}, [one.get("aria-label") for one in points]


def test_the_trade_off_has_a_clickable_point_per_piece_and_rings_the_present_one():
    one = line_scenario()
    curve = trade_off(one.network.instance, one.parameters)
    chart = charts.trade_off_chart(one.network, curve, rho=0.1)
    texts, (ring, *points) = drawn(chart)
    assert len(points) == len(curve.pieces) > 1
    assert "Open: Ash and Dell" in points[0]
    assert points[0].startswith(ring)
    assert {"ϱ 0–0.3", "Normal day (person-km)"} <= texts
    (selection,) = chart.to_dict()["params"]
    assert (selection["name"], selection["select"]["fields"]) == (charts.SELECTION, ["index"])


def test_a_curve_has_three_costs_per_value():
    one = line_scenario()
    curve = cost_by_p(one.network.instance, one.parameters)
    assert len(drawn(charts.curve_chart(one.network, curve))[1]) == 3 * 4


def test_curves_without_points_yet_still_have_axes():
    network = line_scenario().network
    assert "Worst case (person-km)" in drawn(charts.trade_off_chart(network, TradeOff((), 0)))[0]
    assert {"7", "8"} <= drawn(charts.curve_chart(network, Curve("p", (), (7, 8))))[0]


def test_bounds_skip_an_unknown_plan_and_close_values_get_distinct_ticks():
    history = [
        Iteration(1, 32_902_000, float("inf"), 0, (0,), (), 0),
        Iteration(2, 32_902_818, 32_905_522, 0, (0,), (0,), 0),
    ]
    texts, points = drawn(charts.bounds_chart(line_scenario().network, history))
    assert len(points) == 3
    assert {"32.903M", "32.904M"} <= texts


def test_names_and_units_stay_text():
    one = awkward_scenario()
    ranking = site_damage(one.network.instance, one.parameters, one.outcome)
    assert set(AWKWARD_NAMES) <= drawn(charts.damage_chart(one.network, ranking))[0]
    assert f"Trip ({one.network.unit})" in drawn(charts.coverage_chart(one.network, one.outcome))[0]
