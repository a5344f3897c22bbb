import pytest

from solver import InputError, Parameters, solve
from solver.methods.ccg import backends, installed_backends
from solver.places import bundled_network
from tests.brute_force import BruteForce
from tests.solver.checks import check_optimal


@pytest.fixture
def case():
    return bundled_network(6).instance, Parameters(p=2, rho=0.5, k=1, theta=-1)


@pytest.mark.parametrize("backend", installed_backends())
def test_every_installed_backend_finds_the_optimum(case, backend):
    check_optimal(solve(*case, "ccg", gap=0, backend=backend.lower()), BruteForce(*case))


def test_a_name_picks_the_interface_that_is_installed(monkeypatch):
    monkeypatch.setattr(backends, "_available", {"HiGHS", "GUROBI_CMD", "SCIP_PY"}.__contains__)
    assert installed_backends() == ("HiGHS", "Gurobi", "SCIP")
    assert backends.interface_of(" gurobi") == "GUROBI_CMD"
    assert backends.interface_of("scip_py") == "SCIP_PY"


@pytest.mark.parametrize(
    ("backend", "message"),
    [
        ("CPLEX", r"not installed.*pip install cplex.*one of: HiGHS\.$"),
        ("simplex", r"'simplex'\. Choose one of: HiGHS, Gurobi.*installed here: HiGHS\)"),
        (None, "backend is None"),
    ],
)
def test_a_missing_backend_is_explained(case, backend, message, monkeypatch):
    monkeypatch.setattr(backends, "_available", "HiGHS".__eq__)
    with pytest.raises(InputError, match=message):
        solve(*case, "ccg", backend=backend)
