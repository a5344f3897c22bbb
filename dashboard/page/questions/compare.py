"""Compare A with B: saved scenarios side by side, in a table, and in a file."""

from functools import partial

import streamlit as st

from dashboard.page import saving, source, state
from dashboard.page.markup import heading, markdown_text, paragraph
from dashboard.page.questions.beside import plan_figures
from dashboard.page.questions.details import table
from dashboard.page.questions.sites import ids_of
from dashboard.page.visit import Visit
from dashboard.views import tables, wording
from dashboard.views.maps import Scene, View
from solver import Result
from solver.analysis import compare, fail_sites
from solver.evaluation.preparation import FLOWS
from solver.scenarios import Scenario, dump_scenarios

_NOW = "Present settings"
_LOADING = "Loading the scenarios…"
_COMPILING = (
    f"{_LOADING} If they have capacities, the solver is compiled for those first. "
    "This happens once per installation and takes up to a minute."
)
_INVITATION = (
    "Save this plan under a name, then move a slider or set a rule: "
    "the two plans appear here side by side."
)


def answer(visit: Visit) -> None:
    _read_upload(visit)
    view = visit.choose_view(single=True)
    plan, saved = visit.plan(), visit.tab.saved
    visit.feature(plan, figures=not saved)
    # One container whatever it holds, so that the file menu after it stays open.
    with visit.stage.controls.container(horizontal=True):
        if saved:
            now = Scenario(_NOW, visit.network, visit.parameters, plan) if plan else None
            _side_by_side(visit, now, view)
        else:
            visit.say(_INVITATION)
            visit.stage.maps(*visit.scenes(plan, view))
            if visit.shown:
                saving.save_form(visit.shown, "compare")
    with visit.stage.controls:
        _file(visit)
    if visit.tab.load_error:
        visit.stage.notices.error(markdown_text(visit.tab.load_error))
    if saved:
        with visit.stage.details:
            heading("All saved scenarios")
            table(tables.scenario_table(list(saved.values())))
            for position, scenario in enumerate(saved.values()):
                _manage(position, scenario)


def _read_upload(visit: Visit) -> None:
    """Reading checks each plan's costs, and with capacities that takes compiled code."""
    if visit.tab.upload is None:
        return
    with visit.stage.notices, st.spinner(_LOADING if FLOWS.is_compiled() else _COMPILING):
        saving.load(visit.tab.upload)
        visit.tab.upload = None


def _side_by_side(visit: Visit, now: Scenario | None, view: str) -> None:
    names = list(visit.tab.saved)
    first = _choose(visit, "A", names[-2:][0], now)
    second = _choose(visit, "B", names[-1] if len(names) > 1 else "", now)
    if first is None or second is None:
        visit.say(None)
        visit.stage.maps(*visit.scenes(None, "both"))
        return
    if now not in (first, second):
        visit.hide_proof()
    found = compare(first, second)
    visit.say(wording.comparison_sentence(first, second, found))
    visit.stage.maps(
        _scene(f"A: {first.name}", first, view, found.moves.closed),
        _scene(f"B: {second.name}", second, view, found.moves.opened),
    )
    visit.stage.figures(
        plan_figures(first.network, first.outcome),
        plan_figures(second.network, second.outcome, first.outcome if found.same_unit else None),
    )


def _choose(visit: Visit, side: str, default: str, now: Scenario | None) -> Scenario | None:
    """The empty name, which no saved scenario has, stands for the present settings."""
    saved, compared = visit.tab.saved, visit.tab.compared
    options = [*saved, ""]
    name = compared[side] if compared.get(side) in options else default
    st.selectbox(
        f"Scenario {side}",
        options,
        options.index(name),
        lambda option: option or f"({_NOW})",
        filter_mode=None,
        **state.tie(f"compared-{side}", name, partial(compared.__setitem__, side)),
    )
    return saved[name] if name else now


def _scene(title: str, scenario: Scenario, view: str, different: tuple[int, ...]) -> Scene:
    network, parameters = scenario.network, scenario.parameters
    worst = fail_sites(network.instance, parameters, scenario.outcome, None)
    kind: View = "normal" if view == "normal" else "failure"
    return Scene(network, worst, kind, title, parameters, different)


def _file(visit: Visit) -> None:
    scenarios = list(visit.tab.saved.values())
    with st.popover("Scenario file", icon=":material/folder_open:"):
        st.download_button(
            "Download all saved scenarios",
            partial(dump_scenarios, scenarios),
            "scenarios.json",
            "application/json",
            on_click="ignore",
            disabled=not scenarios,
        )
        paragraph("Saved scenarios last until this tab is closed or reloaded.", "note")

        def chosen() -> None:
            visit.tab.load_error = None
            if upload := st.session_state["scenario-file"]:
                visit.tab.upload = upload.getvalue()

        st.file_uploader("Load a scenario file", "json", key="scenario-file", on_change=chosen)


def _manage(position: int, scenario: Scenario) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"saved-{position}"):
        st.button("Reopen", key=f"open-{position}", on_click=_open, args=(scenario,))
        st.button("Delete", key=f"delete-{position}", on_click=saving.delete, args=(scenario,))
        paragraph(scenario.name)


def _open(scenario: Scenario) -> None:
    """Go back to the question under which the scenario was saved."""
    source.restore(scenario)
    network, outcome = scenario.network, scenario.outcome
    if not isinstance(outcome, Result):
        state.change(question="network", open=tuple(ids_of(network, outcome.open)))
    elif outcome.failed != outcome.worst_failed:
        state.change(question="what-if", failed=tuple(ids_of(network, outcome.failed)))
    else:
        state.change(question="plan")
