"""Awkward files with known answers, through the Data tab."""

import shlex

import pytest

from solver import solve
from tests.dashboard.cli.test_kinds_of_file import CASES, KINDS
from tests.dashboard.page.data.test_tab import labelled, measure, put, upload
from tests.dashboard.page.running import click, opened, settled, study, text

ANSWERS = {
    "demand-from-wrong-column": lambda app: put(app, app.selectbox, "places.csv: which", "Calls"),
    "planar-xy": lambda app: put(app, app.selectbox, "places.csv, row 2", "planar"),
    "projected-columns": lambda app: put(app, app.text_input, "Coordinate system", "EPSG:27700"),
}


@pytest.mark.parametrize("kind", list(CASES)[:23])
def test_each_kind_of_file_gives_its_answer(kind):
    case, (places, *words) = CASES[kind], shlex.split(CASES[kind]["arguments"])
    flags = {flag.strip("-"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    sliders = {name: flags[name] for name in ("p", "k", "rho", "theta") if name in flags}

    def give(label, name):
        upload(app, label, name, (KINDS / kind / name).read_bytes())

    app = settled(opened("&".join(["question=data", *map("=".join, sliders.items())])))
    give("Places", places)
    if "sites" in flags:
        put(app, app.selectbox, "Where sites", True)
        give("Sites", flags["sites"])
    if "costs" in flags:
        measure(app, "file")
        give("Cost", flags["costs"])
    if kind in ANSWERS or not case["objective"]:
        assert not any(button.label == "Use these data" for button in app.button)
    if not case["objective"]:
        assert labelled(app.file_uploader, "Sites file")
        return
    ANSWERS.get(kind, lambda app: None)(app)
    click(app, "Use these")
    for name in case["open"].split("|"):
        assert name in text(app, "sentence")
    kept = study(app)
    objective = solve(kept.network.instance, kept.parameters).objective
    assert objective == pytest.approx(float(case["objective"]), rel=2e-4)
