"""Large data: the whole country, and how time and memory grow."""

from collections.abc import Iterator

from benchmarks.cases import PUBLISHED, describe, reference_places, towns
from benchmarks.measuring import Row, Run, duration, outcome, size, timed, typical, with_peak_memory
from solver import Parameters

_HARD = Parameters(p=20, rho=0.75, k=3, theta=-1)


def all_towns() -> Iterator[Row]:
    run = typical(3, towns(), PUBLISHED, time_limit=60)
    yield Row(f"`slovakia-all` ({len(towns().demand)} places)", outcome(run))


def municipalities() -> Iterator[Row]:
    for count in (290, 1160, 2030):
        run, peak = with_peak_memory(_solve_largest, count)
        yield Row(f"The {count:,} largest municipalities", f"{outcome(run)}; {size(peak)}")
    whole, peak = with_peak_memory(_solve_largest, None)
    yield Row(
        "All 2,927 municipalities",
        f"a plan within 1 % in {duration(whole.seconds_to_good_plan)}; "
        f"{outcome(whole)}; {size(peak)}",
    )
    stopped = timed(reference_places("municipalities.csv"), _HARD, time_limit=60)
    yield Row(f"The same places, {describe(_HARD)}, limited to 60 s", outcome(stopped))


def _solve_largest(count: int | None) -> Run:
    return timed(reference_places("municipalities.csv", count), PUBLISHED, time_limit=600)
