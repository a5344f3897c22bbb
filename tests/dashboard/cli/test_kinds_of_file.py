"""Awkward files with known answers, through the command line."""

import csv
import json
import shlex
from pathlib import Path

import pytest

from dashboard.cli import main

KINDS = Path(__file__).parents[2] / "solver" / "files" / "kinds"
CASES = {
    row["kind"]: row for row in csv.DictReader((KINDS / "expected.csv").read_text().splitlines())
}
ANSWERS = {"demand-from-wrong-column": "--column demand=Calls", "planar-xy": "--crs planar"}


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_file_gives_its_answer(kind, capsys, monkeypatch):
    case = CASES[kind]
    monkeypatch.chdir(KINDS / kind)
    arguments = ["solve", *shlex.split(case["arguments"]), "--json"]
    if kind in ANSWERS or not case["objective"]:
        assert main(arguments) == 2
        assert case["may_ask"] in capsys.readouterr().err
    if case["objective"]:
        assert main(arguments + ANSWERS.get(kind, "").split()) == 0
        shown = capsys.readouterr()
        plan = json.loads(shown.out)
        assert plan["objective"] == pytest.approx(float(case["objective"]), rel=2e-6)
        if case["open"]:
            assert set(plan["open_names"]) == set(case["open"].split("|"))
        assert "7 places and" in shown.err
