"""The decisions on the command line, on the four towns of conftest.py."""

import csv
from pathlib import Path

import pytest

from dashboard.cli import main
from tests.dashboard.cli.conftest import PLACES

NORMAL = "--rho 0 -k 1 --theta 0"


@pytest.fixture(autouse=True)
def todays_sites_and_prices(run):
    more = ["existing,opening_cost", "no,6", "yes,1", "yes,1", "no,6", "no,"]
    lines = [f"{line},{cells}" for line, cells in zip(PLACES.splitlines(), more, strict=True)]
    Path("places.csv").write_text("\n".join(lines), encoding="utf-8")


def test_todays_sites_come_from_the_file_unless_they_are_named(run):
    result = run(f"solve ROAD -p 2 {NORMAL} --max-new 1 --json").json
    expected = {"existing": ["b", "c"], "max_new": 1, "open": ["b", "d"], "objective": 800}
    expected |= {"opened": ["d"], "closed": ["c"], "opening_cost": 6}
    assert expected.items() <= result.items()
    named = run(f"solve ROAD -p 2 {NORMAL} --max-new 1 --existing zilina --json").json
    assert (named["open"], named["closed"]) == (["a", "d"], [])
    assert run("evaluate ROAD --json").json["open"] == ["b", "c"]


def test_an_impossible_budget_names_the_sites_and_the_least_that_would_do(run):
    ran = run("solve ROAD -p 3 --budget 5")
    assert ran.status == 2
    assert "costs 6: it keeps 2 of today's and opens Žilina. Raise the budget to 6" in ran.err


def test_the_best_number_of_sites_for_a_budget(run):
    result = run(f"solve ROAD -p best {NORMAL} --budget 6 --json").json
    assert (result["p"], result["open"], result["best_p_proven"]) == (3, ["b", "c", "d"], True)
    assert [point["objective"] for point in result["by_p"]] == [2600, 800, 400]
    assert "Set a budget" in run("solve ROAD -p best").err


def test_reach_is_the_objective(run):
    result = run(f"solve ROAD -p 1 {NORMAL} --within 20 --json").json
    assert (result["open"], result["objective"], result["within"]) == (["b"], 30, 20)
    assert run("evaluate ROAD --open a --within 20 --json").json["normal_cost"] == 50


def test_a_sweep_takes_lists_of_decisions(run):
    rows = run(f"sweep ROAD -p 2 {NORMAL} --max-new 0,1,2 --workers 1 --json").json
    assert [(row["max_new"], row["objective"]) for row in rows] == [(0, 1600), (1, 800), (2, 700)]


def test_fewest(run):
    result = run("fewest ROAD --within 20 --share 70% -k 1 --json").json
    expected = {"p": 3, "share": 0.7, "share_kept": 0.7, "at_least": 3, "fewest_proven": True}
    assert {name: result[name] for name in expected} == pytest.approx(expected)
    assert run("fewest ROAD --within 20 -k 0 --json").json["open"] == ["b", "d"]
    ran = run("fewest ROAD --within 20 -k 1")
    assert ran.status == 2
    assert "within reach: Dol, Upper." in ran.err


def test_fortify(run):
    result = run(f"evaluate ROAD --open a,c,d {NORMAL} --fortify 1 --json").json
    # Without d its 30 travel 40. With d safe, losing a costs 40 × 30 + 10 × 20, which is more.
    assert (result["worst_cost"], result["fortify"]["protected"]) == (1400, ["a"])
    assert [point["worst_cost"] for point in result["fortify"]["curve"]] == [1400, 1300]
    assert "--fortify is -1" in run("evaluate ROAD --fortify -1").err


@pytest.mark.parametrize(
    "line",
    [
        "fewest ROAD --within 20 -k 0",
        "evaluate ROAD --open a,c,d -k 1 --theta 0 --fortify 1",
        "solve ROAD -p best --budget 6",
        "solve ROAD -p 3 --max-new 1 --within 20",
    ],
)
def test_each_answer_is_printed_and_saved(run, line):
    ran = run(f"{line} --out plan.html")
    assert ran.status == 0, ran.err
    assert "Dol, Upper" in ran.out
    assert "Dol, Upper" in Path("plan.html").read_text(encoding="utf-8")


def test_the_report_by_a_column(run):
    assert len(run("solve slovakia-40 --by region --reach 30 --json").json["groups"]) == 8
    assert "--by" in run("fewest slovakia-40 --within 90 --by colour").err


def test_every_number_of_the_model_reaches_a_sweep_and_its_file(tmp_path, capsys):
    target = tmp_path / "sweep.csv"
    flags = "-p 2 -k 0 --disaster-radius 10,80 --penalty 500,900 --workers 1 --costs straight"
    assert main(["sweep", "slovakia-6", *flags.split(), "--miles", "--out", str(target)]) == 0
    rows = list(csv.DictReader(target.read_text(encoding="utf-8-sig").splitlines()))
    assert {
        (float(row["disaster_radius"]), float(row["penalty"]), row["unit"]) for row in rows
    } == {(radius, penalty, "mi") for radius in (10, 80) for penalty in (500, 900)}
    assert "disaster_radius" in capsys.readouterr().out


@pytest.mark.parametrize("rates", ["2", "0,2"])
def test_a_sweep_says_that_its_objective_is_money_and_names_its_threats(run, tmp_path, rates):
    rows = ["name,lat,lon,demand,opening_cost", "Ash,49,18,4,7", "Elm,49,19,3,5"]
    (tmp_path / "money.csv").write_text("\n".join(rows))
    ran = run(f"sweep money.csv -p 2 --rate {rates} --currency € --disaster-radius 9 --workers 1")
    heading = " ".join(ran.out.split("\n\n")[0].split())
    assert "the objective is in €, and the other totals in demand × km" in heading
    assert "a regional disaster of 9 km" in heading
