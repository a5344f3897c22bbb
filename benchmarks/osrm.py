"""OSRM's own programs, as `.ci/install-osrm` leaves them in the folder named by OSRM_HOME."""

import os
import shutil
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

ABSENT = "OSRM is not installed. Run .ci/install-osrm FOLDER, and set OSRM_HOME to that folder."
_START_SECONDS = 120


def home() -> Path | None:
    folder = Path(os.environ.get("OSRM_HOME", "")).resolve() / "osrm"
    return folder if (folder / "bin" / "osrm-routed").is_file() else None


def prepare(extract: Path, folder: Path, algorithm: str = "ch") -> Path:
    """Build the car profile's data in `folder`, for the algorithm "ch" or "mld"."""
    programs = home()
    assert programs is not None, ABSENT
    copy = shutil.copyfile(extract, folder / f"map{''.join(extract.suffixes)}")
    data = folder / "map.osrm"
    later = ["contract"] if algorithm == "ch" else ["partition", "customize"]
    for step, *arguments in [
        ["extract", "-p", programs / "share" / "profiles" / "car.lua", copy],
        *([step, data] for step in later),
    ]:
        command = [programs / "bin" / f"osrm-{step}", *arguments]
        subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return data


@contextmanager
def serving(data: Path, *options: str) -> Iterator[str]:
    """Run `osrm-routed` on 127.0.0.1, and give its address."""
    programs = home()
    assert programs is not None, ABSENT
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [programs / "bin" / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), *options, data]
    log = data.with_name(f"{port}.log")
    with (
        log.open("wb") as output,
        subprocess.Popen(list(map(str, command)), stdout=output) as server,
    ):
        try:
            deadline = time.monotonic() + _START_SECONDS
            # Its own word shows that the port is this server's.
            while b"waiting for requests" not in log.read_bytes():
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"osrm-routed did not start: {log.read_text()}")
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
