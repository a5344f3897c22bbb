"""The methods against each other, and against spopt."""

import time
from collections.abc import Iterator

import pulp

from benchmarks.cases import PUBLISHED, towns
from benchmarks.measuring import GAP, Row, Run, check_agrees, duration, outcome, typical
from solver import Parameters


def published_example() -> Iterator[Row]:
    textbook = typical(3, towns(40), PUBLISHED, method="textbook")
    yield Row(
        "Published example, `textbook`",
        f"{duration(textbook.seconds)}, {textbook.iterations} iterations",
    )
    for method, repeats in (("ccg", 3), ("regions", 21)):
        run = typical(repeats, towns(40), PUBLISHED, method=method)
        yield _faster(f"Published example, `{method}`", run, textbook.seconds, textbook.objective)


def spopt() -> Iterator[Row]:
    from spopt.locate import PMedian  # an optional extra, and slow to import

    instance = towns(300)
    started = time.perf_counter()
    model = PMedian.from_cost_matrix(instance.costs, instance.demand, p_facilities=10)
    model.solve(pulp.HiGHS(msg=False, gapRel=GAP), results=False)
    seconds = time.perf_counter() - started
    yield Row("Classic p-median, 300 towns, p 10, spopt with HiGHS", duration(seconds))
    run = typical(21, instance, Parameters(p=10, rho=0, k=0))
    yield _faster("The same, `regions`", run, seconds, model.problem.objective.value())


def _faster(work: str, run: Run, peer_seconds: float, peer_objective: float) -> Row:
    check_agrees(run, peer_objective)
    return Row(work, f"{outcome(run)}, {peer_seconds / run.seconds:,.0f} times as fast")
