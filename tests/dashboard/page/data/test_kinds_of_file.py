"""Awkward files with known answers, through the Data tab."""

import shlex

import pytest

from solver import solve
from tests.dashboard.cli.test_kinds_of_file import CASES, KINDS
from tests.dashboard.page.data.test_tab import labelled, measure, put
from tests.dashboard.page.running import click, opened, settled, study, text

ANSWERS = {
    "demand-from-wrong-column": lambda app: put(app, app.selectbox, "places.csv: which", "Calls"),
    "planar-xy": lambda app: put(app, app.selectbox, "places.csv, row 2", "planar"),
    "projected-columns": lambda app: put(app, app.text_input, "Coordinate system", "EPSG:27700"),
    "radians": lambda app: put(app, app.selectbox, "places.csv: the coordinates", "radians"),
    "matrix-without-labels": lambda app: put(app, app.selectbox, "costs.csv does not", "order"),
    "trips-by-row-number": lambda app: put(app, app.selectbox, "Matched to the places", "order"),
} | {kind: lambda app: click(app, "Leave out") for kind in CASES if "skip" in CASES[kind]["answer"]}
# The other kinds need nothing of the page that these do not.
ON_THE_PAGE = [
    *ANSWERS,
    *("sites-file-forgotten", "separate-sites-file", "geopackage", "osrm-table-json"),
    *("shapefile-not-zipped", "no-coordinates-with-costs", "demand-on-another-sheet"),
]


@pytest.mark.parametrize("kind", ON_THE_PAGE)
def test_each_kind_of_file_gives_its_answer(kind):
    case, (places, *words) = CASES[kind], shlex.split(CASES[kind]["arguments"])
    flags = {flag.strip("-"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    sliders = {name: flags[name] for name in ("p", "k", "rho", "theta") if name in flags}

    def give(label, name):
        paths = (KINDS / kind).glob("*" if name.endswith(".shp") else name)
        files = [(path.name, path.read_bytes(), "") for path in paths]
        put(app, app.file_uploader, label, files if len(files) > 1 else files[0])

    app = settled(opened("&".join(["question=data", *map("=".join, sliders.items())])))
    give("Places", places)
    if "sites" in flags:
        put(app, app.selectbox, "Where sites", True)
        give("Sites", flags["sites"])
    if "costs" in flags:
        measure(app, "file")
        give("Cost", flags["costs"])
    if (kind in ANSWERS and not case["warns"]) or not case["objective"]:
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
