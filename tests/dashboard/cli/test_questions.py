"""The further questions of `solve`, on four towns whose figures can be checked by hand."""

from pathlib import Path

import pandas as pd
import pytest

ROBUST = "solve ROAD -p 2 -k 1 --rho 0.5 --theta 0"


@pytest.fixture(autouse=True)
def priced(run):
    more = ["opening_cost,2040", "500,4", "500,1", "500,2", '500,"3,000"', ","]
    rows = zip(Path("places.csv").read_text("utf-8").splitlines(), more, strict=True)
    Path("places.csv").write_text("\n".join(map(",".join, rows)), "utf-8")


def test_the_cheapest_number_comes_with_a_bound_for_every_number(run):
    found = run("solve ROAD -p best -k 0 --rate 1 --json").json
    assert (found["p"], found["objective"], found["site_cost"]) == (3, 1600, 1500)
    assert found["best_p_proven"]
    assert [one["objective"] for one in found["by_p"]] == [3100, 1700, 1600, 2000]
    assert min(one["lower_bound"] for one in found["bounds_by_p"]) > 1599


def test_every_answer_is_in_the_json(run):
    found = run(f"{ROBUST} --safety --choices --also-demand 2040 --build-order --json").json
    safety, choices = found["safety"], found["choices"]
    assert (safety["failed"], safety["extra"], safety["saving"]) == (["a"], 600, 1600)
    assert safety["days"] == pytest.approx(365 * 600 / 2200)
    plans = found["plans_against_threats"]["plans"]
    assert [(one["open"], one["worst_costs"]) for one in plans] == [
        (["a", "d"], [4200]),
        (["a", "c"], [2800]),
    ]
    # "3,000" is read as 3, which is nearer to today's demand: a tenth of it everywhere.
    forecast = choices["variations"][-1]
    assert (forecast["value"], forecast["objective"], forecast["regret"]) == ("2040", 205, 0)
    assert choices["greatest_regret"]["regret"] == 600
    assert [one["site"] for one in choices["substitutes"]] == ["a", "c"]
    assert found["build_order"]["order"] == ["c", "a"]


def test_the_answers_reach_the_text_and_the_workbook(run):
    ran = run(
        "solve ROAD -p best -k 1 --theta 0 --rate 1 --safety --choices --build-order --out a.xlsx"
    )
    for heading in ("What does it cost?", "Does safety pay?", "How sure", "Which first?"):
        assert heading in ran.out
    sheets = {"Cost by number", "Price of safety", "Choices", "Build order"}
    assert sheets <= set(pd.ExcelFile("a.xlsx", engine="openpyxl").sheet_names)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--also-demand 2040", "--also-demand is for --choices"),
        ("--choices --also-demand 2050", "no such extra column"),
        ("--rate 1 --within 20", "one goal"),
    ],
)
def test_a_question_that_cannot_be_asked_is_refused(run, flags, message):
    ran = run(f"{ROBUST} {flags}")
    assert (ran.status, ran.out) == (2, "") and message in ran.err
