"""What if these sites go down? Nothing is optimised again."""

from dataclasses import replace

import streamlit as st

from dashboard.page.questions.beside import situation_figures
from dashboard.page.questions.details import plan_details, struck_demand
from dashboard.page.questions.sites import set_sites, site_picker, toggler
from dashboard.page.visit import Visit
from dashboard.study.settings import site_rows
from dashboard.views import wording
from solver.analysis import fail_sites

_HINT = "Click a site to fail or restore it"


def answer(visit: Visit) -> None:
    network, plan = visit.network, visit.plan()
    failed = site_rows(network, visit.settings.failed)
    chosen = fail_sites(network.instance, visit.parameters, plan, failed) if plan else None
    if chosen and not failed:
        visit.say("What if a site goes down? Click it on the first map, or pick it below.")
    else:
        visit.say(wording.what_if_sentence(network, chosen) if chosen else None)
    struck_demand(visit)
    with visit.stage.controls:
        site_picker(network, "failed", "Sites that are down", plan.open if plan else ())
        st.button("Restore all", on_click=set_sites, args=("failed", ()), disabled=not failed)
    yours = visit.scene(chosen, "failure", "Your failure", click=_HINT)
    worst = replace(yours, outcome=plan, title="Worst case", click="")
    visit.stage.maps(yours, worst, on_click=toggler("failed"))
    visit.feature(chosen, figures=False)
    if chosen and plan:
        visit.stage.figures(situation_figures(network, chosen), situation_figures(network, plan))
    plan_details(visit, chosen)
