"""Many settings on small data: what a slider feels like."""

from collections.abc import Iterator
from statistics import median

from benchmarks.cases import PUBLISHED, published_settings, slider_grid, towns
from benchmarks.measuring import Row, duration, outcome, timed, typical
from solver.places import bundled_count, bundled_network, with_capacity


def published() -> Iterator[Row]:
    runs = {case.name: timed(*case[1:3], time_limit=60) for case in published_settings()}
    proven = sum(run.proven for run in runs.values())
    slowest = max(runs, key=lambda name: runs[name].seconds)
    yield Row(
        f"The {len(runs)} published settings",
        f"{proven} proven; median {duration(median(run.seconds for run in runs.values()))}; "
        f"slowest {duration(runs[slowest].seconds)} ({slowest})",
    )
    draws = [
        [timed(*case[1:3], time_limit=60) for case in published_settings(draw)]
        for draw in range(1, 6)
    ]
    yield Row(
        f"The same on {len(draws)} more draws",
        f"{sum(run.proven for draw in draws for run in draw)} of {sum(map(len, draws))} proven; "
        f"slowest of each: {', '.join(duration(max(draw).seconds) for draw in draws)}",
    )


def grid() -> Iterator[Row]:
    runs = {case.name: timed(*case[1:3], time_limit=60) for case in slider_grid()}
    slowest = max(runs, key=lambda name: runs[name].seconds)
    latest = max(run.seconds_to_good_plan for run in runs.values())
    yield Row(
        f"40 towns, {len(runs)} settings",
        f"{sum(run.proven for run in runs.values())} proven; "
        f"median {duration(median(run.seconds for run in runs.values()))}; "
        f"slowest {duration(runs[slowest].seconds)} ({slowest}); "
        f"a plan within 1 % in {duration(latest)} at the latest",
    )


def capacities() -> Iterator[Row]:
    network = with_capacity(bundled_network(40), 0.25 * float(towns(40).demand.sum()))
    run = typical(5, network.instance, PUBLISHED, time_limit=120)
    yield Row(
        "Published example, each capacity 25 % of all demand",
        f"a plan within 1 % in {duration(run.seconds_to_good_plan)}; {outcome(run)}",
    )


def redraw() -> Iterator[Row]:
    from benchmarks.page import floor_seconds, redraw_seconds  # needs Playwright and Chromium

    def spread(seconds: list[float]) -> str:
        return (
            f"median {duration(median(seconds))}, slowest {duration(max(seconds))} "
            f"of {len(seconds)} moves"
        )

    floor = floor_seconds()
    yield Row("Slider released to text redrawn, on a bare Streamlit page", spread(floor))
    for count in (40, bundled_count()):
        first, seconds = redraw_seconds(count)
        yield Row(
            f"Slider released to map redrawn, {count} towns",
            f"{spread(seconds)}; {median(seconds) / median(floor):.1f} × the bare page",
        )
        yield Row(f"Address opened to the first plan on the map, {count} towns", duration(first))
