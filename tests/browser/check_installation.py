"""An installed package, used outside the checkout. It needs one, so pytest runs it only by name:

bash .ci/install-package FOLDER
INSTALLATION=FOLDER pytest tests/browser/check_installation.py
"""

import ipaddress
import json
import os
import signal
import socket
import subprocess
import tomllib
from pathlib import Path

import psutil
import pytest

from solver import Parameters, solve
from solver.places import bundled_network
from tests.browser.driver import App
from tests.browser.harness import ROOT

PATIENCE = 300


@pytest.fixture(scope="module")
def installation():
    return Path(os.environ["INSTALLATION"]).resolve()


@pytest.fixture
def start(installation, tmp_path):
    """Starts the installed command in an empty folder, with no way to the checkout."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    started = []

    def start_command(line):
        command = [installation / "bin" / "robust-pmedian", *line.split()]
        options = {"cwd": tmp_path, "env": environment, "stdout": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, **options))
        return started[-1]

    yield start_command
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture(scope="module")
def published_example():
    network = bundled_network(40)
    return network, solve(network.instance, Parameters(8, 0.25, 2, 1))


def output_of(process):
    out, _ = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0
    return json.loads(out)


def test_every_file_is_installed_and_under_our_own_names(installation):
    (record,) = installation.glob("lib/*/site-packages/robust_pmedian-*.dist-info/RECORD")
    paths = {line.split(",")[0] for line in record.read_text().splitlines()}
    tops = {path.split("/")[0] for path in paths}
    ours = {"solver", "dashboard", "robust_pmedian.py", record.parent.name}
    assert tops - {"..", "__pycache__"} == ours
    assert f"{record.parent.name}/licenses/LICENSE" in paths

    listing = ["git", "ls-files", "solver", "dashboard", "data", ":!data/*.py"]
    tracked = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    expected = {f"solver/bundled{path[4:]}" if path[:5] == "data/" else path for path in tracked}
    assert "solver/bundled/towns.csv" in expected
    assert expected - paths == set()


def test_solve_writes_every_format(start, tmp_path, published_example):
    extensions = ("csv", "geojson", "html", "pdf", "png", "pptx", "svg", "xlsx")
    files = [f"plan.{extension}" for extension in extensions]
    result = output_of(start(f"solve slovakia-40 --json --out {' --out '.join(files)}"))
    assert result["status"] == "optimal"
    assert result["objective"] == pytest.approx(published_example[1].objective)
    assert sorted(path.name for path in tmp_path.iterdir()) == files


def test_own_files_in_a_sweep_on_worker_processes(start, tmp_path):
    (tmp_path / "own.csv").write_text("name,lat,lon,demand\nA,0,0,5\nB,0,1,1\nC,0,9,2\n")
    rows = output_of(start("sweep own.csv -p 1,2 -k 0 --method ccg --workers 2 --json"))
    assert [row["open"] for row in rows] == [["A"], ["A", "C"]]


def test_the_page_draws_with_its_theme_on_this_machine_only(start, page, published_example):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server, address = start(f"app --port {port} --no-browser"), f"http://localhost:{port}"
    assert any(address in line for line in server.stdout)

    app = App(page, address).open()
    app.map().wait_for("p=8")
    network, result = published_example
    assert app.map().names("open", "failed") == {network.places.names[i] for i in result.open}
    assert not app.crashes.count()

    theme = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())["theme"]["light"]
    red, green, blue = bytes.fromhex(theme["textColor"][1:])
    colour = page.locator(".stApp").evaluate("app => getComputedStyle(app).color")
    assert colour == f"rgb({red}, {green}, {blue})"

    connections = psutil.Process(server.pid).net_connections()
    listening = {one.laddr.ip for one in connections if one.status == psutil.CONN_LISTEN}
    assert listening
    assert all(ipaddress.ip_address(ip).is_loopback for ip in listening)

    server.send_signal(signal.SIGINT)
    assert server.wait(PATIENCE) == 0
