"""From uploads and answers to a network, with no page."""

from dataclasses import replace
from pathlib import Path

from dashboard.page.data.draft import Draft, Question
from dashboard.page.data.reading import read
from tests.solver.files.samples import CLEAN, source, workbook

KINDS = Path(__file__).parents[3] / "solver" / "files" / "kinds"
UNCLEAR = source("places.csv", "name;lat;lon;pop 2011;pop 2021\nA;48;18;1;2,500\n")


def reading(draft):
    return read(draft, progress=lambda step: None, cancel=lambda: False)


def uploaded(**files):
    draft = Draft(measure="file" if "costs" in files else "straight")
    for slot, content in files.items():
        draft = draft.with_file(slot, source(f"{slot}.csv", content))
    return draft


def answering(draft, answer):
    return draft.with_answer(reading(draft).question, answer)


def test_namesakes_are_answered_one_by_one_and_forgotten_with_the_country():
    draft = answering(uploaded(places="name\nSpringfield\nPortland\nChicago\n"), "US")
    for _ in range(2):
        draft = answering(draft, reading(draft).question.choices[0][0])
    assert reading(draft).network.places.columns["Matched to"][1].startswith("Portland, Oregon")
    assert len(draft.with_answer(Question("places", "country"), "CA").answers) == 1


def test_the_page_asks_which_axis_points_east():
    draft = uploaded(places="name,X,Y\nA,486000,637000\nB,244000,567000\n")
    draft = answering(answering(draft, "2180"), "Y")
    assert reading(draft).network.places.latitude.round(1).tolist() == [52.2, 50.1]


def test_questions_come_in_turn_and_an_answer_can_be_changed():
    draft = answering(answering(Draft().with_file("places", UNCLEAR), "pop 2021"), ".")
    assert reading(draft).network.places.demand.tolist() == [2500]
    draft = draft.with_answer(Question("places", "decimal"), ",")
    assert reading(draft).network.places.demand.tolist() == [2.5]
    assert [(bool(one.text), value) for one, value in draft.answers.items()] == [
        (True, "pop 2021"),
        (True, ","),
    ]


def test_answers_do_not_carry_over_to_another_file():
    draft = answering(Draft().with_file("places", UNCLEAR), "pop 2011").with_file("places", UNCLEAR)
    assert reading(draft).question.option == "demand"


def test_a_column_that_causes_an_error_can_be_set_aside():
    draft = uploaded(places=CLEAN.replace("KE", "ZA"))
    refused = reading(draft)
    assert "repeated" in refused.question.text
    assert refused.layouts["places"].chosen["id"] == "id"
    draft = draft.with_answer(Question("places", "id"), "")
    assert reading(draft).network.places.ids[0] == "Žilina"


def test_an_error_belongs_to_its_file_and_answers_to_their_choice():
    draft = uploaded(places=CLEAN, costs="id,ZA\nZA,1\nZA,2\n")
    draft = draft.with_answer(Question("costs", "no_route"), "9999")
    assert reading(draft).at_fault == "costs"
    assert reading(replace(draft, measure="straight")).network.unit == "km"
    draft = draft.with_answer(Question("places", "capacity"), "").with_file(
        "sites", source("sites.csv", "name,lat,lon\nDepot,49,19\n")
    )
    assert reading(replace(draft, measure="straight")).summary.sites == 1


def test_what_was_assumed_can_be_overruled():
    places = "name,lat,lon\nA,48,18\nB,48,19\nC,49,19\n"
    draft = uploaded(places=places, costs=",A,B,C\nA,0,5,99999\nB,6,0,7\nC,99999,8,0\n")
    assert reading(draft).summary.no_route == 2
    for typed, count in (("none", 0), ("99999; 7", 3), (None, 2)):
        draft = draft.with_answer(Question("costs", "no_route"), typed)
        assert reading(draft).summary.no_route == count


def test_another_sheet_can_be_chosen_and_starts_afresh():
    header = ["name", "lat", "lon", "calls"]
    book = workbook(North=[header, ["A", 49, 19, 3]], South=[header[:3], ["B", 48, 18]])
    draft = answering(answering(uploaded(places=book), "North"), "calls")
    assert reading(draft).layouts["places"].sheets == ("North", "South")
    draft = draft.with_answer(Question("places", "sheet"), "South")
    assert reading(draft).network.places.names == ("B",)
