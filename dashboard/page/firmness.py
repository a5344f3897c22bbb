"""How sure? Choices: which sites are firm, what replaces each, and which to build first."""

from typing import Any

import streamlit as st

from dashboard.page import fields, plans, state
from dashboard.page.details import table
from dashboard.page.markup import heading, paragraph
from dashboard.page.scenes import scene
from dashboard.page.stage import Stage
from dashboard.page.work import Work
from dashboard.study.memo import per_network
from dashboard.study.study import Study
from dashboard.views import tables, wording
from solver import Outcome
from solver.analysis import BuildOrder, Choices, Firmness, build_order, choices, moves
from solver.files import demand_columns, demand_in
from solver.model.arrays import Floats

_MOST_RIVALS = 5
_demand_columns, _demand_in = per_network()(demand_columns), per_network(8)(demand_in)


def answer(study: Study, stage: Stage, work: Work) -> plans.Shown:
    network, parameters, request = study.network, study.parameters, study.request
    # The variations start from the plan's own θ, whatever "Everyone counted" shows.
    outcome = plans.as_planned(study, work, study.shown.key)
    plan = study.scenario(study.shown.name, outcome) if outcome else None
    demands, found = _demands(study, stage), None
    if outcome and not (work.solved and work.solved.running):
        # One solve at a time, since a job holds one slot of the queue.
        task = request.search_task(choices, outcome, demands, workers=1)
        found = work.ask(task, "Trying the variations").latest
    if plan is None or found is None:
        stage.say(work.waiting("Trying other assumptions…"))
        stage.maps(scene(study, plan, "normal"))
        return plans.present_ones(plan)
    firmness = found.firmness
    stage.say(wording.choices_sentence(network, parameters, found))
    with stage.sentence:
        paragraph(wording.regret_sentence(network, firmness), "note")
    stage.figures(wording.choices_figures(network, found))
    stage.maps(scene(study, plan, "normal", today=parameters.existing, **_marks(firmness)))
    _keep(study, found)
    with stage.details:
        heading("Each site, and what would replace it")
        table(tables.choices_table(network, parameters, found))
        _order(study, work, plan.outcome)
        heading("The variations")
        paragraph(wording.variations_note(network, firmness), "note")
        table(tables.variation_table(network, firmness))
    return [plan]


def _demands(study: Study, stage: Stage) -> dict[str, Floats]:
    """Offers the columns that could be a demand, and reads those that are picked."""
    places = study.network.places
    offered = _demand_columns(places)
    picked = [one for one in study.settings.forecasts if one in offered]
    if offered:
        tied = state.tie("forecasts", picked, lambda new: state.change(forecasts=tuple(new)))
        with stage.controls:
            label, hint = fields.label_of("forecasts"), "Such as a forecast"
            st.multiselect(label, offered, picked, placeholder=hint, width=420, **tied)
    return {header: _demand_in(places, header) for header in picked}


def _marks(firmness: Firmness) -> dict[str, Any]:
    doubtful = [one for one in firmness.sites if not one.firm]
    counted = (*doubtful, *firmness.rivals[:_MOST_RIVALS])
    return {
        "different": [one.site for one in doubtful],
        "ring": "Doubtful",
        "noted": {one.site: f"· {one.chosen} of {one.of}" for one in counted},
        "noted_as": "Chosen in some variations",
    }


def _order(study: Study, work: Work, outcome: Outcome) -> None:
    network, parameters = study.network, study.parameters
    if len(moves(parameters.existing, outcome.open).opened) < 2:
        return
    task = study.request.task(build_order, outcome)
    found: BuildOrder | None = work.ask(task, "Ordering the new sites", patience=0.1).latest
    if found is not None:
        _keep(study, found)
        heading("Which first?")
        paragraph(wording.order_sentence(network, parameters, found), "note")
        table(tables.order_table(network, parameters, found, outcome))


def _keep(study: Study, found: Choices | BuildOrder) -> None:
    if found.complete and study.shown.key == study.pair.proposal.key:
        plans.keep_answer(study, found)


ANSWERS = {"choices": answer}
