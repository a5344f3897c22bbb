"""History, stopping, determinism and size limits."""

from dataclasses import replace
from functools import cache

import psutil
import pytest

from solver import InputError, Instance, Parameters, solve
from solver.methods.ccg import engine, program
from solver.places import bundled_network
from tests.brute_force import BruteForce
from tests.solver.checks import PULP_METHODS, check_honest, close_to

PARAMETERS = Parameters(p=3, rho=0.75, k=2, theta=0)


@cache
def towns():
    instance = bundled_network(7).instance
    truth = BruteForce(instance, PARAMETERS)
    return instance, truth, truth.optimum()


def workers():
    return [
        child
        for child in psutil.Process().children()
        if child.status() == psutil.STATUS_ZOMBIE or "children" in str(child.cmdline())
    ]


@pytest.mark.parametrize("method", ["ccg", "textbook"])
def test_history_holds_each_plan_with_its_worst_case(method):
    instance, truth, optimum = towns()
    reports = []
    result = solve(instance, PARAMETERS, method, progress=reports.append)
    assert result.iterations > 1
    assert [row.number for row in result.history] == list(range(1, result.iterations + 1))
    for row in result.history:
        assert row.objective == close_to(truth.objective(row.open))
        assert truth.scenario_cost(row.open, row.failed) == close_to(truth.worst_cost(row.open))
        assert row.lower_bound <= optimum * (1 + 1e-9)
        assert optimum * (1 - 1e-9) <= row.upper_bound <= row.objective
    assert result.history[-1].lower_bound == result.lower_bound
    assert reports[-1].history == result.history


@pytest.mark.parametrize("name", PULP_METHODS)
@pytest.mark.parametrize("iterations", [1, 2])
def test_a_cancel_keeps_the_plan_and_a_true_bound(name, iterations):
    instance, truth, optimum = towns()
    reports = []
    result = solve(
        instance,
        PARAMETERS,
        progress=reports.append,
        cancel=lambda: bool(reports) and reports[-1].iterations >= iterations,
        **PULP_METHODS[name],
    )
    assert (result.status, result.iterations) == ("cancelled", iterations)
    assert result.lower_bound > 0
    check_honest(result, truth, optimum)


@pytest.mark.parametrize("name", PULP_METHODS)
def test_no_time_at_all_still_gives_a_plan(name):
    instance, truth, optimum = towns()
    result = solve(instance, PARAMETERS, time_limit=0, **PULP_METHODS[name])
    assert (result.status, result.gap) == ("time_limit", 1)
    check_honest(result, truth, optimum)


@pytest.mark.parametrize("method", ["ccg", "textbook"])
def test_a_time_limit_inside_the_solver_leaves_a_true_bound(method):
    case = bundled_network(40).instance, Parameters(p=8, rho=0.9, k=3, theta=0)
    result = solve(*case, method, time_limit=1)
    assert result.status == "time_limit"
    assert result.lower_bound < solve(*case, "regions").lower_bound <= result.objective


def test_a_wide_gap_ends_early_with_a_true_bound():
    instance, truth, optimum = towns()
    result = solve(instance, PARAMETERS, "textbook", gap=0.4)
    assert 1e-4 < result.gap <= 0.4
    check_honest(result, truth, optimum)


@pytest.mark.parametrize("name", PULP_METHODS)
def test_equal_plans_are_chosen_in_the_same_way_every_time(name):
    ring = [[min((a - b) % 6, (b - a) % 6) for b in range(6)] for a in range(6)]

    def run():
        case = Instance.from_arrays(ring, [1] * 6), Parameters(p=2, rho=0.5, k=1)
        result = solve(*case, **PULP_METHODS[name])
        return result.open, result.failed, [replace(row, seconds=0) for row in result.history]

    assert run() == run()


def test_the_worker_process_gives_the_same_answer_and_ends(monkeypatch):
    instance = towns()[0]
    expected = solve(instance, PARAMETERS, "ccg")
    monkeypatch.setattr(engine, "MOST_ENTRIES_IN_PROCESS", 0)
    before, seen = set(workers()), set()
    result = solve(instance, PARAMETERS, "ccg", progress=lambda _: seen.update(workers()))
    assert (result.open, result.lower_bound) == (expected.open, expected.lower_bound)
    (worker,) = seen - before
    assert not worker.is_running()


def test_a_cancel_ends_the_worker_process(monkeypatch):
    instance, truth, optimum = towns()
    monkeypatch.setattr(engine, "MOST_ENTRIES_IN_PROCESS", 0)
    before = set(workers())
    result = solve(instance, PARAMETERS, "textbook", cancel=lambda: bool(set(workers()) - before))
    assert result.status == "cancelled"
    assert set(workers()) <= before
    check_honest(result, truth, optimum)


def test_a_model_too_large_to_build_is_refused(monkeypatch):
    monkeypatch.setattr(program, "MOST_VARIABLES", 20)
    with pytest.raises(InputError, match=r"the limit is 20\. Use fewer sites"):
        solve(towns()[0], PARAMETERS, "textbook")


def test_a_model_that_outgrows_the_limit_keeps_its_plan(monkeypatch, caplog):
    instance, truth, optimum = towns()
    monkeypatch.setattr(program, "MOST_VARIABLES", 20)
    result = solve(instance, PARAMETERS, "ccg", time_limit=60)
    assert result.status == "time_limit"
    assert "without a proof" in caplog.text
    check_honest(result, truth, optimum)
