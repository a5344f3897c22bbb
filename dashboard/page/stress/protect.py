"""The part of Weak points that asks: if some sites can be made safe, which should they be?"""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from dashboard.page import fields, plans, state
from dashboard.page.details import chart, table
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.settings import NO_FAILURE, site_ids
from dashboard.study.study import Study
from dashboard.views import charts, tables, wording
from solver import Failure, apply_failure
from solver.analysis import Fortification, fortification_curve
from solver.scenarios import Scenario

# The search grows quickly with the number of sites, so the curve goes further only when asked to.
_USUAL_MOST = 8
_ADOPT = "A protected site cannot fail. The plan is saved, and stays as it is."


def show(study: Study, stage: Stage, work: Work, plan: Scenario) -> None:
    """Draw the best sites to protect. `plan` is in its worst case."""
    network, parameters, worst = plan.network, plan.parameters, plan.outcome
    exposed = len(set(plan.open) - set(parameters.protected))
    count = min(study.settings.harden, exposed)
    curve: tuple[Fortification, ...] = ()
    if not (work.solved and work.solved.running):
        most = min(max(count, _USUAL_MOST), exposed)
        task = plans.request_for(study, plan).task(fortification_curve, worst, most)
        curve = work.ask(task, "Finding the sites to protect").latest or ()
    best = curve[count] if count < len(curve) else None
    stage.say(
        _sentence(plan, curve, count) if best else work.waiting("Finding the sites to protect…")
    )
    needed = best.needed if best else ()
    stage.maps(scene(study, plan, "worst", different=needed, ring="To protect"))
    if exposed:
        with stage.side:
            _curve(plan, curve, count, exposed)
    if best and needed:
        _gain(stage, plan, best)
        with stage.switch:
            button(plan, needed)
    else:
        stage.key_figures(plan)
    if len(curve) > 1:
        with stage.details:
            heading("The best sites to protect, for each number")
            table(tables.fortification_table(network, parameters, curve))


def button(plan: Scenario, sites: tuple[int, ...]) -> None:
    """Draw the button that protects these sites. `plan` is in its worst case."""
    st.button(
        markdown_text(f"Protect {wording.site_list(plan.network, sites, 3)}"),
        key=f"protect-{sites}",
        help=_ADOPT,
        icon=":material/shield:",
        on_click=state.edit,
        args=(_protecting, state.held("protecting", plan), site_ids(plan.network, sites)),
    )


def _protecting(study: Study, plan: Callable[[], Scenario], sites: tuple[str, ...]) -> Study:
    """The best plan could move under the new rule, and the promised figures with it."""
    study = study.holding(plan())
    # What protection buys shows in the worst case, and not in a chosen failure.
    study = study.with_sites("protected", (*study.settings.protected, *sites)).changed(**NO_FAILURE)
    return study.changed(harden=0) if study.settings.question == "harden" else study


def _gain(stage: Stage, plan: Scenario, best: Fortification) -> None:
    network, worst = plan.network, plan.outcome
    safer = replace(plan.parameters, protected=(*plan.parameters.protected, *best.needed))
    threat = best.worst_threat or Failure(sites=best.worst_failed)
    then = apply_failure(network.instance, safer, worst, threat)
    then = replace(then, worst_failed=best.worst_failed, worst_cost=best.worst_cost)
    stage.figures(wording.hardening_figures(network, plan.parameters, worst, then))
    if safer.within is None and (note := wording.hardening_note(network, worst, then)):
        with stage.sentence:
            paragraph(note, "note")


def _sentence(plan: Scenario, curve: tuple[Fortification, ...], count: int) -> str:
    network, parameters = plan.network, plan.parameters
    if count and curve[0].complete and not curve[0].worst_failed:
        cause = "The worst case takes no site"
        if not wording.has_threats(network, parameters):
            cause = "With k at 0 no site fails"
        return f"{cause}, so protecting one would gain nothing."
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
    st.slider(fields.label_of("harden"), 0, exposed, count, **state.tie_setting("harden", count))
    if len(curve) > 1:
        chart(
            charts.fortification_chart(plan.network, plan.parameters, curve, count),
            on_click=lambda index: state.change(harden=index),
            key=("harden", plan.parameters, plan.open, count),
        )
        paragraph("A protected site cannot fail. Click a point to see its sites.", "note")
