from dataclasses import replace

import numpy as np

from dashboard.page.tabs.data.draft import Draft
from dashboard.page.tabs.data.templates import TOWNS, template
from solver.places import bundled_network
from tests.solver.files.samples import CLEAN, COSTS, MATRIX, source, text

UNCLEAR = source("places.csv", "name;lat;lon;pop 2011;pop 2021\nA;48;18;1;2,500\n")


def with_costs(places, costs):
    draft = Draft(measure="file").with_file("places", source("places.csv", places))
    return draft.with_file("costs", source("costs.csv", costs))


def test_the_templates_load_together():
    network = with_costs(template("places"), template("costs")).reading.network
    towns = bundled_network(TOWNS)
    assert network.places.names == towns.places.names
    assert np.abs(network.instance.costs - towns.instance.costs).max() <= 0.5


def test_questions_come_in_turn_and_an_answer_can_be_changed():
    draft = Draft().with_file("places", UNCLEAR)
    draft = draft.with_answer(draft.reading.question, "pop 2021")
    draft = draft.with_answer(draft.reading.question, ".")
    assert draft.reading.network.places.demand.tolist() == [2500]
    draft = draft.with_answer(draft.answered[1], ",")
    assert draft.reading.network.places.demand.tolist() == [2.5]
    assert [question.answer for question in draft.answered] == ["pop 2021", ","]


def test_answers_do_not_carry_over_to_another_file():
    draft = Draft().with_file("places", UNCLEAR)
    draft = draft.with_answer(draft.reading.question, "pop 2011").with_file("places", UNCLEAR)
    assert (draft.answered, draft.reading.question.option) == ((), "demand")


def test_a_column_that_causes_an_error_can_be_set_aside():
    draft = Draft().with_file("places", source("places.csv", CLEAN.replace("KE", "ZA")))
    assert "repeated" in draft.reading.error
    assert draft.reading.columns["id"] == "id"
    assert draft.with_column("id", "").reading.network.places.ids[0] == "Žilina"


def test_an_error_belongs_to_its_file():
    draft = with_costs(CLEAN, "id,ZA\nZA,x\n")
    assert (draft.reading.slot, draft.reading.network) == ("costs", None)
    assert replace(draft, measure="straight").reading.network.unit == "km"


def test_a_new_unit_keeps_the_costs_that_were_read():
    draft = with_costs(CLEAN, text(MATRIX))
    renamed = draft.with_unit(" € ").reading.network
    assert (renamed.unit, renamed.instance.costs.tolist()) == ("€", COSTS)
    assert renamed.instance is draft.reading.network.instance
