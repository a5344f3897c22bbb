"""Who suffers? Who is within reach, and the towns hit hardest."""

import math

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import heading, markdown_text
from dashboard.page.questions.details import chart, struck_demand, table
from dashboard.page.visit import Visit
from dashboard.study.settings import site_rows
from dashboard.views import charts, tables, wording
from dashboard.views.wording import Figure
from solver import Outcome
from solver.analysis import Hardship, HitTown, fail_sites, trips, who_suffers
from solver.places import Network

_MOST_MARKED = 5


def answer(visit: Visit) -> None:
    network = visit.network
    failed = site_rows(network, visit.settings.failed)
    view = visit.choose_view(single=True, failure="Under failure" if failed else "Worst case")
    outcome = visit.plan()
    if outcome is None:
        visit.say(None)
        visit.stage.maps(*visit.scenes(None, view))
        return
    if failed:
        with visit.stage.side:
            if st.toggle("Use the failure chosen under “What if?”", value=True):
                outcome = fail_sites(network.instance, visit.parameters, outcome, failed)
    with visit.stage.side:
        hardship = who_suffers(outcome, _reach(visit, outcome))
        chart(charts.coverage_chart(network, outcome, hardship.limit), 360)
    visit.say(wording.hardship_sentence(network, outcome, hardship))
    struck_demand(visit)
    marked = hardship.hardest_hit[:_MOST_MARKED] if view == "worst" else ()
    noted = {town.client: _harm(network, town) for town in marked}
    visit.stage.maps(*visit.scenes(outcome, view, noted=noted))
    visit.feature(outcome, figures=False)
    visit.stage.figures(_figures(network, outcome, hardship))
    if hardship.hardest_hit:
        with visit.stage.details:
            heading("The towns hit hardest")
            table(tables.hardest_hit_table(network, hardship))


def _reach(visit: Visit, outcome: Outcome) -> float:
    """The slider's range follows the trips, whatever their unit."""
    normal = trips(outcome.normal)
    longest = max(normal.longest or 0.0, trips(outcome.scenario).longest or 0.0) or 1.0
    step = 10.0 ** math.floor(math.log10(longest / 20))
    usual = 30.0 if visit.network.unit in ("min", "km") and 30 < longest < 600 else None
    within = visit.settings.within
    if within is None:
        within = usual or float(f"{(normal.longest or longest) / 2:.1g}")
    st.slider(
        f"Within reach means at most ({markdown_text(visit.network.unit)})",
        0.0,
        max(10 * step * math.ceil(longest / (10 * step)), within),
        within,
        step,
        "%g",
        **state.tie("within", within, lambda new: state.change(within=new)),
    )
    return within


def _harm(network: Network, town: HitTown) -> str:
    if town.unserved:
        return "· not served" if town.unserved >= town.demand else "· partly served"
    return f"+{wording.trip_text(network, town.trip_after - town.trip_before)}"


def _figures(network: Network, outcome: Outcome, hardship: Hardship) -> list[Figure]:
    within = f"Within {wording.trip_text(network, hardship.limit)}"
    situations = (
        ("normal day", hardship.normal_share, hardship.normal),
        (wording.situation(outcome).lower(), hardship.scenario_share, hardship.scenario),
    )
    shares = [
        Figure(
            f"{within}, {name}",
            wording.percent(share),
            f"of {wording.demand_text(network, found.demand)}",
        )
        for name, share, found in situations
    ]
    longest = [
        Figure(
            f"Longest trip, {name}",
            wording.trip_text(network, found.longest),
            "nobody is served"
            if found.longest_from is None
            else f"from {wording.site_list(network, [found.longest_from])}",
        )
        for name, _, found in situations
    ]
    return shares + longest
