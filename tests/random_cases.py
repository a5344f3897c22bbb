"""Seeded small problems that cover the cases of the model that are easy to get wrong."""

import numpy as np

from solver import Instance, Parameters


def random_case(seed, most_sites=8):
    rng = np.random.default_rng(seed)
    columns = int(rng.integers(max(2, most_sites - 5), most_sites + 1))
    clients = columns + int(rng.choice([0, 0, 1, 4]))
    sites = rng.permutation(clients)[:columns]
    costs = _costs(rng, clients)[:, sites]
    demand = [
        np.ones(clients),
        rng.integers(0, 4, clients),
        rng.lognormal(8, 1.5, clients).round(),
    ][rng.integers(3)]
    p = int(rng.integers(1, columns + 1))
    shuffled = rng.permutation(sites).tolist()
    rules = {}
    if rng.random() < 0.4:
        rules = {
            "required": shuffled[: rng.integers(0, min(p, 2) + 1)],
            "forbidden": shuffled[p : p + rng.integers(0, 3)],
            "protected": rng.permutation(sites)[: rng.integers(0, 3)].tolist(),
        }
    penalties = [None, None, None, 0.0, float(np.median(costs)), 0.3 * costs.max(), 5 * costs.max()]
    parameters = Parameters(
        p=p,
        rho=rng.choice([0, 0.1, 0.25, 0.5, 0.75, 0.9, 1]),
        k=rng.choice([0, 1, 1, 2, 2, 3, 3, 4]),
        theta=rng.choice([1, 1, 0.5, 0, 0, -0.5, -1, -4]),
        penalty=penalties[rng.integers(len(penalties))],
        **rules,
    )
    return Instance.from_arrays(costs, demand, sites), parameters


def _costs(rng, clients):
    kind = rng.integers(5)
    if kind == 0:  # asymmetric, not metric, with a diagonal of its own
        return rng.uniform(0, 100, (clients, clients))
    if kind == 1:  # ties, and places that share their coordinates
        points = rng.integers(0, 3, (clients, 2))
        return np.abs(points[:, None] - points[None]).sum(axis=2).astype(float)
    points = rng.uniform(0, 100, (clients, 2))
    costs = np.linalg.norm(points[:, None] - points[None], axis=2)
    return costs + rng.uniform(0, 15, costs.shape) if kind == 2 else costs
