"""A layout for places that have costs but no coordinates: cheap trips are drawn short."""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from solver.model.arrays import Floats, frozen, largest_finite
from solver.places.network import Places

_MOST_LANDMARKS = 40
_ROUNDS = 40
_SAMPLE = 500


def laid_out(places: Places, costs: Floats) -> Places:
    """The places with a plain x and y under which straight lines follow the costs.

    This is landmark multidimensional scaling (de Silva and Tenenbaum, 2004), with some of the
    sites as landmarks. Stress majorisation then moves the rows and the landmarks in turn.

    Args:
        places: Their positions are ignored.
        costs: One row for each place, and one column for each candidate.
    """
    sites = np.flatnonzero(places.candidate)
    columns = np.unique(np.linspace(0, len(sites) - 1, _MOST_LANDMARKS).astype(int))
    lengths = costs[:, columns] / (largest_finite(costs) or 1)
    lengths[~np.isfinite(lengths)] = 1.2
    for column in np.flatnonzero(~lengths[sites].any(axis=1)):
        # A site with no row of its own stands by the place that is nearest to it.
        trips = np.where(lengths.any(axis=1), costs[:, column], np.inf)
        lengths[sites[column]] = lengths[trips.argmin()]
    some = lengths[: places.count : places.count // _SAMPLE + 1]
    random = np.random.default_rng(0)
    landmarks = _scaled(cdist(some.T, some.T, "chebyshev"))
    landmarks += random.normal(0, 0.01, landmarks.shape)
    for _ in range(3):
        points = _placed(some, landmarks, random)
        for _ in range(_ROUNDS):
            landmarks = _moved(landmarks, points, some.T)
            points = _moved(points, landmarks, some)
    points = _placed(lengths, landmarks, random)
    points[sites[columns]] = landmarks
    x, y = (frozen(axis.round(2), np.float64) for axis in 1000 * (points - points.min(axis=0)).T)
    return replace(places, latitude=y, longitude=x, planar=True, schematic=True, shapes=())


def _scaled(apart: Floats) -> Floats:
    """Classical scaling: points in a plane that are about this far apart."""
    squares = apart**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(-centred / 2)
    axes = (vectors * np.sqrt(np.maximum(values, 0)))[:, :-3:-1]
    return np.pad(axes, ((0, 0), (0, 2 - axes.shape[1])))


def _placed(lengths: Floats, landmarks: Floats, random: np.random.Generator) -> Floats:
    """Each row at about these lengths from the landmarks, by least squares."""
    middle = landmarks.mean(axis=0)
    around = landmarks - middle
    solved = ((around**2).sum(axis=1) - lengths**2) @ np.linalg.pinv(around, rcond=0.1).T / 2
    points = middle + solved.clip(-1, 1) + random.normal(0, 0.01, solved.shape)
    for _ in range(8):
        points = _moved(points, landmarks, lengths)
    return points


def _moved(points: Floats, others: Floats, lengths: Floats) -> Floats:
    """One step of majorisation: each point goes to the mean of where the others would have it."""
    ratios = lengths / np.maximum(cdist(points, others), 1e-9)
    pushes = points * ratios.sum(axis=1, keepdims=True) - ratios @ others
    return others.mean(axis=0) + pushes / len(others)
