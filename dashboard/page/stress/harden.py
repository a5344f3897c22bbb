"""We can harden q sites. Which?"""

from dataclasses import replace

import streamlit as st

from dashboard.page import plans, remarks, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import NO_FAILURE, site_ids
from dashboard.study.stress import hardening_task
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from dashboard.views.wording import hardening_figures, hardening_note
from solver.analysis import Fortification, fail_sites
from solver.scenarios import Scenario

# The search grows quickly with q, so the curve goes further only when q does.
_USUAL_MOST = 8
_ADOPT = "They become protected, and the plan in hand is kept as it is."


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    plan, worst = plans.in_hand(study, work), plans.worst_case(study, work, study.hand)
    if plan is None or worst is None:
        stage.say(work.waiting())
        stage.maps(scene(study, None, "worst"))
        return []
    network, parameters = plan.network, plan.parameters
    exposed = len(set(plan.open) - set(parameters.protected))
    count = min(study.settings.harden, exposed)
    found: tuple[Fortification, ...] | None = None
    if not (work.solved and work.solved.running):
        task = hardening_task(study.request, worst, min(max(count, _USUAL_MOST), exposed))
        found = work.ask(task, "Finding the sites to harden").latest
    curve = found or ()
    best = curve[count] if count < len(curve) else None
    stage.say(
        _sentence(plan, curve, count) if best else work.waiting("Finding the sites to harden…")
    )
    with stage.sentence:
        remarks.left_out_of([plan])
        remarks.no_route([plan])
    stage.maps(scene(study, plan, "worst", different=best.needed if best else (), ring="To harden"))
    if exposed:
        with stage.side:
            _curve(plan, curve, count, exposed)
    if best and best.needed:
        hardened = fail_sites(network.instance, parameters, worst, best.worst_failed)
        hardened = replace(hardened, worst_failed=best.worst_failed, worst_cost=best.worst_cost)
        stage.figures(hardening_figures(network, parameters, worst, hardened))
        if parameters.within is None and (note := hardening_note(network, worst, hardened)):
            with stage.sentence:
                paragraph(note, "note")
        with stage.switch:
            st.button(
                markdown_text(f"Protect {wording.site_list(network, best.needed, 3)}"),
                help=_ADOPT,
                icon=":material/shield:",
                on_click=state.edit,
                args=(_adopting, plan.open, best.needed),
            )
    else:
        stage.key_figures(plan)
    if len(curve) > 1:
        with stage.details:
            heading("The best sites to harden, for each number")
            table(tables.fortification_table(network, parameters, curve))
    return [plan]


def _sentence(plan: Scenario, curve: tuple[Fortification, ...], count: int) -> str:
    network, parameters = plan.network, plan.parameters
    if count and curve[0].complete and not curve[0].worst_failed:
        cause = "No failure harms this plan" if parameters.k else "With k at 0 no site fails"
        return f"{cause}, so hardening would gain nothing."
    if count:
        return wording.fortification_sentence(network, parameters, curve[count])
    protected = set(plan.open) & set(parameters.protected)
    if len(protected) == len(plan.open):
        return "Every open site is protected."
    outlook = wording.fortification_curve_sentence(network, parameters, curve)
    if not protected:
        return outlook
    verb = "is" if len(protected) == 1 else "are"
    names = wording.site_list(network, protected, 6)
    return f"{names} {verb} protected. Beyond that, {outlook[0].lower()}{outlook[1:]}"


def _curve(plan: Scenario, curve: tuple[Fortification, ...], count: int, exposed: int) -> None:
    st.slider("Sites we can harden (q)", 0, exposed, count, **state.tie_setting("harden", count))
    if len(curve) > 1:
        chart(
            charts.fortification_chart(plan.network, plan.parameters, curve, count),
            on_click=lambda index: state.change(harden=index),
            key=("harden", plan.parameters, plan.open, count),
        )
        paragraph("A hardened site cannot fail. Click a point to see its sites.", "note")


def _adopting(study: Study, plan: tuple[int, ...], sites: tuple[int, ...]) -> Study:
    """The best plan could move under the new rule, and the promised figures with it."""
    held = study.keeping(plan) if study.hand == "best" else study
    protected = (*study.settings.protected, *site_ids(study.network, sites))
    return held.with_sites("protected", protected).changed(harden=0, **NO_FAILURE)
