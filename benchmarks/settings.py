"""Many settings on small data: what a slider feels like."""

from collections.abc import Iterator
from statistics import median

from benchmarks.cases import PUBLISHED, published_settings, slider_grid, towns
from benchmarks.measuring import Row, duration, outcome, timed
from solver.places import bundled_count, bundled_network, with_capacity


def published() -> Iterator[Row]:
    runs = {case.name: timed(*case[1:3], time_limit=60) for case in published_settings()}
    proven = sum(run.proven for run in runs.values())
    slowest = max(runs, key=lambda name: runs[name].seconds)
    yield Row(
        f"The {len(runs)} published settings",
        "all proven; slowest 1 s",
        f"{proven} proven; median {duration(median(run.seconds for run in runs.values()))}; "
        f"slowest {duration(runs[slowest].seconds)} ({slowest})",
        proven == len(runs) and runs[slowest].seconds <= 1,
    )
    draws = [
        [timed(*case[1:3], time_limit=60) for case in published_settings(draw)]
        for draw in range(1, 6)
    ]
    yield Row(
        f"The same on {len(draws)} more draws",
        "",
        f"{sum(run.proven for draw in draws for run in draw)} of {sum(map(len, draws))} proven; "
        f"slowest of each: {', '.join(duration(max(draw).seconds) for draw in draws)}",
    )


def grid() -> Iterator[Row]:
    runs = {case.name: timed(*case[1:3], time_limit=60) for case in slider_grid()}
    work = f"40 towns, {len(runs)} settings"
    middle = median(run.seconds for run in runs.values())
    yield Row(work, "median 0.1 s", duration(middle), middle <= 0.1)
    quick = sum(run.proven and run.seconds <= 5 for run in runs.values())
    slowest = max(runs, key=lambda name: runs[name].seconds)
    yield Row(
        work,
        "95 % proven in 5 s",
        f"{quick} of {len(runs)}; the slowest ({slowest}): {outcome(runs[slowest])}",
        quick >= 0.95 * len(runs),
    )
    latest = max(run.seconds_to_good_plan for run in runs.values())
    target = "a plan within 1 % of the final one in 0.5 s, always"
    yield Row(work, target, f"{duration(latest)} at the latest", latest <= 0.5)


def capacities() -> Iterator[Row]:
    network = with_capacity(bundled_network(40), 0.25 * float(towns(40).demand.sum()))
    run = timed(network.instance, PUBLISHED, time_limit=120)
    yield Row(
        "Published example, each capacity 25 % of all demand",
        "a plan within 1 % in 3 s; proven in 60 s",
        f"{duration(run.seconds_to_good_plan)}; {outcome(run)}",
        run.proven and run.seconds <= 60 and run.seconds_to_good_plan <= 3,
    )


def redraw() -> Iterator[Row]:
    from benchmarks.page import redraw_seconds  # needs Playwright and Chromium

    for count, target in ((40, 1), (bundled_count(), 2)):
        seconds = redraw_seconds(count)
        yield Row(
            f"Slider released to map redrawn, {count} towns",
            f"median {target} s",
            f"median {duration(median(seconds))}, slowest {duration(max(seconds))} "
            f"of {len(seconds)} moves",
            median(seconds) <= target,
        )
