"""Print the table of docs/methods/benchmarks.md."""

import argparse
import os
import platform
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version

from benchmarks import (
    board,
    closed_road,
    decisions,
    first_start,
    hard,
    hazards,
    optima,
    peers,
    reading,
    roads,
    scale,
    settings,
    views,
    visitors,
)
from benchmarks.cases import REFERENCE
from benchmarks.measuring import Row

# Each part, and whether it needs the reference data.
PARTS: dict[str, tuple[Callable[[], Iterator[Row]], bool]] = {
    "example": (peers.published_example, False),
    "capacities": (settings.capacities, False),
    "published": (settings.published, True),
    "grid": (settings.grid, False),
    "sliders": (hard.slider_positions, True),
    "sliders-capacities": (hard.slider_positions_with_capacities, True),
    "sliders-fresh": (hard.fresh_positions, False),
    "disasters": (hard.disasters, True),
    "hard": (hard.six_settings, False),
    "towns": (scale.all_towns, False),
    "municipalities": (scale.municipalities, True),
    "many-places": (hard.many_places, False),
    "many-events": (hard.many_events, False),
    "spopt": (peers.spopt, False),
    "pmed": (optima.pmed, True),
    "optima": (optima.reference, True),
    "reach": (decisions.reach, False),
    "questions": (decisions.questions, False),
    "cheapest": (board.cheapest, True),
    "choices": (board.firmness, True),
    "covering": (decisions.covering_against_spopt, False),
    "redraw": (settings.redraw, False),
    "first-start": (first_start.first_start, False),
    "visitors": (visitors.ten_visitors, False),
    "reading": (reading.reading_costs, False),
    "exports": (views.maps_and_exports, False),
    "flood": (hazards.porto_alegre, True),
    "population": (hazards.population_grid, False),
    "road-accuracy": (roads.accuracy, True),
    "road-closing": (roads.closing, True),
    "road-click": (closed_road.click_to_map, True),
    "road-extract": (roads.small_extract, True),
    "road-country": (roads.country, False),
    "road-city": (roads.endless_city, False),
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := [name for name in chosen if name not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}. Choose from {', '.join(PARTS)}.")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "pulp", "highspy"))
    print(f"Python {platform.python_version()}, {packages}, {os.cpu_count()} cores\n")
    print("| Work | Measured |\n|---|---|")
    for name in chosen:
        rows, needs_reference = PARTS[name]
        if needs_reference and not (REFERENCE / "data").is_dir():
            print(f"Skipped {name}: there is no reference data in {REFERENCE}.", file=sys.stderr)
            continue
        for row in rows():
            print(f"| {row.work} | {row.measured} |", flush=True)


if __name__ == "__main__":
    main()
