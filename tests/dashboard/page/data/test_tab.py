"""The Data tab, run as a page."""

import os
import threading
from argparse import Namespace

import numpy as np
import pytest

from benchmarks import osrm
from dashboard.cli.page import choose_router
from dashboard.page.data import editor, lost_roads, reading
from dashboard.page.data.memory import Memory
from solver import InputError
from solver.roads import cache
from tests.dashboard.page.running import (
    BRATISLAVA,
    click,
    memory,
    opened,
    settled,
    study,
    text,
)
from tests.road_maps import Map, at, own_road_cache  # noqa: F401
from tests.shared_data import SHARED, needs_shared_data

DATA = "question=data&p=2&k=0"
PLACES = "name,lat,lon,demand,Kind\nA,48,18,5,town\nB,48,19,3,farm\nC,49,19,1,town\n"
COSTS = ",A,B,C\nA,0,5,9\nB,6,0,7\nC,9,8,0\n"
ALONG_THE_ROAD = "name,lat,lon\n" + "".join(
    "{},{},{}\n".format(name, *at(east, 0)) for name, east in (("A", 1), ("B", 3), ("C", 8))
)


def labelled(widgets, label):
    return next(one for one in widgets if one.label.replace("\\", "").startswith(label))


def put(app, widgets, label, value):
    labelled(widgets, label).set_value(value)
    return settled(app.run())


def upload(app, label, name, content):
    content = content.encode() if isinstance(content, str) else content
    return put(app, app.file_uploader, label, (name, content, ""))


def measure(app, value):
    return put(app, app.selectbox, "Cost of a trip between", value)


def with_costs():
    app = upload(settled(opened(DATA)), "Places", "places.csv", PLACES)
    return click(upload(measure(app, "file"), "Cost file", "costs.csv", COSTS), "Use these")


def editing(app):
    memory(app).remembered[Memory].way = "edit"
    return settled(app.run())


def candidates(app):
    network = study(app).network
    return [network.places.names[row] for row in network.instance.sites]


@needs_shared_data
def test_san_francisco_opens_unedited():
    files = {path.name[3:8]: path for path in (SHARED / "data" / "san-francisco").glob("*.csv")}

    def give(label, kind):
        upload(app, label, files[kind].name, files[kind].read_bytes())

    app = settled(opened("question=data&p=4&k=0"))
    give("Places", "deman")
    put(app, app.selectbox, "Where sites", True)
    give("Sites", "store")
    measure(app, "file")
    give("Cost", "netwo")
    assert "205 places and 16 candidate sites" in text(app, "plain")
    assert "955,113 people" in text(app, "plain")
    assert "The costs agree with the coordinates" in text(app, "plain")
    click(put(app, app.text_input, "Unit", "m"), "Use these")
    assert "Store_2, Store_11, Store_12 and Store_15" in text(app, "sentence").replace("Open ", "")
    assert "csv" not in study(app).title
    assert not any(button.label == "Use these data" for button in app.button)


def test_a_bad_file_loses_nothing_and_a_unit_reads_nothing_again():
    app = with_costs()
    before, kept = study(app), memory(app).remembered[Memory]
    job = kept.reader.job
    click(put(app, app.text_input, "Unit", "€"), "Use these")
    assert (study(app).data.unit, kept.reader.job) == ("€", job)
    app.button("own-remove-costs").click()
    upload(settled(app.run()), "Cost file", "bad.csv", COSTS.replace("6", "-6"))
    assert "row 3" in app.warning[0].value
    assert study(app).data.instance is before.data.instance
    upload(app, "Cost file", "gaps.csv", COSTS.replace("9,8,0", ",,").replace("0,5,9", "0,5,"))
    assert "no route for 4 trips" in text(app, "plain")
    assert "'C'" in app.warning[0].value.replace("\\", "")


def test_stop_ends_the_reading_and_it_can_start_again(monkeypatch):
    ended, load = threading.Event(), reading.load_network

    def endless(progress, **_):
        try:
            while not ended.wait(0.01):
                progress("Reading <b>", 0.5)
        finally:
            ended.set()

    app = settled(opened(DATA))
    monkeypatch.setattr(reading, "load_network", endless)
    app.file_uploader[0].set_value(("places.csv", PLACES.encode(), "")).run()
    assert text(app, "status working").startswith("Reading <b>…")
    click(app, "Stop")
    assert ended.wait(30)
    assert "Stopped." in text(app, "plain")
    monkeypatch.setattr(reading, "load_network", load)
    assert "3 places" in text(click(app, "Read again"), "plain")


def test_a_study_finds_its_roads_again_or_asks_for_them(tmp_path):
    roads, other = Map(), Map()
    roads.way((0, 0), (10, 0))
    other.way((0, 0), (11, 0))
    app = measure(upload(settled(opened(DATA)), "Places", "places.csv", ALONG_THE_ROAD), "roads")
    assert "geofabrik" in text(app, "note")
    click(upload(app, "Road extract", "map.osm", roads.upload().content), "Use these")
    minutes = study(app).data.instance.costs

    def restarted():
        cache._recent.clear()
        return settled(opened(f"study={app.query_params['study']}&question=data"))

    assert not restarted().warning
    for graph in (tmp_path / "road-cache").iterdir():
        graph.unlink()
    again = restarted()
    assert again.warning[0].value == lost_roads.GONE
    assert np.array_equal(study(again).data.instance.costs, minutes)
    assert (
        "is not the extract"
        in upload(again, "The same", "x", other.upload().content).error[0].value
    )
    assert not upload(again, "The same", "map.osm", roads.upload().content).warning


def test_no_store_keeps_no_road_graph(monkeypatch, tmp_path):
    monkeypatch.setenv("ROBUST_PMEDIAN_STORE", "none")
    monkeypatch.delenv("ROBUST_PMEDIAN_ROAD_CACHE")
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "usual")
    (roads := Map()).way((0, 0), (10, 0))
    app = measure(upload(settled(opened(DATA)), "Places", "places.csv", ALONG_THE_ROAD), "roads")
    click(upload(app, "Road extract", "map.osm", roads.upload().content), "Use these")
    assert cache.find_roads(study(app).data.roads)
    assert not (tmp_path / "usual").exists()


def test_a_link_cannot_name_a_router():
    assert "ROBUST_PMEDIAN_ROUTER" not in os.environ
    app = upload(settled(opened(f"{DATA}&router=x&costs=router")), "Places", "places.csv", PLACES)
    assert not any(
        "router" in one for one in labelled(app.selectbox, "Cost of a trip between").options
    )


def test_a_bad_router_address_is_refused_at_the_start():
    with pytest.raises(InputError, match="must look like"):
        choose_router(Namespace(router="localhost"))


@pytest.mark.skipif(osrm.home() is None, reason=osrm.ABSENT)
def test_the_hosts_router_gives_minutes(monkeypatch, tmp_path):
    (roads := Map()).way((0, 0), (5, 0), (10, 0))
    (tmp_path / "line.osm").write_bytes(roads.upload().content)
    with osrm.serving(osrm.prepare(tmp_path / "line.osm", tmp_path)) as url:
        monkeypatch.setenv("ROBUST_PMEDIAN_ROUTER", "")
        choose_router(Namespace(router=url))
        app = upload(settled(opened(DATA)), "Places", "places.csv", ALONG_THE_ROAD)
        network = study(click(measure(app, "router"), "Use these")).data
    expected = roads.minutes((1, 0), (3, 0), (8, 0))
    assert network.instance.costs == pytest.approx(expected, rel=0.02)


def test_candidates_follow_a_column_and_a_least_demand():
    app = editing(settled(opened(DATA)))
    put(app, app.selectbox, "Candidates: by column", "Region")
    put(app, app.multiselect, "Sites can open where", ["Žilina", "Košice"])
    assert {"Košice", "Žilina", "Martin"} < set(candidates(app)) and "Nitra" not in candidates(app)
    put(app, app.text_input, "Candidates: least", "80,000")
    assert candidates(app) == ["Košice", "Žilina"]
    put(app, app.text_input, "Candidates: least", "9 million")
    assert "No candidate site would be left" in app.error[0].value
    assert candidates(app) == ["Košice", "Žilina"]
    assert study(click(app, "Lift the filter")).data is None


def test_a_choice_can_be_widened_again_with_a_cost_file_and_after_undo():
    app = editing(with_costs())
    put(app, app.selectbox, "Candidates: by column", "Kind")
    put(app, app.multiselect, "Sites can open where", ["town"])
    put(app, app.text_input, "Candidates: least", "2")
    assert candidates(app) == ["A"]
    memory(app).workspace.undo()
    assert candidates(settled(app.run())) == ["A", "C"]
    assert study(click(app, "Lift the filter")).data.instance.costs[1].tolist() == [6, 0, 7]


def test_a_budget_can_be_tried_on_the_bundled_towns():
    app = editing(settled(opened(DATA)))
    put(app, app.text_input, "Opening cost", "2.5")
    assert set(study(app).network.instance.opening_cost) == {2.5}
    memory(app).workspace.edit(lambda now: now.changed(budget=5.0))
    click(app, "Remove opening")
    assert (study(app).data, study(app).settings.budget) == (None, None)


class TestTheTable:
    """AppTest cannot type in a table, so these hand the editor what a browser would."""

    @pytest.fixture(autouse=True)
    def typed(self, monkeypatch):
        def report(app, cells, first_row=0):
            kept = memory(app).remembered[editor._Editor]
            message = ("table", kept.tables, first_row)

            def send():
                with monkeypatch.context() as patch:
                    patch.setattr(editor.state, "_memory", lambda: memory(app))
                    patch.setattr(editor.st, "session_state", {"table": {"edited_rows": cells}})
                    editor._take_cells(*message)
                return settled(app.run())

            send()
            return send

        self.report = report

    def test_todays_sites_alone_leave_the_towns_bundled(self):
        app = editing(settled(opened(DATA)))
        self.report(app, {0: {"existing": True}})
        assert (study(app).data, study(app).settings.existing) == (None, (BRATISLAVA,))

    def test_old_edits_do_not_return_after_undo(self):
        app = editing(settled(opened(DATA)))
        late = self.report(app, {1: {"demand": "5"}})
        assert study(app).data.places.demand[1] == 5
        memory(app).workspace.undo()
        assert study(late()).data is None

    def test_separate_sites_have_their_own_rows(self):
        app = upload(settled(opened(DATA)), "Places", "places.csv", PLACES)
        put(app, app.selectbox, "Where sites", True)
        upload(app, "Sites", "sites.csv", "name,lat,lon\nA,48.1,18\nY,48.2,19\nZ,49,19.1\n")
        editing(click(app, "Use these"))
        self.report(app, {0: {"existing": True, "capacity": "4"}, 1: {"candidate": False}}, 3)
        assert candidates(app) == ["A", "Z"]
        assert study(app).network.instance.capacity.tolist() == [4, np.inf]
        assert study(app).plans["today"].sites == (3,)

    def test_numbers_are_read_as_the_page_writes_them(self):
        app = editing(settled(opened(DATA)))
        self.report(app, {0: {"demand": "90,000", "capacity": "249,818"}, 2: {"remove": True}})
        places = study(app).data.places
        assert (places.demand[0], places.capacity[0], len(places.ids)) == (90_000, 249_818, 39)
        self.report(app, {1: {"demand": "300.000"}})
        assert "could be 300 or 300,000" in app.error[0].value.replace("\\", "")


def test_a_town_can_be_added():
    app = click(editing(settled(opened(DATA))), "Add a place")
    for label, value in {"Name": "Nová", "Lat": "48.500", "Lon": "19,5", "Demand": "1,200"}.items():
        put(app, app.text_input, label, value)
    places = study(click(app, "Add")).data.places
    assert (places.names[40], *places.points[40], places.demand[40]) == ("Nová", 48.5, 19.5, 1200)
    assert study(click(app, "Undo all edits")).data is None


def test_what_a_corrected_file_would_lose_is_named_before_it_is_used():
    app = with_costs()
    memory(app).workspace.edit(lambda now: now.with_sites("existing", ["A", "C"]))
    again = settled(opened(f"study={app.query_params['study']}&question=data"))
    upload(again, "Places", "fixed.csv", PLACES.replace("C,49,19,1,town\n", ""))
    assert "Open today: 'C'" in again.warning[0].value.replace("\\", "")
    assert len(study(again).data.places.ids) == 3
    now = study(click(again, "Use these data anyway"))
    assert (now.settings.existing, now.data.instance.costs.tolist()) == (("A",), [[0, 5], [6, 0]])


def test_the_map_shows_an_upload_until_it_is_used_or_removed(screen):
    app = upload(settled(opened(DATA)), "Places", "places.csv", PLACES)
    (shown,) = screen.maps
    assert (shown.network.places.names, shown.outcome) == (("A", "B", "C"), None)
    assert study(app).data is None
    click(app, "Remove")
    assert screen.maps[0].network.places.count == 40
    click(upload(app, "Places", "places.csv", PLACES), "Use these")
    assert screen.maps[0].network.places.count == 3 and len(screen.maps[0].outcome.open) == 2
