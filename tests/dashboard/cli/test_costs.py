"""`costs` writes what `--costs` reads."""

import csv
from pathlib import Path

import pytest

from tests.road_maps import Map, at, own_road_cache  # noqa: F401


def write_places(name, spots):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        rows = [(id, *at(*spot), 1) for id, spot in spots.items()]
        csv.writer(file).writerows([("id", "latitude", "longitude", "demand"), *rows])


@pytest.fixture
def island(run):
    roads = Map()
    roads.way((0, 0), (10, 0))
    roads.way((0, 9), (1, 9))
    Path("map.osm").write_bytes(roads.upload().content)
    write_places("towns.csv", {"Ž, z": (1, 0), "007": (3.25, 0), "=isle": (0, 9)})
    write_places("depots.csv", {"east": (10, 0), "-5": (0, 0)})


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ("towns.csv", 'id,"Ž, z",007,\'=isle\n"Ž, z",0,2.25,\n007,2.25,0,\n\'=isle,,,0\n'),
        ("towns.csv --sites depots.csv", 'id,east,-5\n"Ž, z",9,1\n007,6.75,3.25\n\'=isle,,\n'),
    ],
)
def test_the_matrix_gives_the_same_plan_as_the_extract(run, island, data, expected):
    ran = run(f"costs {data} --roads map.osm --out minutes.csv")
    assert ran.status == 0, ran.err
    assert "island: =isle" in ran.err
    assert Path("minutes.csv").read_text(encoding="utf-8") == expected
    direct, reused = (
        run(f"solve {data} {costs} -p 1 -k 0 --json").json
        for costs in ("--roads map.osm", "--costs minutes.csv --unit min")
    )
    assert (reused["objective"], reused["open"]) == (direct["objective"], direct["open"])


def test_nothing_is_overwritten_by_mistake(run, island):
    Path("minutes.csv").write_text("kept")
    for line, message in [
        ("--roads map.osm --out towns.csv", "would overwrite"),
        ("--roads map.osm --out minutes.xlsx", ".csv"),
        ("--roads depots.csv --out minutes.csv", "not an OpenStreetMap extract"),
    ]:
        ran = run(f"costs towns.csv {line}")
        assert ran.status == 2 and message in ran.err
    assert Path("minutes.csv").read_text() == "kept"
