"""The planner's decisions on the bundled towns, and the classic covering models against spopt."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pulp

from benchmarks.cases import PUBLISHED, towns
from benchmarks.measuring import GAP, Row, check_agrees, clocked, duration, outcome, typical
from solver import Instance, Parameters, solve
from solver.analysis import fewest_sites, fortification_curve, is_proven
from solver.compiling import code_to_solve, prepare

_SIZES = (40, 721)
_REACHES = (30, 60)
_SECONDS = 15


def reach() -> Iterator[Row]:
    """Alone, with two moves from the eight largest towns, and with a budget."""
    for count in _SIZES:
        instance, seconds = _priced(count), []
        assert instance.opening_cost is not None
        budget = round(PUBLISHED.p * float(np.median(instance.opening_cost)))
        limits: dict[str, dict[str, Any]] = {
            "": {},
            ", 2 moves": {"existing": range(PUBLISHED.p), "max_new": 2},
            ", a budget": {"budget": budget},
        }
        for within in _REACHES:
            for name, limit in limits.items():
                parameters = replace(PUBLISHED, within=within, **limit)
                run = typical(5 if count < 100 else 1, instance, parameters, time_limit=_SECONDS)
                seconds.append(run.seconds)
                yield Row(f"{count} towns, reach {within} min{name}", outcome(run))
        yield Row(f"{count} towns, the median of those", duration(statistics.median(seconds)))


def questions() -> Iterator[Row]:
    for count in _SIZES:
        instance = towns(count)
        plan = solve(instance, PUBLISHED)
        seconds, _ = clocked(fortification_curve, instance, PUBLISHED, plan)
        yield Row(f"{count} towns, the best 0 to 8 sites to harden", duration(seconds))
        for within, share in ((30, 0.75), (60, 0.95), (60 if count > 100 else 90, 1)):
            seconds, found = clocked(
                fewest_sites, instance, PUBLISHED, within, share, time_limit=_SECONDS
            )
            sites = f"{found.p}, proven" if found.proven else f"{found.at_least} to {found.p}"
            plan_note = "" if is_proven(found.result) else ", but not the best plan of that size"
            yield Row(
                f"{count} towns, the fewest sites for {100 * share:g} % within {within} min, k 2",
                f"{sites}{plan_note if found.proven else ''}, in {duration(seconds)}",
            )


def covering_against_spopt() -> Iterator[Row]:
    from spopt.locate import LSCP, MCLP  # an optional extra, and slow to import

    def solved(model: Callable[..., Any], *data: Any) -> float:
        done = model(*data).solve(pulp.HiGHS(msg=False, gapRel=GAP), results=False)
        return float(done.problem.objective.value())

    instance = towns(300)
    prepare(code_to_solve(instance))
    for within in _REACHES:
        p = 10 if within == 30 else 5  # ten sites reach everyone within an hour
        data = instance.costs, instance.demand, within, p
        seconds, covered = clocked(solved, MCLP.from_cost_matrix, *data)
        run = typical(11, instance, Parameters(p=p, rho=0, k=0, within=within))
        check_agrees(run, float(instance.demand.sum()) - covered)
        yield _against(f"Maximal covering, p {p}", within, run.seconds, seconds)

        seconds, fewest = clocked(solved, LSCP.from_cost_matrix, instance.costs, within)
        runs = [clocked(fewest_sites, instance, Parameters(k=0), within) for _ in range(11)]
        if any(found.p != round(fewest) or not found.proven for _, found in runs):
            raise SystemExit(f"spopt covers all within {within} with {fewest:g} sites.")
        ours = statistics.median(seconds for seconds, _ in runs)
        yield _against("Set covering", within, ours, seconds)


def _against(model: str, within: int, ours: float, theirs: float) -> Row:
    return Row(
        f"{model}, 300 towns, reach {within} min",
        f"proven in {duration(ours)}; spopt with HiGHS {duration(theirs)}, "
        f"{theirs / ours:,.0f} times as long",
    )


def _priced(count: int) -> Instance:
    """A site costs more in a larger town."""
    plain = towns(count)
    prices = np.round(plain.demand[plain.sites] ** 0.25 * 10)
    return Instance.from_arrays(plain.costs, plain.demand, plain.sites, opening_cost=prices)
