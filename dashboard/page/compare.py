"""Compare: any two scenarios side by side, all of them in a table, and their file."""

from dataclasses import dataclass, field, replace
from functools import partial

import streamlit as st

from dashboard.page import plans, remarks, saving, state
from dashboard.page.details import table
from dashboard.page.internals import take_upload
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.plans import PLANS
from dashboard.study.study import Study
from dashboard.views import tables, wording
from solver import InputError
from solver.analysis import compare
from solver.scenarios import Scenario, dump_scenarios, load_scenarios

_INVITATION = (
    "Save this plan under a name, then move a slider or set a rule: "
    "the two plans appear here side by side."
)
# Before a saved scenario's name, so that none can be taken for one of the study's own plans.
_SAVED = "saved:"


@dataclass
class _Memory:
    """`uploads` counts the files loaded, so that each gets an empty box."""

    sides: dict[str, str] = field(default_factory=dict)
    uploads: int = 0
    refusal: str | None = None


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    # One container whatever it holds, so that the file menu after it stays open.
    with stage.controls.container(horizontal=True):
        has_pair = bool(study.scenarios or study.given_plans)
        shown = (_side_by_side if has_pair else _invitation)(study, stage, work)
    with stage.controls:
        _file(study.scenarios)
    if refusal := state.remembered(_Memory).refusal:
        stage.notices.error(markdown_text(refusal))
    if study.scenarios:
        with stage.details:
            heading("All saved scenarios")
            table(tables.scenario_table(study.scenarios))
            for position, scenario in enumerate(study.scenarios):
                _manage(position, scenario.name)
    return shown


ANSWERS = {"compare": answer}


def _invitation(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    plan = plans.in_hand(study, work)
    stage.say(_INVITATION)
    stage.maps(scene(study, plan, view))
    if plan is None:
        return []
    saving.save_form(plan, "compare")
    with stage.sentence:
        remarks.chosen_failures([plan])
        remarks.left_out_of([plan])
        remarks.no_route([plan])
    stage.key_figures(plan)
    return [plan]


def _side_by_side(study: Study, stage: Stage, work: Work) -> plans.Shown:
    saved = [_SAVED + one.name for one in study.scenarios]
    pair = [*saved, study.hand][:2] if len(saved) == 1 else saved[-2:]
    if not saved:
        pair = ["today", study.proposal] if "today" in study.given_plans else ["best", "kept"]
    first, second = (_side(study, work, *choice) for choice in zip("AB", pair, strict=True))
    shown = plans.present_ones(first, second)
    with stage.switch:
        view = view_switch(study.settings.view, chosen=any(one.failure for one in shown))
    if first is None or second is None:
        stage.say(work.waiting())
        stage.maps(scene(study, first, view), scene(study, second, view))
        return shown
    found = compare(first, second)
    stage.say(wording.comparison_sentence(first, second, found))
    with stage.sentence:
        remarks.chosen_failures(shown)
        remarks.left_out_of_slides(shown, everyone=study.settings.everyone)
        remarks.no_route(shown)
    stage.maps(
        scene(study, first, view, f"A: {first.name}", different=found.moves.closed),
        scene(study, second, view, f"B: {second.name}", different=found.moves.opened),
    )
    base = first.outcome if found.same_unit else None
    # As in the sentence, plans with different goals are compared by their trips.
    goal = first.parameters if first.parameters.within == second.parameters.within else None
    stage.figures(
        wording.plan_figures(first.network, first.outcome, parameters=goal),
        wording.plan_figures(second.network, second.outcome, base, parameters=goal),
    )
    if first.name == second.name and first is not second:
        shown[1] = replace(second, name=f"{second.name} (B)")
    return shown


def _side(study: Study, work: Work, side: str, usual: str) -> Scenario | None:
    saved = {_SAVED + one.name: one for one in study.scenarios}
    labels = {key: one.name for key, one in saved.items()}
    labels |= {plan: f"({PLANS[plan]}, as set now)" for plan in ("best", *study.given_plans)}
    sides = state.remembered(_Memory).sides
    key = sides[side] if sides.get(side) in labels else usual
    st.selectbox(
        f"Scenario {side}",
        labels,
        list(labels).index(key),
        labels.__getitem__,
        filter_mode=None,
        **state.tie(f"compared-{side}", key, partial(sides.__setitem__, side)),
    )
    scenario = saved[key] if key in saved else plans.plan(study, work, key)
    return plans.as_counted(scenario, study.settings, work)


def _file(scenarios: tuple[Scenario, ...]) -> None:
    saved = state.held("scenarios", scenarios)
    key = f"scenario-file-{state.remembered(_Memory).uploads}"
    with st.popover("Scenario file", icon=":material/folder_open:"):
        st.download_button(
            "Download all saved scenarios",
            lambda: dump_scenarios(saved()),
            "scenarios.json",
            "application/json",
            on_click="ignore",
            disabled=not scenarios,
        )
        st.file_uploader("Load a scenario file", "json", key=key, on_change=_load, args=(key,))


def _load(key: str) -> None:
    """Add all of a file's scenarios, or none."""
    if (source := take_upload(key)) is None:
        return
    memory = state.remembered(_Memory)
    memory.uploads, memory.refusal = memory.uploads + 1, None
    try:
        state.edit(Study.loading, load_scenarios(source.content))
    except InputError as refusal:
        memory.refusal = str(refusal)


def _manage(position: int, name: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"saved-{position}"):
        st.button("Reopen", f"open-{position}", on_click=state.edit, args=(Study.reopening, name))
        st.button("Delete", f"delete-{position}", on_click=state.edit, args=(Study.without, name))
        paragraph(name)
