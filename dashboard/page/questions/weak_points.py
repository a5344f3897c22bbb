"""Where are we weakest? The damage of each loss, the worst failures, and what to protect."""

from dataclasses import replace

import streamlit as st

from dashboard.page import state
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.questions.details import chart, struck_demand, table
from dashboard.page.questions.sites import toggler
from dashboard.page.visit import Visit
from dashboard.views import charts, tables, wording
from solver import Outcome
from solver.analysis import WeakPoints, fail_sites, relative_change, weak_points


def answer(visit: Visit) -> None:
    network, plan = visit.network, visit.plan()
    weak: WeakPoints | None = None
    if plan and visit.solved and not visit.solved.running:
        task = visit.request.task(("weak", plan.open), weak_points, plan)
        weak = visit.ask(replace(task, isolated=False), "Trying every failure").latest
    visit.say(
        wording.weak_points_sentence(network, weak) if weak else None, "Looking for weak points…"
    )
    struck_demand(visit)
    failed = visit.tab.picks.get("failure")
    shown = fail_sites(network.instance, visit.parameters, plan, failed) if plan else None
    if plan and weak and shown:
        _protection(visit, weak)
        with visit.stage.side:
            _failure_list(visit, plan, weak, shown.failed)
        with visit.stage.details:
            _ranking(visit, weak, shown.failed)
    visit.stage.maps(*visit.scenes(shown, "worst"))
    visit.feature(shown)


def _protection(visit: Visit, weak: WeakPoints) -> None:
    if weak.protection is not None:
        site = weak.protection.site
        visit.stage.switch.button(
            markdown_text(f"Protect {wording.site_list(visit.network, [site])}"),
            icon=":material/shield:",
            on_click=toggler("protected"),
            args=(visit.network.places.ids[site],),
        )


def _failure_list(visit: Visit, plan: Outcome, weak: WeakPoints, shown: tuple[int, ...]) -> None:
    alone: list[tuple[tuple[int, ...], float]] = [
        ((one.site,), one.cost) for one in weak.damage if not one.protected
    ]
    together = [(one.failed, one.cost) for one in weak.failures.sets]
    lists = {"Worst failures": together, "Each site alone": alone}
    for (title, failures), tab in zip(lists.items(), st.tabs(list(lists)), strict=True):
        with tab, st.container(key=f"failure-list-{len(title)}", gap=None):
            for rank, (failed, cost) in enumerate(failures[:10], 1):
                growth = wording.change(relative_change(plan.normal_cost, cost))
                names = markdown_text(wording.site_list(visit.network, failed, 4))
                st.button(
                    f"{names} **{growth}**",
                    key=f"{title}-{rank}",
                    type="secondary" if failed == shown else "tertiary",
                    width="stretch",
                    on_click=state.pick,
                    args=("failure", failed),
                )
            if failures:
                paragraph("Total cost against a normal day. Click one to see it.", "note")
            elif weak.complete:
                paragraph("Nothing can fail with these settings.", "note")


def _ranking(visit: Visit, weak: WeakPoints, shown: tuple[int, ...]) -> None:
    if not weak.damage:
        return
    heading("Open sites, by the damage of losing each")
    left, right = st.columns(2, gap="large")
    with left:
        chart(
            charts.damage_chart(visit.network, weak.damage),
            80 + 28 * min(len(weak.damage), 15),
            on_click=lambda index: state.pick("failure", (weak.damage[index].site,)),
            key=(visit.request.key, shown),
        )
    with right:
        table(tables.damage_table(visit.network, weak.damage))
