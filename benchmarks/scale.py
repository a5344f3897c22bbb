"""Large data: the whole country, and how time and memory grow."""

from collections.abc import Iterator

from benchmarks.cases import PUBLISHED, describe, reference_places, towns
from benchmarks.measuring import Row, Run, duration, outcome, timed, typical, with_peak_memory
from solver import Parameters

_HARD = Parameters(p=20, rho=0.75, k=3, theta=-1)


def all_towns() -> Iterator[Row]:
    run = typical(3, towns(), PUBLISHED, time_limit=60)
    work = f"`slovakia-all` ({len(towns().demand)} places)"
    yield Row(work, "proven in 3 s", outcome(run), run.proven and run.seconds <= 3)


def municipalities() -> Iterator[Row]:
    for count in (290, 580, 1160, 2030, 2900):
        run, peak = with_peak_memory(_solve_largest, count)
        yield Row(f"The {count:,} largest municipalities", "", f"{outcome(run)}; {_size(peak)}")
    whole, peak = with_peak_memory(_solve_largest, None)
    yield Row(
        "All 2,927 municipalities",
        "a plan within 1 % in 10 s; proven in 60 s; 1.5 GB",
        f"{duration(whole.seconds_to_good_plan)}; {outcome(whole)}; {_size(peak)}",
        whole.proven
        and whole.seconds <= 60
        and whole.seconds_to_good_plan <= 10
        and peak is not None
        and peak <= 1.5,
    )
    instance = reference_places("municipalities.csv")
    stopped = timed(instance, PUBLISHED, time_limit=1)
    true = stopped.lower_bound <= whole.objective
    yield Row("The same, limited to 1 s", "a bound below the optimum", outcome(stopped), true)
    # The published parameters can finish before this limit, and would not test it.
    stopped = timed(instance, _HARD, time_limit=5)
    work = f"The same places, {describe(_HARD)}, limited to 5 s"
    yield Row(work, "returns in 7 s", outcome(stopped), stopped.seconds <= 7)


def _solve_largest(count: int | None) -> Run:
    return timed(reference_places("municipalities.csv", count), PUBLISHED, time_limit=600)


def _size(gigabytes: float | None) -> str:
    return "memory not measured" if gigabytes is None else f"{gigabytes:.2f} GB"
