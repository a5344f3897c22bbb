"""The OSRM client, against a real server and against stand-ins that fail."""

import json
import os
import socket
import threading
from contextlib import contextmanager
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from math import inf

import numpy as np
import pytest

from benchmarks import osrm as programs
from solver import InputError, SolveError
from solver.roads import check_router, osrm, router_minutes
from solver.stopping import StoppedError
from tests.road_maps import Map, places_at

TWO = places_at((0, 0), (1, 0))
GOOD = {"code": "Ok", "durations": [[0, 60], [None, 0]], "sources": [{"distance": 1}] * 2}
SILENCE = (None, None)


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(osrm, "RETRY_SECONDS", (0.01, 0.01))


@contextmanager
def stand_in(*answers):
    """Gives the answers in turn, and the last one for ever."""
    asked, over = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = answers[min(len(asked), len(answers) - 1)]
            asked.append(self.path)
            if status is None:
                over.wait()
                return
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", asked
        finally:
            over.set()
            server.shutdown()


def test_a_real_server_with_a_small_limit(tmp_path):
    if programs.home() is None:
        (pytest.fail if os.environ.get("REQUIRE_OSRM") == "1" else pytest.skip)(programs.ABSENT)
    roads = Map()
    roads.way((0, 0), (12, 0), oneway="yes")
    roads.way((12, 0), (12, 2), (0, 2), (0, 0))
    roads.way((0, 30), (1, 30))
    (tmp_path / "ring.osm").write_bytes(roads.upload().content)
    spots = [(x, 0) for x in range(1, 12)] + [(5, 3), (0.5, 30), (0, -574)]
    places = replace(places_at(*spots), candidate=np.arange(14) % 3 != 1)
    data, shares = programs.prepare(tmp_path / "ring.osm", tmp_path), []
    with programs.serving(data, "--max-table-size=4") as url:
        found = router_minutes(url, places, progress=lambda _, share: shares.append(share))
    assert found.minutes == pytest.approx(roads.minutes(*spots)[:, places.candidate], rel=0.02)
    assert np.isinf(found.minutes[0, -1])
    assert [note.split(": ")[1][:3] for note in found.notes] == ["P13", "P11", "P12"]
    assert shares == sorted(shares) and 0.8 < shares[-1] < 1


def test_a_place_that_any_block_moves_off_its_island_is_named(monkeypatch):
    monkeypatch.setattr(osrm, "_BLOCK_SIDE", 1)
    metres = (3000, 1, 1, 1)
    answers = [(200, GOOD | {"durations": [[60]], "sources": [{"distance": m}]}) for m in metres]
    with stand_in(*answers) as (url, _):
        (note,) = router_minutes(url, TWO).notes
    assert "island" in note and note.endswith("P1 (3.0 km).")


def test_passing_faults_are_tried_again():
    with stand_in((503, b""), (200, b'{"code": "Ok", "dura'), (200, GOOD)) as (url, asked):
        assert router_minutes(url, TWO).minutes.tolist() == [[0, 1], [inf, 0]]
    assert len(asked) == 3
    assert asked[0].startswith("/table/v1/driving/10.000000,0.000000;10.008993,0.000000;")


@pytest.mark.parametrize(
    ("answer", "message", "tries"),
    [
        ((500, GOOD), "status 500, in 3 tries", 3),
        ((200, b"<html>"), "not OSRM's", 3),
        ((200, GOOD | {"durations": [[0, 60]]}), "not the table", 3),
        ((200, GOOD | {"durations": None}), "not the table", 3),
        ((400, {"code": "NoSegment", "message": "No road"}), "NoSegment: No road", 1),
        ((400, {"code": "TooBig"}), "even one trip", 3),
        ((404, b"Not here"), "status 404", 1),
        ((302, b""), "status 302", 1),
    ],
)
def test_a_failed_block_is_an_error_and_never_no_route(answer, message, tries):
    with stand_in(answer) as (url, asked), pytest.raises(SolveError, match=message):
        router_minutes(url, TWO)
    assert len(asked) == tries


def test_a_silent_server_can_be_stopped_and_times_out(monkeypatch):
    with stand_in(SILENCE) as (url, asked):
        with pytest.raises(StoppedError):
            router_minutes(url, TWO, cancel=lambda: bool(asked))
        monkeypatch.setattr(osrm, "TIMEOUT_SECONDS", 0.05)
        with pytest.raises(SolveError, match="timed out, in 3 tries"):
            router_minutes(url, TWO)


def test_a_refused_connection():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(SolveError, match=r"refused.*Check that osrm-routed is running"):
            router_minutes(f"http://127.0.0.1:{held.getsockname()[1]}", TWO)


def test_addresses():
    assert check_router(" http://127.0.0.1/osrm/") == "http://127.0.0.1/osrm/table/v1/driving"
    assert check_router("https://127.0.0.1/table/v1/car") == "https://127.0.0.1/table/v1/car"
    for wrong in (
        "",
        "127.0.0.1:5000",
        "ftp://127.0.0.1",
        "http://127.0.0.1:x",
        "http://a@127.0.0.1",
    ):
        with pytest.raises(InputError, match="must look like"):
            check_router(wrong)
