"""Where are we weakest? The damage of each loss, the worst failures, and what to protect."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import NO_FAILURE, site_ids
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver.analysis import WeakPoints, relative_change, weak_points
from solver.places import Network
from solver.scenarios import Scenario

Sites = tuple[int, ...]


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    plan, worst = plans.in_hand(study, work), plans.worst_case(study, work, study.hand)
    stage.maps(scene(study, plan, "worst"))
    weak: WeakPoints | None = None
    if worst and not (work.solved and work.solved.running):
        task = study.request.task(weak_points, worst)
        weak = work.ask(task, "Trying every failure").latest
    if plan and weak:
        stage.say(wording.weak_points_sentence(plan.network, weak, parameters=plan.parameters))
        show = partial(state.edit, _showing, plan.outcome.worst_failed)
        with stage.switch:
            _protection(plan.network, weak)
        with stage.side:
            _failure_list(plan, weak, show)
        with stage.details:
            _ranking(plan, weak, show)
    else:
        stage.say(work.waiting("Looking for weak points…"))
    if plan is None:
        return []
    with stage.sentence:
        remarks.left_out_of([plan])
        remarks.no_route([plan])
        if plan.hazard:
            remarks.chosen_failures([plan])
    stage.key_figures(plan)
    return [plan]


def _showing(study: Study, worst: Sites, failed: Sites) -> Study:
    sites = () if failed == worst else site_ids(study.network, failed)
    return study.changed(**NO_FAILURE).changed(failed=sites)


def _protection(network: Network, weak: WeakPoints) -> None:
    if weak.protection is not None:
        site = weak.protection.site
        st.button(
            markdown_text(f"Protect {wording.site_list(network, [site])}"),
            icon=":material/shield:",
            on_click=state.edit,
            args=(_protecting, network.places.ids[site]),
        )


def _protecting(study: Study, site: str) -> Study:
    """What protection buys shows in the worst case, and not in a chosen failure."""
    return study.toggled("protected", site).changed(**NO_FAILURE)


def _failure_list(plan: Scenario, weak: WeakPoints, show: Callable[[Sites], None]) -> None:
    alone: list[tuple[Sites, float]] = [
        ((one.site,), one.cost) for one in weak.damage if not one.protected
    ]
    together = [(one.failed, one.cost) for one in weak.failures.sets]
    lists = {"Worst failures": together, "Each site alone": alone}
    for (title, failures), tab in zip(lists.items(), st.tabs(list(lists)), strict=True):
        with tab, st.container(key=f"failure-list-{len(title)}", gap=None):
            for rank, (failed, cost) in enumerate(failures[:10], 1):
                growth = _growth(plan, cost)
                names = markdown_text(wording.site_list(plan.network, failed, 4))
                st.button(
                    f"{names} **{growth}**",
                    key=f"{title}-{rank}",
                    type="secondary" if failed == plan.failed and not plan.hazard else "tertiary",
                    width="stretch",
                    on_click=show,
                    args=(failed,),
                )
            if failures:
                unit = wording.total_unit(plan.network, parameters=plan.parameters)
                paragraph(f"Total {unit}, against a normal day. Click one.", "note")
            elif weak.complete:
                paragraph("Nothing can fail with these settings.", "note")


def _growth(plan: Scenario, cost: float) -> str:
    """Demand beyond reach is often nil on a normal day, and so is no base for a percentage."""
    usual = plan.outcome.normal_cost
    if plan.parameters.within is None or relative_change(usual, cost) == 0:
        return wording.change(relative_change(usual, cost))
    return "+" * (cost > usual) + wording.amount(cost - usual)


def _ranking(plan: Scenario, weak: WeakPoints, show: Callable[[Sites], None]) -> None:
    if not weak.damage:
        return
    heading("Open sites, by the damage of losing each")
    left, right = st.columns(2, gap="large")
    with left:
        chart(
            charts.damage_chart(plan.network, weak.damage, parameters=plan.parameters),
            80 + 28 * min(len(weak.damage), 15),
            on_click=lambda index: show((weak.damage[index].site,)),
            key=(plan.parameters, plan.open, plan.failed),
        )
    with right:
        table(tables.damage_table(plan.network, weak.damage, parameters=plan.parameters))
