"""Solve a grid of settings here and at earlier commits, and print the worst ratio of the times.

Run it as `python -m benchmarks.against COMMIT...`. Each commit compiles its own solver first.
"""

import argparse
import io
import json
import subprocess
import sys
import tarfile
import tempfile
from contextlib import ExitStack
from pathlib import Path

_CHECKOUT = Path(__file__).resolve().parents[1]
_SHORTEST = 0.1  # seconds. A shorter time counts as this long
_LONG = 2.0  # seconds. A longer solve is run only once
_GRID = [
    (towns, p, rho, k, theta)
    for towns in (150, 721)
    for p, k in ((2, 1), (3, 2), (4, 1), (4, 3), (5, 4), (6, 2), (8, 3), (12, 2), (20, 1))
    for rho, theta in ((0.5, 1.0), (0.75, -0.5), (0.9, 0.0))
]
# It runs in each commit's own folder, so it uses only names that every release has.
_SOLVER = """
import json, sys, time
from solver import Parameters, solve
from solver.places import bundled_network

clock, limit = getattr(time, sys.argv[1]), float(sys.argv[2])
solve(bundled_network(40).instance, Parameters())
for line in sys.stdin:
    towns, *settings = json.loads(line)
    instance, start = bundled_network(towns).instance, clock()
    result = solve(instance, Parameters(*settings), cancel=lambda: clock() - start > limit)
    print(json.dumps([clock() - start, result.gap]), flush=True)
"""


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.against", description=__doc__)
    parser.add_argument("commits", nargs="+")
    parser.add_argument("--limit", type=float, default=3, help="seconds a solve (default: 3)")
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    arguments = parser.parse_args()
    clock = "process_time" if arguments.cpu else "perf_counter"
    command = [sys.executable, "-c", _SOLVER, clock, str(arguments.limit)]
    worst = dict.fromkeys(arguments.commits, (0.0, ""))
    print(f"| Setting | Here | {' | '.join(worst)} |\n|---|---|{'---|' * len(worst)}")
    with ExitStack() as stack:
        folders = [_CHECKOUT, *(_unpacked(commit, stack) for commit in worst)]
        pipe = subprocess.PIPE
        solvers = [
            stack.enter_context(subprocess.Popen(command, cwd=at, stdin=pipe, stdout=pipe))
            for at in folders
        ]
        for solver in solvers:  # so that none is still compiling while another is timed
            _solve(solver, _GRID[0])
        for setting in _GRID:
            name = "{} towns, p {}, ϱ {:g}, k {}, θ {:g}".format(*setting)
            runs = _typical(solvers, setting)
            cells = [
                f"{seconds:.2f} s" + f", gap {gap:.2%}" * (gap > 1e-4) for seconds, gap in runs
            ]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)
            for commit, (seconds, _) in zip(worst, runs[1:], strict=True):
                ratio = max(runs[0][0], _SHORTEST) / max(seconds, _SHORTEST)
                worst[commit] = max(worst[commit], (ratio, name))
    for commit, (ratio, name) in worst.items():
        print(f"\nAt worst {ratio:.2f} times as long as {commit}: {name}")


def _unpacked(commit: str, stack: ExitStack) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=_CHECKOUT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"Git has no commit {commit!r} here. Give one that `git log` lists.")
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def _typical(
    solvers: list["subprocess.Popen[bytes]"], setting: tuple[float, ...]
) -> list[tuple[float, float]]:
    """Each solver's median run. Single short runs are so noisy that the worst ratio is chance."""
    turns = [[_solve(solver, setting) for solver in solvers]]
    if _SHORTEST < turns[0][0][0] < _LONG:
        turns += [[_solve(solver, setting) for solver in solvers] for _ in range(2)]
    return [sorted(runs)[len(runs) // 2] for runs in zip(*turns, strict=True)]


def _solve(solver: "subprocess.Popen[bytes]", setting: tuple[float, ...]) -> tuple[float, float]:
    """The seconds, and the gap that was left."""
    assert solver.stdin is not None
    assert solver.stdout is not None
    solver.stdin.write(json.dumps(setting).encode() + b"\n")
    solver.stdin.flush()
    seconds, gap = json.loads(solver.stdout.readline())
    return seconds, gap


if __name__ == "__main__":
    main()
