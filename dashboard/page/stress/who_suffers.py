"""Who suffers? Who is left far away, who is hit hardest, and who gains against today."""

import math
from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.study import Study
from dashboard.views import charts, subject, tables, wording
from dashboard.views.gains import Gains
from dashboard.views.plots import band_plot
from solver import Outcome
from solver.analysis import Hardship, by_group, trips, usual_reach
from solver.scenarios import Scenario

_MOST_MARKED = 5


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    plan = plans.shown(study, work)
    if plan is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, view))
        return []
    network, outcome = plan.network, plan.outcome
    with stage.side, st.container(horizontal=True, gap="medium"):
        plan = replace(plan, reach=_reach(plan))
        _column_picker(study)
    if plan.parameters.within is not None and study.shown.key == "best":
        with stage.side:
            paragraph("This is also the goal's reach, so the best plan follows it.", "note")
    if view == "normal" and plan.today and not study.grouping(network):
        _gains(study, stage, plan, plan.today)
        return [plan]
    hardship = subject.hardship_of(plan)
    if column := study.grouping(network):
        _by_group(study, stage, plan, view, column)
    else:
        _by_town(study, stage, plan, view, hardship)
    with stage.sentence:
        remarks.lower_share(study, work, plan, hardship.limit)
        remarks.left_out_of([plan])
        remarks.no_route([plan])
    stage.figures(wording.hardship_figures(network, outcome, hardship))
    if hardship.hardest_hit:
        with stage.details:
            heading("The towns hit hardest")
            table(tables.hardest_hit_table(network, hardship))
    return [plan]


def _gains(study: Study, stage: Stage, plan: Scenario, today: Outcome) -> None:
    """On a normal day nobody suffers a failure, so the question is who gains against today."""
    network, reach = plan.network, subject.reach_of(plan)
    gains = Gains.between(today.normal, plan.outcome.normal, reach)
    stage.say(wording.gains_sentence(network, gains, reach))
    stage.maps(scene(study, plan, "normal", colour="change", before=today, reach=reach))
    stage.figures(wording.gains_figures(network, gains, reach))
    with stage.side:
        days = {"Today": today.normal, "Proposal": plan.outcome.normal}
        chart(charts.drawn(band_plot(network, days, reach)))
    with stage.details:
        heading("The places that gain and lose most")
        table(tables.gains_table(network, gains))


def _by_town(study: Study, stage: Stage, plan: Scenario, view: str, hardship: Hardship) -> None:
    network, outcome = plan.network, plan.outcome
    stage.say(wording.hardship_sentence(network, outcome, hardship))
    marked = hardship.hardest_hit[:_MOST_MARKED] if view == "worst" else ()
    noted = {town.client: wording.harm(network, town) for town in marked}
    stage.maps(scene(study, plan, view, noted=noted))
    with stage.side:
        chart(charts.coverage_chart(network, outcome, hardship.limit))


def _by_group(study: Study, stage: Stage, plan: Scenario, view: str, column: str) -> None:
    network, outcome, breakdown = plan.network, plan.outcome, subject.breakdown_of(plan, column)
    stage.say(wording.group_sentence(network, outcome, breakdown, column))
    stage.maps(scene(study, plan, view, groups=breakdown))
    with stage.side:
        chart(charts.group_chart(network, outcome, breakdown))
    with stage.details:
        heading(f"Trips and reach by {column}")
        labels = network.places.columns[column]
        today = by_group(plan.today, labels, breakdown.limit) if plan.today else None
        table(tables.group_table(network, outcome, breakdown, column, today))


def _column_picker(study: Study) -> None:
    """Any column will do. Those that make a few groups come first."""
    places = study.network.places
    filled = [header for header, cells in places.columns.items() if any(cells[: places.count])]
    if columns := list(dict.fromkeys([*subject.grouping_columns(study.network), *filled])):
        options, chosen = ["", *columns], study.grouping(study.network) or ""
        st.selectbox(
            "Show by",
            options,
            options.index(chosen),
            lambda column: column or "Each place",
            filter_mode=None,
            width=140,
            **state.tie_setting("by", chosen),
        )


def _reach(plan: Scenario) -> float:
    """The slider's range follows the trips, whatever their unit."""
    outcome, unit = plan.outcome, plan.network.unit
    longest = max(trips(one).longest or 0.0 for one in (outcome.normal, outcome.scenario)) or 1.0
    step = 10.0 ** math.floor(math.log10(longest / 20))
    within = plan.parameters.within if plan.reach is None else plan.reach
    within = usual_reach(outcome, unit) if within is None else within
    st.slider(
        f"Within reach means at most ({markdown_text(unit)})",
        0.0,
        max(10 * step * math.ceil(longest / (10 * step)), within),
        within,
        step,
        "%g",
        **state.tie_setting("within", within),
    )
    return within
