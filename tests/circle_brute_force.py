"""The sets of points that a circle can cover, by other means than the solver's.

The centres that cover one set form a cell between the rims around the points. A cell has a corner
where two rims cross, or else it is bounded by whole rims. So the sets are read off at the corners,
with either point in or out, and at one spot on each rim. No three rims may meet in a point.
"""

import math
from itertools import combinations, product

EARTH_KM = 6371.0


def coverable(points, radius, planar):
    """`points` maps a site to its (latitude, longitude), or (y, x). Returns frozensets of sites."""
    spots = sorted(set(map(tuple, points.values())))
    if planar:
        at, reach, crossings = {spot: (*spot, 0.0) for spot in spots}, radius, _on_plane
    else:
        at, crossings = {spot: _unit_vector(*spot) for spot in spots}, _on_sphere
        reach = 2 * math.sin(radius / EARTH_KM / 2)
    corners = [
        (centre, pair)
        for pair in combinations(spots, 2)
        if math.dist(*map(at.get, pair)) < 2 * reach
        for centre in crossings(*map(at.get, pair), reach)
    ]
    for north, east in spots:
        step = radius if planar else math.degrees(radius / EARTH_KM)
        centre = (north + step, east, 0.0) if planar else _unit_vector(north + step, east)
        corners.append((centre, ((north, east),)))
    found = set()
    for centre, rims in corners:
        inside = {s for s in spots if s not in rims and math.dist(at[s], centre) < reach}
        for taken in product([False, True], repeat=len(rims)):
            covered = inside | {spot for spot, is_in in zip(rims, taken, strict=True) if is_in}
            found.add(frozenset(site for site, spot in points.items() if tuple(spot) in covered))
    return found


def _unit_vector(latitude, longitude):
    north, east = math.radians(latitude), math.radians(longitude)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)


def _on_plane(a, b, reach):
    apart = math.dist(a, b)
    aside = math.sqrt(reach**2 - apart**2 / 4) / apart
    y, x = (a[0] + b[0]) / 2, (a[1] + b[1]) / 2
    return [(y + s * (b[1] - a[1]), x - s * (b[0] - a[0]), 0.0) for s in (aside, -aside)]


def _on_sphere(a, b, reach):
    """The unit vectors whose chord to both is `reach`."""
    middle = [(u + v) / 2 for u, v in zip(a, b, strict=True)]
    normal = [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]
    along = (1 - reach**2 / 2) / math.hypot(*middle) ** 2
    if (rest := 1 - (along * math.hypot(*middle)) ** 2) < 0:
        return []
    aside = math.sqrt(rest) / math.hypot(*normal)
    return [
        [along * m + s * n for m, n in zip(middle, normal, strict=True)] for s in (aside, -aside)
    ]
