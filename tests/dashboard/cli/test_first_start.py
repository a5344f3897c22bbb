"""A real first start, with an empty cache. It is stopped long before the compiler is done."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.solver.compiled.stand_in import eventually, is_gone


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_ctrl_c_ends_the_compiler_and_gives_the_first_plan(tmp_path):
    (tmp_path / "temporary").mkdir()
    folders = {"NUMBA_CACHE_DIR": str(tmp_path), "TMPDIR": str(tmp_path / "temporary")}
    with subprocess.Popen(
        [sys.executable, "-m", "dashboard.cli", "solve", "slovakia-20", "-p", "4", "--json"],
        cwd=Path(__file__).parents[3],
        env=os.environ | folders,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            assert any("A first plan, not yet proven" in line for line in process.stderr)
            compilers = eventually(psutil.Process(process.pid).children)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=120)
        finally:
            process.kill()
    result = json.loads(out)
    assert (process.returncode, "Traceback" in err) == (130, False)
    assert (result["status"], result["lower_bound"], len(result["open"])) == ("cancelled", 0, 4)
    assert all(is_gone(compiler.pid) for compiler in compilers)
    assert not list((tmp_path / "temporary").iterdir())
