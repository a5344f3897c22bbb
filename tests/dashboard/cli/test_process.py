"""What only a real process shows: signals, pipes and encodings."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest

from tests.solver.compiled.stand_in import eventually

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

COMMAND = [sys.executable, "-m", "dashboard.cli"]
ROOT = Path(__file__).parents[3]
# No method proves this soon.
HARD = "slovakia-100 --costs straight --rho 1 -k 4 --theta 0 --time-limit 120 --json"
PATIENCE = 100


@contextmanager
def started(line, **environment):
    with subprocess.Popen(
        [*COMMAND, *line.split()],
        cwd=ROOT,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_for(process, text):
    assert any(text in line for line in process.stderr)


def press_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)  # a terminal signals the whole group
    out, err = process.communicate(timeout=PATIENCE)
    assert "Traceback" not in err
    assert process.returncode == 130
    return json.loads(out)


@pytest.mark.parametrize("method", ["regions", "ccg"])
def test_ctrl_c_gives_the_best_plan_so_far(tmp_path, method):
    with started(f"solve {HARD} -p 30 --method {method} --out {tmp_path}/plan.csv") as process:
        wait_for(process, "Best ")
        result = press_ctrl_c(process)
    assert (result["status"], len(result["open"])) == ("cancelled", 30)
    assert 0 <= result["lower_bound"] < result["objective"]
    assert (tmp_path / "plan.csv").stat().st_size


def test_ctrl_c_spares_the_workers_of_a_sweep():
    with started(f"sweep {HARD} -p 30,31,32,33 --method ccg --workers 2") as process:
        wait_for(process, "0/4")
        rows = press_ctrl_c(process)
    assert [row["p"] for row in rows] == [30, 31, 32, 33]
    assert all(row["status"] == "cancelled" or "was stopped" in row["error"] for row in rows)


def test_workers_do_not_outlive_a_killed_sweep():
    with started(f"sweep {HARD} -p 30,31 --method ccg --workers 2") as process:
        wait_for(process, "0/2")
        parent = psutil.Process(process.pid)
        eventually(
            lambda: sum("popen_loky" in str(one.cmdline()) for one in parent.children()) == 2
        )
        process.kill()
        # The workers share its pipes, which close only when the last of them has ended.
        assert process.communicate(timeout=PATIENCE)[0] == ""


def test_a_closed_pipe_does_not_cost_the_file(tmp_path):
    with started(f"solve slovakia-5 -p 3 --out {tmp_path}/plan.csv") as process:
        process.stdout.close()
        assert "Traceback" not in process.stderr.read()
        assert process.wait(PATIENCE) == 0
    assert (tmp_path / "plan.csv").stat().st_size


def test_json_survives_a_console_without_accents():
    with started("evaluate slovakia-5 --open kosice --json", PYTHONIOENCODING="ascii") as process:
        assert json.loads(process.stdout.read())["open_names"] == ["Košice"]
