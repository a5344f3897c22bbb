"""Instances whose optimum is known."""

from collections.abc import Iterator

from benchmarks.cases import known_optima, or_library
from benchmarks.measuring import Row, check_agrees, duration, outcome, timed, typical


def reference() -> Iterator[Row]:
    for case in known_optima():
        run = typical(3, case.instance, case.parameters, time_limit=600)
        assert case.optimum is not None
        check_agrees(run, case.optimum)
        yield Row(case.name, f"{run.objective:,.2f}, {outcome(run)}")


def pmed() -> Iterator[Row]:
    cases = [or_library(number) for number in range(1, 41)]
    # With no gap, since 0.01 % of the larger optima is more than one unit.
    runs = {case.name: timed(*case[1:3], time_limit=60, gap=0) for case in cases}
    matched = sum(runs[case.name].objective == case.optimum for case in cases)
    slowest = max(runs, key=lambda name: runs[name].seconds)
    yield Row(
        "OR-Library pmed1 to pmed40, gap 0, 60 s each",
        f"{matched} match the published optimum, "
        f"{sum(run.proven for run in runs.values())} proven; "
        f"{duration(sum(run.seconds for run in runs.values()))} in all; "
        f"slowest {duration(runs[slowest].seconds)} ({slowest})",
    )
