"""Reading, refusing, caching and stopping."""

import bz2
import gzip
import itertools
import os
import random
import tempfile
from types import SimpleNamespace

import numpy as np
import osmium
import psutil
import pytest

from benchmarks.generated_roads import write_extract
from solver import InputError, Parameters, evaluate, solve
from solver.files import load_network
from solver.places.building import instance_of
from solver.roads import (
    MAX_EXTRACT_BYTES,
    cache,
    drawing,
    extract,
    find_roads,
    main_roads,
    open_roads,
    road_minutes,
)
from solver.stopping import StoppedError
from tests.road_maps import Map, about, at, places_at
from tests.shared_data import SHARED, needs_shared_data

OSM = SHARED / "data" / "osm"


def road(km, **tags):
    roads = Map()
    roads.way((0, 0), (km, 0), **tags)
    return roads.upload()


def test_wrong_and_cut_off_files(tmp_path):
    write_extract(tmp_path / "grid.osm.pbf", 20)
    whole, xml = (tmp_path / "grid.osm.pbf").read_bytes(), road(1).content
    for content, message in [
        (b"", "is empty"),
        (b"id,name\n1,a\n", "not an OpenStreetMap extract"),
        (b"PK\x03\x04", "is an archive"),
        (gzip.compress(xml)[:-9], "cut off or damaged"),
        (gzip.compress(b"id,name"), "not an OpenStreetMap extract"),
        (xml.replace(b"<way ", b'<way id="1" version="1"/><way version="2" '), "history"),
        (whole[: len(whole) // 2], "cut off or damaged"),
        (whole[:-1], "cut off or damaged"),
        (whole[:200] + random.Random(0).randbytes(50) + whole[250:], "cut off or damaged"),
        (xml[:-20], "cut off or damaged"),
        (xml.replace(b'lat="0.0000000"', b'lat="95"'), "cut off or damaged"),
        (road(1, highway="footway").content, "no road for cars"),
        (road(1, access="no").content, "no road for cars"),
    ]:
        with pytest.raises(InputError, match=f"^x.osm.pbf .*{message}.*geofabrik"):
            open_roads(SimpleNamespace(name="x.osm.pbf", content=content))
    with pytest.raises(InputError, match="cannot be read"):
        open_roads(tmp_path / "absent.osm.pbf")
    os.truncate(tmp_path / "grid.osm.pbf", MAX_EXTRACT_BYTES + 1)
    with pytest.raises(InputError, match="the limit for an extract is 1,000 MB"):
        open_roads(tmp_path / "grid.osm.pbf")


def test_packed_files_open_unless_they_unpack_past_the_limit(tmp_path, monkeypatch):
    (folder := tmp_path / "Ján").mkdir()
    for name, pack in ("a.osm", bytes), ("a.osm.gz", gzip.compress), ("a.osm.bz2", bz2.compress):
        (folder / name).write_bytes(pack(road(3).content))
        assert road_minutes(folder / name, places_at((0, 0), (3, 0))).minutes[0] == about([0, 3])
    monkeypatch.setattr(extract, "MAX_EXTRACT_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        open_roads(SimpleNamespace(name="a.gz", content=gzip.compress(bytes(5000))))


def test_a_map_from_an_editor_and_its_copies_as_pbf(tmp_path):
    """A planned road has negative ids, a deleted one is still listed, and there are two boxes."""
    roads = Map()
    roads.way((0, 0), (0, 9), (4, 9), (4, 0))
    roads.nodes[0, 1], roads.nodes[4, 1] = -1, -2
    roads.way((0, 0), (0, 1), (4, 1), (4, 0))
    box = '<bounds minlat="{}" minlon="{}" maxlat="{}" maxlon="{}"/>'.format
    boxes = box(*at(-1, -1), *at(1, 9)) + box(*at(1, -1), *at(5, 9))
    (tmp_path / "drawn.osm").write_bytes(roads.upload(boxes).content)
    roads.way((0, 0), (4, 0))
    edited = roads.upload(boxes).content.replace(b'way id="3"', b"way id='3' action='delete'")
    (tmp_path / "edited.osm").write_bytes(edited)
    places = places_at((0, 0), (4, -0.8))
    assert road_minutes(tmp_path / "edited.osm", places).minutes[0] == about([0, 6])
    with osmium.SimpleWriter(tmp_path / "drawn.osm.pbf") as writer:
        osmium.apply(tmp_path / "drawn.osm", writer)
    assert road_minutes(tmp_path / "drawn.osm.pbf", places).minutes[0] == about([0, 6])


@pytest.mark.parametrize("kind", ["pbf", "osm"])
def test_ways_that_hold_their_own_positions(kind, tmp_path):
    (tmp_path / "plain.osm").write_bytes(road(3).content)
    target = osmium.io.File(tmp_path / "located", f"{kind},locations_on_ways=true")
    with osmium.SimpleWriter(target) as writer:
        for way in osmium.FileProcessor(tmp_path / "plain.osm").with_locations():
            if way.is_way():
                writer.add(way)
    assert road_minutes(tmp_path / "located", places_at((0, 0), (3, 0))).minutes[0] == about([0, 3])


def test_a_graph_is_found_again_after_a_restart_unless_it_is_damaged_or_outdated(
    tmp_path, monkeypatch
):
    digest = open_roads(road(3)).digest
    cache._recent.clear()
    stages = []
    again = road_minutes(road(3), places_at((0, 0), (3, 0)), progress=lambda s, _: stages.append(s))
    assert again.minutes[0] == about([0, 3])
    assert again.roads == digest
    assert "Reading the extract" not in stages

    cache._recent.clear()
    with monkeypatch.context() as patch:
        patch.setattr(cache, "VERSION", cache.VERSION + 1)
        assert find_roads(digest) is None
    (file,) = (tmp_path / "road-cache").iterdir()
    file.write_bytes(file.read_bytes()[:-300])
    assert [find_roads(name) for name in (digest, "0" * 64, "../x", None)] == [None] * 4
    assert open_roads(road(3)).digest == digest


def test_the_cache_is_bounded_and_need_not_be_writable(tmp_path, monkeypatch):
    folder = tmp_path / "road-cache"
    folder.mkdir()
    (folder / "mine.npz").write_text("not a graph")
    monkeypatch.setattr(cache, "MAX_CACHE_BYTES", 1)
    last = [open_roads(road(km)).digest for km in (1, 2)][-1]
    assert {file.name[:64] for file in folder.iterdir()} == {last, "mine.npz"}
    monkeypatch.setenv("ROBUST_PMEDIAN_ROAD_CACHE", str(folder / "mine.npz"))
    assert find_roads(open_roads(road(3)).digest) is not None
    assert len(cache._recent) == 2


@pytest.mark.parametrize("stage", ["Reading the", "Preparing the", "Finding the driving"])
def test_stopping_leaves_no_process_and_no_file(stage, tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "work"))
    before, seen = set(psutil.Process().children()), [""]
    with pytest.raises(StoppedError):
        road_minutes(
            road(1),
            places_at((0, 0), (1, 0)),
            progress=lambda text, _: seen.append(text),
            cancel=lambda: seen[-1].startswith(stage),
        )
    assert set(psutil.Process().children()) <= before
    assert not list((tmp_path / "work").iterdir())


def test_the_base_map_keeps_the_largest_roads_that_fit(monkeypatch):
    roads = Map()
    roads.way((0, 0), (5, 0), highway="trunk")
    roads.way((5, 0), (7, 0), (9, 0), highway="trunk")
    roads.way((0, 1), (4, 3), (9, 1), highway="tertiary")
    roads.way((0, 2), (9, 2), highway="residential")
    roads.way((0, 900), (9, 900), highway="trunk")
    monkeypatch.setattr(drawing, "MOST_POINTS", 6)
    trunk, tertiary = main_roads(open_roads(roads.upload()), places_at((0, 0), (9, 3)))["features"]
    assert trunk["geometry"]["coordinates"] == [[[10, 0], [10.08094, 0]]]
    assert (trunk["properties"], tertiary["properties"]) == ({"rank": 0}, {"rank": 3})


@needs_shared_data
def test_liechtenstein_agrees_with_osrm():
    reference = load_network(
        OSM / "liechtenstein-places.csv", OSM / "liechtenstein-osrm-minutes.csv"
    )
    found = road_minutes(OSM / "liechtenstein.osm.pbf", reference.places)
    assert found.notes == ()
    theirs, ours = reference.instance, instance_of(reference.places, found.minutes)
    long = theirs.costs > 3
    assert np.median(abs(ours.costs[long] / theirs.costs[long] - 1)) <= 0.05
    for p, k, rho in itertools.product((3, 4, 6), (1, 2), (0.25, 0.75)):
        parameters = Parameters(p=p, k=k, rho=rho, theta=0)
        priced = evaluate(theirs, parameters, solve(ours, parameters).open)
        assert priced.objective <= 1.005 * solve(theirs, parameters).lower_bound
