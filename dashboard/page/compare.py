"""Compare: any two plans side by side, and the list of those that are saved."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.page import actions, in_force, plans, remarks, state
from dashboard.page.details import table
from dashboard.page.fields import FileBox, plan_list
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.scenes import scene, view_switch
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.plans import Plan, key_of
from dashboard.study.study import Study
from dashboard.views import tables, wording
from solver.analysis import compare
from solver.scenarios import Scenario, dump_scenarios, load_scenarios

_INVITATION = (
    "Save this plan under a name, then move a slider or set a rule: "
    "the two plans appear here side by side."
)


class _PlansBox(FileBox):
    pass


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    """Today's network and the proposal, until two other plans are chosen."""
    # One container whatever it holds, so that the file menu after it stays open.
    with stage.controls.container(horizontal=True):
        pair = study.compared
        shown = _side_by_side(study, stage, work, pair) if pair else _invitation(study, stage, work)
    with stage.controls:
        _file(study.scenarios)
    if refusal := state.remembered(_PlansBox).refusal:
        stage.notices.error(markdown_text(refusal))
    if study.scenarios:
        with stage.details:
            heading("Saved plans")
            for scenario in study.scenarios:
                _manage(study, scenario)
            table(tables.scenario_table(study.scenarios))
    return shown


ANSWERS = {"compare": answer}


def _invitation(study: Study, stage: Stage, work: Work) -> plans.Shown:
    with stage.switch:
        view = view_switch(study.settings.view, chosen=bool(study.failure))
    plan = plans.shown(study, work)
    stage.say(_INVITATION)
    stage.maps(scene(study, plan, view))
    if plan is None:
        return []
    actions.save_form(plan, "compare")
    with stage.sentence:
        _remarks([plan])
    stage.key_figures(plan)
    return [plan]


def _side_by_side(study: Study, stage: Stage, work: Work, pair: tuple[Plan, Plan]) -> plans.Shown:
    first, second = (_side(study, work, *choice) for choice in zip("ab", pair, strict=True))
    shown = plans.present_ones(first, second)
    with stage.switch:
        view = view_switch(study.settings.view, chosen=any(one.failure for one in shown))
    if study.pair.proposal in pair:
        for warning in in_force.warnings(study):
            stage.notices.warning(markdown_text(warning))
    if first is None or second is None:
        stage.say(work.waiting())
        stage.maps(scene(study, first, view), scene(study, second, view))
        return shown
    found = compare(first, second)
    stage.maps(
        scene(study, first, view, f"A: {first.name}", different=found.moves.closed),
        scene(study, second, view, f"B: {second.name}", different=found.moves.opened),
    )
    stage.say(wording.comparison_sentence(first, second, found))
    with stage.sentence:
        _remarks(shown)
    base = first.outcome if found.same_unit else None
    # As in the sentence, plans with different goals are compared by their trips.
    goal = first.parameters if first.parameters.within == second.parameters.within else None
    stage.figures(
        wording.plan_figures(first.network, first.outcome, parameters=goal),
        wording.plan_figures(second.network, second.outcome, base, parameters=goal),
    )
    if first.name == second.name and first is not second:
        shown[1] = replace(second, name=f"{second.name} (B)")
    return shown[::-1]


def _remarks(shown: plans.Shown) -> None:
    remarks.rules(shown)
    remarks.chosen_failures(shown)
    remarks.no_route(shown)
    remarks.left_out_of(shown)


def _side(study: Study, work: Work, side: str, chosen: Plan) -> Scenario | None:
    """Draw the list for one side, and give the plan that it names."""
    names = {key: plan.name for key, plan in study.plans.items()}
    names |= {key_of(one): one.name for one in study.scenarios}
    plan_list(f"Plan {side.upper()}", names, chosen.key, partial(_choose, side))
    if saved := study.as_saved(chosen.key):
        return plans.as_counted(saved, study.settings, work)
    return plans.plan(study, work, chosen.key)


def _choose(side: str, key: str) -> None:
    """Both sides are written down, so that the address reopens this very pair."""
    if pair := state.workspace().study.compared:
        state.change(**{"a": pair[0].key, "b": pair[1].key, side: key})


def _file(scenarios: tuple[Scenario, ...]) -> None:
    saved = state.held("scenarios", scenarios)
    with st.popover("File of plans", icon=":material/folder_open:"):
        st.download_button(
            "Download all saved plans",
            lambda: dump_scenarios(saved()),
            "scenarios.json",
            "application/json",
            on_click="ignore",
            disabled=not scenarios,
        )
        state.remembered(_PlansBox).draw("Add the plans of a file (JSON)", _load, "json")


def _load(content: bytes) -> None:
    """Add all of a file's plans, or none."""
    state.edit(Study.loading, load_scenarios(content))


def _manage(study: Study, scenario: Scenario) -> None:
    """The buttons are keyed by the plan, so a late click cannot reach the next one in the list."""
    key, name = key_of(scenario), scenario.name

    def button(label: str, *change: object) -> None:
        st.button(label, f"{label.lower()}-{key}", on_click=state.edit, args=change)

    with st.container(horizontal=True, vertical_alignment="center", key=key):
        if study.has_other_data(scenario):
            with st.popover("Reopen"):
                paragraph("This plan was saved with other data than those in use.")
                button("Keep the data in use", Study.reopening, name)
                button("Replace them with the plan's data", Study.reopening, name, True)
        else:
            button("Reopen", Study.reopening, name)
        button("Delete", Study.without, name)
        paragraph(name)
