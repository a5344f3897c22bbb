"""Charts are drawn by Vega itself, so a specification that it rejects fails here."""

from xml.etree import ElementTree

import vl_convert

from dashboard.views import charts
from dashboard.views.plots import Plot, Series
from solver import Iteration, Parameters
from solver.analysis import Curve, TradeOff, cost_by_p, trade_off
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
    assert {"ϱ 0–0.3", "Average trip, normal day (km)"} <= texts
    (selection,) = chart.to_dict()["params"]
    assert (selection["name"], selection["select"]["fields"]) == (charts.SELECTION, ["index"])


def test_a_curve_plots_the_trips_or_shares_of_the_figures_and_owns_up_to_the_unserved():
    one = line_scenario()
    curve = cost_by_p(one.network.instance, Parameters(2, 0, 1, 0), [1, 2])
    texts, points = drawn(charts.curve_chart(one.network, curve))
    assert len(points) == 2 * 2 - 1  # With its one site down, a plan has no trips.
    assert {"Average trip (km)", "7", "42"} <= texts
    assert "nobody is served; 100 % unserved" in points[0]
    curve = cost_by_p(one.network.instance, Parameters(2, 0, 0, within=5), [1, 2])
    assert {"Within 5 km (%)", "40 %", "70 %"} <= drawn(charts.curve_chart(one.network, curve))[0]


def test_curves_without_points_yet_still_have_axes():
    network = line_scenario().network
    texts = drawn(charts.trade_off_chart(network, TradeOff((), 0)))[0]
    assert "Average trip, worst case (km)" in texts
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
    plot = Plot("bars", "Load", AWKWARD_NAMES, [Series("Load", range(len(AWKWARD_NAMES)))])
    assert set(AWKWARD_NAMES) <= drawn(charts.drawn(plot))[0]
    assert f"Trip ({one.network.unit})" in drawn(charts.coverage_chart(one.network, one.outcome))[0]
