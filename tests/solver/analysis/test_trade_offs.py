from dataclasses import replace
from itertools import pairwise

import pytest

from solver import Instance, Parameters, solve
from solver.analysis import price_of_robustness, trade_off
from tests.solver.analysis.cases import (
    brute_force,
    close,
    feasible_plans,
    mixed_case,
    over_cases,
    rich_case,
)


def true_curve(brute):
    """(first ϱ, normal cost, worst cost) of each piece, by walking along the lowest line."""
    lines = [(brute.normal_cost(plan), brute.worst_cost(plan)) for plan in feasible_plans(brute)]
    slack = 1e-9 * max(map(max, lines))

    def flattest_best(rho):
        best = min(normal + rho * (worst - normal) for normal, worst in lines)
        tied = [(n, w) for n, w in lines if n + rho * (w - n) <= best + slack]
        return min(tied, key=lambda line: line[1])

    pieces = [(0.0, *flattest_best(0.0))]
    while True:
        _, normal, worst = pieces[-1]
        crossings = [(n - normal) / (n - normal + worst - w) for n, w in lines if w < worst - slack]
        if not crossings:
            return pieces
        pieces.append((min(crossings), *flattest_best(min(crossings))))


def check_curve(instance, parameters, **options):
    brute = brute_force(instance, parameters)
    curve = trade_off(instance, parameters, **options)
    found = [(piece.rho_from, piece.normal_cost, piece.worst_cost) for piece in curve.pieces]
    assert found == [close(piece) for piece in true_curve(brute)]
    assert curve.complete
    assert curve.pieces[-1].rho_to == 1
    assert all(one.rho_to == other.rho_from for one, other in pairwise(curve.pieces))
    for piece in curve.pieces:
        assert piece.open in brute.plans()
        assert brute.normal_cost(piece.open) == close(piece.normal_cost)
        assert brute.worst_cost(piece.open) == close(piece.worst_cost)
        assert piece.rho_from < piece.rho < piece.rho_to
    return curve


@over_cases(60, 6)
def test_the_curve_is_that_of_brute_force(case):
    check_curve(*mixed_case(case))


def test_every_breakpoint_of_rich_curves_is_found():
    curves = [check_curve(*rich_case(seed)) for seed in range(12)]
    assert max(len(curve.pieces) for curve in curves) >= 4


def test_every_breakpoint_is_found_with_capacities():
    assert len(check_curve(*rich_case(0, towns=6, capacity=0.55)).pieces) == 4


def test_a_piece_that_no_grid_would_hit_is_found():
    instance, parameters = narrow_piece()
    middle = check_curve(instance, parameters).pieces[1]
    assert 0 < middle.rho_to - middle.rho_from < 1e-3
    loaded = solve(instance, replace(parameters, rho=middle.rho), gap=0)
    assert loaded.open == middle.open


def narrow_piece():
    """Site 0 is required and can fail. Client 4 uses it, and client 5 uses the other open site."""
    normal, fallback = [0, 3, 6], [114, 106.999, 100]
    costs = [[0] * 4] * 4 + [[0, *fallback], [1000, *normal]]
    instance = Instance.from_arrays(costs, [0, 0, 0, 0, 1, 1])
    return instance, Parameters(p=2, k=1, required=[0], protected=[1, 2, 3])


def test_the_curve_fills_in_and_a_stopped_one_claims_only_what_is_proven():
    instance, parameters = rich_case(1)
    truth = true_curve(brute_force(instance, parameters))
    solves = trade_off(instance, parameters).solves
    for allowed in range(solves):
        seen = []
        stop = lambda: len(seen) >= allowed  # noqa: B023, E731
        curve = trade_off(instance, parameters, progress=seen.append, cancel=stop)
        assert [one.solves for one in seen] == list(range(1, allowed + 1))
        assert not curve.complete
        for piece in curve.pieces:
            if piece.proven:
                assert close((piece.rho_from, piece.normal_cost, piece.worst_cost)) in truth


def test_a_curve_without_time_is_empty():
    curve = trade_off(*rich_case(1), time_limit=0)
    assert curve.pieces == ()
    assert not curve.complete


def check_robustness(instance, parameters):
    brute = brute_force(instance, parameters)
    (_, normal, worst), *later = true_curve(brute)
    found = price_of_robustness(instance, parameters)
    robust = found.robust.open
    assert found.complete
    assert brute.normal_cost(found.classic.open) == close(normal)
    assert brute.worst_cost(found.classic.open) == close(worst)
    assert brute.objective(robust) == close(brute.optimum())
    assert found.differ_from == (close(later[0][0]) if later else None)
    if not later or parameters.rho < later[0][0] - 1e-9:
        assert found.same
    elif parameters.rho > later[0][0] + 1e-9:
        assert not found.same
        assert found.saving == close(1 - brute.worst_cost(robust) / worst)
        assert found.premium == (close(brute.normal_cost(robust) / normal - 1) if normal else None)
        assert set(found.moves.opened) == set(robust) - set(found.classic.open)
        assert set(found.moves.closed) == set(found.classic.open) - set(robust)
    return found


@over_cases(40, 4)
def test_the_price_of_robustness_is_that_of_brute_force(case):
    check_robustness(*mixed_case(case))


@pytest.mark.parametrize(("rho", "same"), [(0.0, True), (0.42, True), (0.44, False), (1.0, False)])
def test_the_plans_differ_from_the_first_breakpoint(rho, same):
    instance, parameters = narrow_piece()
    found = check_robustness(instance, replace(parameters, rho=rho))
    assert found.same == same
    assert found.differ_from == close(3 / 7.001)


def test_a_loosely_solved_plan_does_not_pass_for_the_robust_one():
    instance, parameters = narrow_piece()
    classic = solve(instance, replace(parameters, rho=0))
    loose = replace(classic, objective=0.1 * classic.normal_cost + 0.9 * classic.worst_cost)
    assert not price_of_robustness(instance, replace(parameters, rho=0.9), loose).same
