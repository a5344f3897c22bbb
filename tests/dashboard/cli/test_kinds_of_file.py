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


@pytest.mark.parametrize("kind", CASES)
def test_each_kind_of_file_gives_its_answer(kind, capsys, monkeypatch):
    case = CASES[kind]
    monkeypatch.chdir(KINDS / kind)
    arguments = ["solve", *shlex.split(case["arguments"]), "--json"]
    if case["answer"] or not case["objective"]:
        assert main(arguments) == (0 if case["warns"] else 2)
        said = capsys.readouterr().err
        assert case["may_ask"] in said and case["warns"] in said
    if case["objective"]:
        assert main(arguments + case["answer"].split()) == 0, capsys.readouterr().err
        plan = json.loads(capsys.readouterr().out)
        assert plan["objective"] == pytest.approx(float(case["objective"]), rel=1e-4)
        if case["open"]:
            assert set(plan["open_names"]) == set(case["open"].split("|"))
