"""How close estimated driving minutes are to real ones: `python -m benchmarks.driving_accuracy`.

Nothing here is timed, so the figures are the same on any machine.
"""

from itertools import product

import numpy as np

from benchmarks.cases import REFERENCE
from solver import Instance, Parameters, evaluate, solve
from solver.files import load_network
from solver.model.arrays import Floats
from solver.places import build_network

DATA = REFERENCE / "data"
SETTINGS = [
    Parameters(p=p, rho=rho, k=k, theta=theta)
    for p, rho, k, theta in product((5, 8, 12), (0.25, 0.5), (1, 2), (0.0, 1.0))
]


def instances() -> dict[str, Instance]:
    """Real, estimated and straight-line costs from every municipality to the hospital towns."""
    real = load_network(DATA / "municipalities.csv", DATA / "driving-minutes.csv", unit="min")
    measures = ("driving", "straight")
    built = {costs: build_network(real.places, costs, real.title).instance for costs in measures}
    return {"real": real.instance, **built}


def among_sites(instance: Instance) -> Instance:
    return Instance.from_arrays(instance.costs[instance.sites], instance.demand[instance.sites])


def relative_errors(estimate: Instance, real: Instance, *, rescale: bool = False) -> Floats:
    """One for each trip between two different places. `rescale` fits km to minutes first."""
    apart = np.arange(len(real.demand))[:, None] != real.sites
    ratios = estimate.costs[apart] / real.costs[apart]
    return np.abs(ratios / (np.median(ratios) if rescale else 1) - 1)


def extra_costs(estimates: list[Instance], real: Instance) -> Floats:
    """Per estimate and setting: how much more its plan really costs than the best plan."""
    best = [solve(real, parameters).objective for parameters in SETTINGS]
    chosen = [
        [evaluate(real, one, open=solve(estimate, one).open).objective for one in SETTINGS]
        for estimate in estimates
    ]
    return np.array(chosen) / best - 1


def main() -> None:
    if not DATA.is_dir():
        print("Driving accuracy: skipped, since the reference data in ../shared/data is absent.")
        return
    country = instances()
    towns = {name: among_sites(instance) for name, instance in country.items()}
    print(
        f"Driving accuracy over {len(SETTINGS)} settings.\n\n"
        "| Clients | Cost | Median error | 90th percentile | Mean extra cost | Worst |\n"
        "|---|---|---|---|---|---|"
    )
    for case in (towns, country):
        real, measures = case["real"], ("driving", "straight")
        extras = extra_costs([case[costs] for costs in measures], real)
        for costs, extra in zip(measures, extras, strict=True):
            errors = relative_errors(case[costs], real, rescale=costs == "straight")
            figures = (*np.percentile(errors, (50, 90)), extra.mean(), extra.max())
            shown = " | ".join(f"{100 * figure:.1f} %" for figure in figures)
            print(f"| {len(real.demand):,} | {costs} | {shown} |", flush=True)


if __name__ == "__main__":
    main()
