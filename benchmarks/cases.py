"""The benchmark instances. Reference data is read in place, beside the checkout."""

import csv
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import shortest_path

from solver import Instance, Parameters
from solver.model.geometry import straight_km
from solver.places import bundled_count, bundled_network

REFERENCE = Path(__file__).resolve().parents[2] / "shared"
PUBLISHED = Parameters(p=8, rho=0.25, k=2, theta=1.0)


class Case(NamedTuple):
    name: str
    instance: Instance
    parameters: Parameters
    optimum: float | None = None


def towns(count: int | None = None) -> Instance:
    return bundled_network(count).instance


def slider_grid() -> Iterator[Case]:
    for p, k, theta, rho in product(
        (4, 8, 12, 16, 20), (1, 2, 3), (-1, 0, 1), (0.25, 0.5, 0.75, 1)
    ):
        parameters = Parameters(p=p, rho=rho, k=k, theta=theta)
        yield Case(describe(parameters), towns(40), parameters)


def published_settings(draw: int = 0) -> Iterator[Case]:
    """Each setting on its own seeded draw of bundled towns, with unit demand as published."""
    for seed, row in enumerate(_table("published-times.csv"), start=72 * draw):
        clients, sites = int(row["clients"]), int(row["sites"])
        drawn = np.random.default_rng(seed).choice(bundled_count(), clients, replace=False)
        instance = Instance.from_arrays(towns().costs[np.ix_(drawn, drawn[:sites])], [1] * clients)
        parameters = _parameters(row)
        yield Case(f"{clients} × {sites}, {describe(parameters)}", instance, parameters)


def known_optima() -> Iterator[Case]:
    for row in _table("optima.csv"):
        largest = int(row["largest"]) if row["largest"] else None
        instance = reference_places(row["places"], largest, row["costs"])
        parameters = _parameters(row)
        name = f"{row['places']} ({len(instance.demand)}), {row['costs']}, {describe(parameters)}"
        yield Case(name, instance, parameters, float(row["objective"]))


def reference_places(name: str, largest: int | None = None, costs: str = "straight") -> Instance:
    places = pd.read_csv(REFERENCE / "data" / name, index_col=0)
    places = places.rename(columns={"population": "demand"})
    if largest is not None:
        places = places.nlargest(largest, "demand")
    if costs == "straight":
        points = places[["lat", "lon"]].to_numpy()
        return Instance.from_arrays(straight_km(points, points), places["demand"])
    matrix = pd.read_csv(REFERENCE / "data" / costs, index_col=0)
    sites = matrix.index.get_indexer(matrix.columns.astype(int))
    return Instance.from_arrays(matrix, places["demand"][matrix.index], sites)


def or_library(number: int) -> Case:
    folder, name = REFERENCE / "data" / "orlib", f"pmed{number}"
    (nodes, _, p), *edges = np.loadtxt(folder / f"{name}.txt", dtype=int).tolist()
    lengths = np.zeros((nodes, nodes))
    for one, other, length in edges:  # of a repeated edge, the last counts
        lengths[one - 1, other - 1] = lengths[other - 1, one - 1] = length
    words = (folder / "pmedopt.txt").read_text().split()
    instance = Instance.from_arrays(shortest_path(lengths), np.ones(nodes))
    return Case(name, instance, Parameters(p=p, rho=0, k=0), float(words[words.index(name) + 1]))


def describe(parameters: Parameters) -> str:
    return f"p {parameters.p}, ϱ {parameters.rho:g}, k {parameters.k}, θ {parameters.theta:g}"


def _table(name: str) -> list[dict[str, str]]:
    with (REFERENCE / "cases" / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _parameters(row: dict[str, str]) -> Parameters:
    return Parameters(int(row["p"]), float(row["rho"]), int(row["k"]), float(row["theta"]))
