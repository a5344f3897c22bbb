"""Driving times from an OSRM server's table service."""

import http.client
import json
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import Future, wait
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from solver.errors import InputError, SolveError
from solver.model.arrays import Floats, Ints
from solver.places.network import Places
from solver.roads.results import DECIMALS, Driven, check_places, driven
from solver.roads.snapping import REACH_METRES
from solver.roads.watching import TICK_SECONDS, Report, Watch
from solver.stopping import Cancel

TIMEOUT_SECONDS = 60.0
RETRY_SECONDS = (0.5, 2.0, 5.0)
# OSRM allows 100 × 100 unless told otherwise. A server that allows less gets smaller blocks.
_BLOCK_SIDE = 100
_MOST_ANSWER_BYTES = 10_000_000
_STAGE = "Asking the router for driving times"


class _TooBig(Exception):
    """The server refuses a table of this size."""


class _Transient(Exception):
    """A fault that another try may not meet."""


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The places' positions go to the address that was given, and to no other."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


def check_router(url: str) -> str:
    """Check the form of a router's address. Nothing is sent.

    Args:
        url: The address of the server, or of its table service.

    Returns:
        The address of the table service.

    Raises:
        InputError: If it is no plain HTTP address.
    """
    try:
        parts = urlsplit(url.strip())
        fits = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        fits = False
    is_plain = url.isascii() and url.strip().isprintable() and not set(url.strip()) & set("?#@ ")
    if not (fits and is_plain):
        raise InputError(
            "The router's address must look like http://127.0.0.1:5000, with no password or query."
        )
    address = parts.geturl().rstrip("/")
    return address if "/table/v1/" in address else f"{address}/table/v1/driving"


def router_minutes(
    url: str, places: Places, *, progress: Report | None = None, cancel: Cancel | None = None
) -> Driven:
    """Ask an OSRM server for the car minutes from every place to every candidate site.

    Args:
        url: The address of the server, or of its table service.
        places: Places with latitude and longitude.
        progress: Is told the stage, and the share of it that is done.
        cancel: Is polled, and stops the work when it returns true.

    Returns:
        The minutes, with `notes` that the user should see.

    Raises:
        InputError: If the address is wrong, or no place is near a road.
        SolveError: If the server gives no table, or `StoppedError` if the work was cancelled.
    """
    address = check_router(url)
    check_places(places)
    points, sites = places.points, np.flatnonzero(places.candidate)
    server = _Server(address, Watch(progress, cancel), len(points) * len(sites))
    minutes, gaps = np.empty((len(points), len(sites))), np.zeros(len(points))
    blocks = [
        (rows, columns)
        for rows in _runs(len(points), _BLOCK_SIDE)
        for columns in _runs(len(sites), _BLOCK_SIDE)
    ]
    while blocks:
        rows, columns = blocks.pop()
        try:
            seconds, moved = server.table(points[rows], points[sites[columns]])
            # OSRM leaves a place on its island only if the whole block lies there.
            gaps[rows] = np.maximum(gaps[rows], moved)
            minutes[np.ix_(rows, columns)] = (seconds / 60).round(DECIMALS)
        except _TooBig:
            if len(rows) >= len(columns):
                blocks += [(half, columns) for half in np.array_split(rows, 2)]
            else:
                blocks += [(rows, half) for half in np.array_split(columns, 2)]
    return driven(places, minutes, gaps, np.zeros(len(gaps), np.bool_), gaps > REACH_METRES, None)


def _runs(count: int, length: int) -> list[Ints]:
    return [np.arange(start, min(start + length, count)) for start in range(0, count, length)]


class _Server:
    def __init__(self, address: str, watch: Watch, pairs: int) -> None:
        self._address, self._watch, self._pairs = address, watch, pairs
        self._done, self._refused = 0, np.inf
        self._opener = urllib.request.build_opener(_NoRedirects, urllib.request.ProxyHandler({}))

    def table(self, origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
        """The seconds between the points, and each origin's metres to its road."""
        count, size = len(origins), len(origins) * len(targets)
        if size >= self._refused:
            raise _TooBig
        spots = ";".join(f"{east:.6f},{north:.6f}" for north, east in (*origins, *targets))
        numbers = [str(number) for number in range(count + len(targets))]
        query = f"sources={';'.join(numbers[:count])}&destinations={';'.join(numbers[count:])}"
        try:
            block = self._with_retries(
                f"{self._address}/{spots}?{query}&generate_hints=false", origins, targets
            )
        except _TooBig:
            if size == 1:
                raise self._failure("it refuses even one trip as too many") from None
            self._refused = size
            raise
        self._done += size
        return block

    def _with_retries(self, url: str, origins: Floats, targets: Floats) -> tuple[Floats, Floats]:
        for pause in (0.0, *RETRY_SECONDS):
            resume = time.monotonic() + pause
            while (left := resume - time.monotonic()) > 0:
                self._report()
                time.sleep(min(left, TICK_SECONDS))
            try:
                return self._block(*self._answer(url), (len(origins), len(targets)))
            except _Transient as error:
                fault = str(error)
        raise self._failure(f"{fault}, in {len(RETRY_SECONDS) + 1} tries")

    def _answer(self, url: str) -> tuple[int, bytes]:
        """Asks in a thread, so that a silent or dawdling server can be given up at any time."""
        answer: Future[tuple[int, bytes]] = Future()

        def ask() -> None:
            try:
                try:
                    response = self._opener.open(url, timeout=TIMEOUT_SECONDS)
                except urllib.error.HTTPError as refusal:
                    response = refusal
                with response:
                    answer.set_result((response.status, response.read(_MOST_ANSWER_BYTES)))
            except (OSError, ValueError, http.client.HTTPException) as error:
                answer.set_exception(_Transient(getattr(error, "reason", error)))

        self._report()
        threading.Thread(target=ask, daemon=True).start()
        deadline = time.monotonic() + TIMEOUT_SECONDS
        while not wait([answer], TICK_SECONDS).done:
            self._report()
            if time.monotonic() > deadline:
                raise _Transient("timed out")
        return answer.result()

    def _block(self, status: int, body: bytes, shape: tuple[int, int]) -> tuple[Floats, Floats]:
        if status >= 500 or status in (408, 429):
            raise _Transient(f"HTTP status {status}")
        try:
            answer = json.loads(body)
            code = answer["code"]
        except (ValueError, TypeError, KeyError):
            answer, code = {}, None
        if code == "TooBig" or status in (413, 414):
            raise _TooBig
        if code is None and status == 200:
            raise _Transient("its answer is cut off, or is not OSRM's")
        if code != "Ok":
            reason = (
                f"{code}: {answer.get('message', '')}"[:200] if code else f"HTTP status {status}"
            )
            raise self._failure(reason)
        try:
            seconds = np.array(answer["durations"], np.float64)
            gaps = np.array([source["distance"] for source in answer["sources"]], np.float64)
            if seconds.shape != shape or gaps.shape != shape[:1] or not (gaps >= 0).all():
                raise ValueError
            if (seconds < -1).any():  # OSRM can round a very short trip to just below 0.
                raise ValueError
        except (ValueError, TypeError, KeyError):
            raise _Transient("its answer is not the table that was asked for") from None
        return np.where(np.isnan(seconds), np.inf, np.maximum(seconds, 0)), gaps

    def _report(self) -> None:
        self._watch(_STAGE, self._done / self._pairs)

    def _failure(self, fault: str) -> SolveError:
        host = urlsplit(self._address).netloc
        return SolveError(
            f"The router at {host} gave no driving times ({fault}). "
            "Check that osrm-routed is running at that address, and try again."
        )
