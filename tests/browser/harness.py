"""Starts the page and Chromium, for the tests, the page's benchmark and the screenshots."""

import importlib.util
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[2]
# Only a failure waits this long. The machine may be busy.
PATIENCE_MS = 60_000
_OUTSIDE = re.compile(r"^(https?|wss?)://(?!(localhost|127\.0\.0\.1)[:/])")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


class Server(NamedTuple):
    url: str
    process_id: int


def chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


def missing_browser() -> str | None:
    if importlib.util.find_spec("playwright") is None:
        return "Playwright is not installed."
    return None if chromium() else "No chromium on PATH. Install it to run the browser tests."


@contextmanager
def browser() -> Iterator[Any]:
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=chromium(), args=_QUIET)
        try:
            yield running
        finally:
            running.close()


@contextmanager
def offline_tab(running: Any, outside: list[str], **options: Any) -> Iterator[Any]:
    """A tab whose requests to other hosts are refused, and noted in `outside`."""

    def refuse(route: Any) -> None:
        outside.append(route.request.url)
        route.abort()

    context = running.new_context(**{"viewport": {"width": 1366, "height": 768}, **options})
    context.set_default_timeout(PATIENCE_MS)
    context.route(_OUTSIDE, refuse)
    try:
        yield context.new_page()
    finally:
        context.close()


@contextmanager
def server(
    env: Mapping[str, str] | None = None,
    *,
    compiled: bool = True,
    port: int = 0,
    script: str = "app.py",
) -> Iterator[Server]:
    """The page on a local port, with a store of its own unless `env` names one."""
    if compiled:
        from solver.compiling import prepare

        prepare()
    if not port:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.headless=true"]
    command = [sys.executable, "-m", "streamlit", "run", script, *options]
    with tempfile.TemporaryDirectory() as store:
        variables = {**os.environ, "ROBUST_PMEDIAN_STORE": store, **(env or {})}
        process = subprocess.Popen(command, cwd=ROOT, env=variables, stdout=subprocess.DEVNULL)
        try:
            _wait_for(port, process)
            yield Server(f"http://localhost:{port}", process.pid)
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()


def _wait_for(port: int, process: subprocess.Popen) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while process.poll() is None and time.monotonic() < deadline:
        try:
            socket.create_connection(("localhost", port), 1).close()
        except OSError:
            time.sleep(0.1)
        else:
            return
    raise RuntimeError("The page's server did not start.")
