"""Seeded small problems that cover the cases of the model that are easy to get wrong."""

from dataclasses import replace

import numpy as np

from solver import Event, Instance, Parameters

FEATURES = ("no_route", "max_new", "budget", "within")
THREATS = ("radius", "events", "rate")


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


def decision_case(seed, most_sites=8, features=None):
    """A random case with these `FEATURES`, or a random choice of them. It has a legal plan."""
    return with_features(*random_case(seed, most_sites), seed, features)


def with_features(instance, parameters, seed, features=None):
    """Some plan obeys the rules and both limits. Whether it fits any capacities is left open."""
    rng = np.random.default_rng([seed, 2])
    if features is None:
        features = [name for name in FEATURES if rng.random() < 0.5] or [rng.choice(FEATURES)]
    costs, sites, changes = instance.costs, instance.sites, {}
    if "no_route" in features:
        costs = _without_routes(rng, costs, sites)
        if rng.random() < 0.4:  # an M below real trips makes no route cheaper than a route
            changes["penalty"] = np.quantile(instance.costs, rng.choice([0.1, 0.3, 0.6]))
    if "within" in features:
        changes["within"] = np.quantile(instance.costs, rng.uniform(0, 0.7), method="lower")
    existing = sites[rng.random(len(sites)) < rng.choice([0, 0.3, 0.6])].tolist()
    ruled = {*parameters.required, *parameters.forbidden}
    free = [site for site in rng.permutation(sites).tolist() if site not in ruled]
    if rng.random() < 0.5:
        free.sort(key=lambda site: site not in existing)
    plan = [*parameters.required, *free][: parameters.p]
    new = np.isin(sites, plan) & ~np.isin(sites, existing)
    opening_cost = None
    if "max_new" in features:
        changes["max_new"] = new.sum() + rng.choice([0, 0, 0, 1])
    if "budget" in features:
        opening_cost = [
            rng.integers(0, 4, len(sites)) / 10,  # ties, free sites, and sums that round
            rng.integers(1, 20, len(sites)),
            rng.lognormal(13, 1, len(sites)).round(),
        ][rng.integers(3)]
        changes["budget"] = round(float(opening_cost[new].sum() * rng.choice([1, 1, 1.2])), 9)
    instance = Instance.from_arrays(costs, instance.demand, sites, instance.capacity, opening_cost)
    return instance, replace(parameters, existing=existing, **changes)


def with_threats(instance, parameters, seed, features=None):
    """The case with these of `THREATS`, or a random choice of them. A rate replaces a reach."""
    rng = np.random.default_rng([seed, 4])
    if features is None:
        features = [name for name in THREATS if rng.random() < 0.5] or [rng.choice(THREATS)]
    costs, changes, more = instance.costs, {}, {"opening_cost": instance.opening_cost}
    clients, columns = costs.shape
    if "radius" in features:
        spots = rng.uniform(0, 1, (clients, 2))
        if rng.random() < 0.3:  # places that share their position
            spots = spots[rng.integers(0, clients, clients)]
        # On a plane, in Europe, across the date line, or around the pole.
        corner, size, across = [
            ((-50, 0), (100, 100), 100),
            ((48, 17), (1, 1.5), 111),
            ((-17, 179.5), (1, 1), 111),
            ((89, -180), (1, 360), 200),
        ][kind := rng.choice(4, p=[0.5, 0.3, 0.1, 0.1])]
        more |= {"positions": corner + spots * size, "planar": kind == 0}
        changes["disaster_radius"] = across * rng.choice([0, 0.1, 0.2, 0.3, 0.3, 0.45, 0.9])
    if "events" in features:
        more["events"] = [_event(rng, f"Event {n}", instance) for n in range(rng.integers(1, 4))]
    if {"radius", "events"} & set(features):  # a large k would hide the other threats
        changes["k"] = min(parameters.k, rng.choice([0, 0, 1, 1, 4]))
    if "rate" in features:
        if more["opening_cost"] is None:
            more["opening_cost"] = rng.integers(0, 20, columns)
        trips = instance.demand.sum() * np.where(np.isinf(costs), 0, costs).mean()
        even = (more["opening_cost"].mean() or 1) / (trips or 1)
        changes |= {"rate": even * rng.choice([0, 0.3, 3, 3, 10, 30, 1000]), "within": None}
    arrays = costs, instance.demand, instance.sites, instance.capacity
    return Instance.from_arrays(*arrays, **more), replace(parameters, **changes)


def _event(rng, name, instance):
    costs = instance.costs
    area = np.flatnonzero(rng.random(len(costs)) < rng.choice([0, 0.2, 0.4, 0.4, 1]))
    kind = rng.integers(4)
    if kind == 0:
        return Event(name, area)
    if kind == 1:  # unrelated to a normal day's, so some trips are shorter
        return Event(name, area, _costs(rng, len(costs))[:, instance.sites])
    longer = costs * rng.choice([1, 1, 1.5, 4], costs.shape)
    return Event(name, area, longer if kind == 2 else _without_routes(rng, longer, instance.sites))


def _without_routes(rng, costs, sites):
    kind = rng.integers(4)
    if kind == 0:  # a router's cut-off
        missing = costs > np.quantile(np.minimum(costs, 1e9), rng.uniform(0.2, 0.9))
    elif kind == 1:  # islands, some of them without a site
        island = rng.integers(0, 3, len(costs))
        missing = island[:, None] != island[sites]
    else:  # anywhere, even from a town to its own site
        missing = rng.random(costs.shape) < (0.15 if kind == 2 else 0.6)
    return np.where(missing, np.inf, costs)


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
