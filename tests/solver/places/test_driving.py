import numpy as np
import pytest

from benchmarks import driving_accuracy as accuracy
from solver import Instance, Parameters
from solver.model.geometry import straight_km
from solver.places import bundled_network, driving
from tests.shared_data import needs_shared_data


def points(count):
    places = bundled_network(count, "straight").places
    return np.column_stack([places.latitude, places.longitude])


def test_straight_km_are_great_circles():
    equator = np.array([[0.0, 0], [0, 90], [0, 180], [0, -180]])
    quarter = np.pi / 2 * 6371
    assert straight_km(equator[:1], equator)[0] == pytest.approx(np.array([0, 1, 2, 2]) * quarter)
    assert straight_km(equator[2:3], equator[3:])[0, 0] == pytest.approx(0, abs=1e-9)


def test_minutes_are_symmetric_and_never_beat_the_crow():
    towns = points(60)
    minutes, km = driving.driving_minutes(towns, towns), straight_km(towns, towns)
    assert minutes == pytest.approx(minutes.T)
    assert not minutes.diagonal().any()
    assert (minutes >= 0.99 * driving.MINUTES_PER_KM * km).all()


def test_a_trip_does_not_depend_on_the_other_places():
    towns = points(driving.BLOCK + 20)
    together = driving.driving_minutes(towns, towns[:30])
    assert np.array_equal(driving.driving_minutes(towns[-3:], towns[5:7]), together[-3:, 5:7])


@needs_shared_data
def test_the_estimate_meets_both_accuracy_targets():
    country = accuracy.instances()
    estimate, real = (accuracy.among_sites(country[name]) for name in ("driving", "real"))
    errors = [
        np.median(accuracy.relative_errors(estimate, real)),
        np.median(accuracy.relative_errors(country["driving"], country["real"])),
    ]
    extra = accuracy.extra_costs([estimate], real)
    print(f"median errors {errors}, extra cost {extra.mean()}, at worst {extra.max()}")
    assert max(errors) <= 0.08
    assert extra.mean() <= 0.02


def test_the_accuracy_table_shows_a_known_error(monkeypatch, capsys, tmp_path):
    real = bundled_network(6).instance
    slow = Instance.from_arrays(1.1 * real.costs, real.demand)
    monkeypatch.setattr(accuracy, "DATA", tmp_path)
    monkeypatch.setattr(accuracy, "SETTINGS", [Parameters(p=3, k=1)])
    monkeypatch.setattr(
        accuracy, "instances", lambda: {"real": real, "driving": slow, "straight": slow}
    )
    accuracy.main()
    table = capsys.readouterr().out
    assert "| 6 | driving | 10.0 % | 10.0 % | 0.0 % | 0.0 % |" in table
    assert "| 6 | straight | 0.0 % | 0.0 % | 0.0 % | 0.0 % |" in table
