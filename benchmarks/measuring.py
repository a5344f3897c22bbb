"""Timing one solve, and the rows of the table."""

import math
import multiprocessing
import os
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import psutil

from solver import Instance, Parameters, Status, solve
from solver.compiling import code_to_solve, prepare

GAP = 1e-4

Value = TypeVar("Value")


class Row(NamedTuple):
    work: str
    measured: str


class Run(NamedTuple):
    seconds: float
    seconds_to_good_plan: float  # within 1 % of the final one
    objective: float
    lower_bound: float
    gap: float
    iterations: int
    proven: bool
    early_loss: float  # how much worse the plan at 0.5 s was than the final one, as a share


def timed(instance: Instance, parameters: Parameters, **options: Any) -> Run:
    """Wall time of the whole call, as its caller sees it, with compilation and imports left out."""
    prepare(code_to_solve(instance))
    if instance.capacity is not None:
        import solver.methods.ccg.running  # noqa: F401
    seen: list[tuple[float, float]] = []
    started = time.perf_counter()
    result = solve(
        instance,
        parameters,
        progress=lambda progress: seen.append((time.perf_counter() - started, progress.objective)),
        **{"gap": GAP, **options},
    )
    seconds = time.perf_counter() - started
    good = next((at for at, objective in seen if objective <= 1.01 * result.objective), seconds)
    early = min((objective for at, objective in seen if at <= 0.5), default=math.inf)
    loss = early / result.objective - 1 if seconds > 0.5 and result.objective else 0.0
    proven = result.status == Status.OPTIMAL
    return Run(
        seconds,
        good,
        result.objective,
        result.lower_bound,
        result.gap,
        result.iterations,
        proven,
        loss,
    )


def clocked(work: Callable[..., Value], *arguments: Any, **options: Any) -> tuple[float, Value]:
    """The wall time of any call, and what it returns."""
    started = time.perf_counter()
    value = work(*arguments, **options)
    return time.perf_counter() - started, value


def typical(repeats: int, instance: Instance, parameters: Parameters, **options: Any) -> Run:
    """The run with the median time."""
    return sorted(timed(instance, parameters, **options) for _ in range(repeats))[repeats // 2]


def check_agrees(run: Run, optimum: float) -> None:
    """A wrong answer's time is worth nothing, so it ends the benchmark."""
    if abs(run.objective - optimum) > GAP * optimum or run.lower_bound > optimum * (1 + 1e-7):
        raise SystemExit(f"The optimum is {optimum:,.2f}, which contradicts {run}.")


def with_peak_memory(work: Callable[..., Value], *arguments: Any) -> tuple[Value, float | None]:
    """Run in a new process. Its peak resident size is in GB, and known only on Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_and_peak, work, *arguments).result()


def with_family_memory(work: Callable[..., Value], *arguments: Any) -> tuple[Value, float]:
    """Run in a new process, and sample the GB that it and its children hold together."""
    peak = 0
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        worker = psutil.Process(pool.submit(os.getpid).result())
        running = pool.submit(work, *arguments)
        while not wait([running], 0.1).done:
            with suppress(psutil.Error):
                family = [worker, *worker.children(recursive=True)]
                peak = max(peak, sum(process.memory_info().rss for process in family))
        return running.result(), peak / 1e9


def _and_peak(work: Callable[..., Value], *arguments: Any) -> tuple[Value, float | None]:
    value, status = work(*arguments), Path("/proc/self/status")
    # `getrusage` would include the peak of the parent process.
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return value, int(peak[1]) * 1024 / 1e9 if peak else None


def duration(seconds: float) -> str:
    return f"{1000 * seconds:.2g} ms" if seconds < 0.0995 else f"{seconds:.{1 + (seconds < 10)}f} s"


def outcome(run: Run) -> str:
    if run.proven:
        return f"proven in {duration(run.seconds)}"
    return f"a gap of {100 * run.gap:.2g} % after {duration(run.seconds)}"


def size(gigabytes: float | None) -> str:
    return "memory not measured" if gigabytes is None else f"{gigabytes:.2f} GB"
