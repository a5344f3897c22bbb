"""A plan's worst case under capacities, by branch and bound over the sites to strike.

Each node solves the service under the strikes so far, and bounds what each further one can add.
With θ < 0 a strike on a closed site adds demand, so closed sites are targets like the open ones.
"""

import numpy as np

from solver.compiled.compiler import inner, kernel
from solver.compiled.references import any_int
from solver.compiled.simd import is_raised
from solver.evaluation.flows.evaluator import BOUND, FOUND, Evaluator, Path
from solver.evaluation.flows.harm import bound_harm, rank_rows
from solver.evaluation.flows.situations import normal_cost, scenario_cost
from solver.model.arrays import Ints

ENDLESS = 1 << 60
# A strike must be worse by this factor to count, so that rounding never adds a pointless one.
_WORSE = 1.0 + 1e-12
# After a branch of this many solves, it pays to bound the remaining targets again.
_LONG_BRANCH = 4


@kernel
def objective(evaluator: Evaluator, plan: Ints, ceiling: float, patience: int) -> float:
    """The plan's objective. It ends with a lower bound at `ceiling`, `patience` or a stop."""
    rho, worst = evaluator.model.rho, evaluator.worst
    normal = normal_cost(evaluator, plan)
    if rho == 0.0 or normal == np.inf:
        return normal
    enough = (ceiling - (1.0 - rho) * normal) / rho
    worst[FOUND] = -1.0
    if enough <= 0.0:
        return max((1.0 - rho) * normal, ceiling)
    _try_remembered(evaluator, plan, enough)
    if worst[FOUND] < enough:
        recalled = worst[FOUND]
        search(evaluator, plan, enough, 0.0, patience)
        if worst[FOUND] > recalled:
            _remember(evaluator, plan)
    value = (1.0 - rho) * normal + rho * worst[FOUND]
    return max(value, ceiling) if worst[FOUND] >= enough else value


@kernel
def search(evaluator: Evaluator, plan: Ints, enough: float, slack: float, patience: int) -> None:
    """Raise `evaluator.worst` for the loaded plan, and bound it.

    The search ends at a strike that costs `enough`, after `patience` solves, or at a stop. It
    skips strikes that exceed the worst found by a share of `slack` at most.
    """
    path, struck, worst, k = evaluator.path, evaluator.struck, evaluator.worst, evaluator.model.k
    last_solve, skipped = evaluator.solves[0] + patience, 0.0
    _list_targets(evaluator, plan)
    depth = any_int(0)
    alive = _enter(evaluator, plan, depth)
    if not alive:
        worst[BOUND] = np.inf
        return
    while alive and worst[FOUND] < enough and evaluator.solves[0] < last_solve:
        cursor = path.cursor[depth]
        bound = _optimistic(path, depth, cursor, k - depth)
        if bound > worst[FOUND] * (_WORSE + slack):
            struck[path.targets[depth, cursor]] = True
            path.entered[depth] = evaluator.solves[0]
            rest = path.length[depth] - cursor - 1 if depth + 1 < k else 0
            for index in range(rest):
                path.targets[depth + 1, index] = path.targets[depth, cursor + 1 + index]
            path.cursor[depth + 1], path.length[depth + 1] = 0, rest
            alive = _enter(evaluator, plan, depth + 1)
            depth += int(alive)
            continue
        skipped = max(skipped, bound)
        if depth == 0:
            break
        depth -= 1
        struck[path.targets[depth, path.cursor[depth]]] = False
        path.cursor[depth] += 1
        long = evaluator.solves[0] - path.entered[depth] >= _LONG_BRANCH
        if long and _optimistic(path, depth, path.cursor[depth], k - depth) > worst[FOUND] * _WORSE:
            alive = _enter(evaluator, plan, depth)
    most = _optimistic(path, depth, path.cursor[depth], k - depth)
    for above in range(depth):
        most = max(most, _optimistic(path, above, path.cursor[above] + 1, k - above))
    most = max(most, skipped)
    worst[BOUND] = most if most > worst[FOUND] * _WORSE else worst[FOUND]
    struck[:] = False


@inner
def _list_targets(evaluator: Evaluator, plan: Ints) -> None:
    model, path, count = evaluator.model, evaluator.path, 0
    path.row_of[:] = -1
    for row in range(len(plan)):
        path.row_of[plan[row]] = row
    for site in range(len(model.sites) if model.k > 0 else 0):
        adds_demand = model.theta < 0.0 and model.demand[model.sites[site]] > 0.0
        if not model.protected[site] and (path.row_of[site] >= 0 or adds_demand):
            path.targets[0, count] = site
            count += 1
    path.cursor[0], path.length[0] = 0, count
    if count > 0:
        rank_rows(evaluator)


@kernel
def _enter(evaluator: Evaluator, plan: Ints, depth: int) -> bool:
    """Solve the strike so far, and bound the targets that are left. False after a stop."""
    path, cost = evaluator.path, _try(evaluator, plan)
    if cost < 0.0:
        return False
    path.cost[depth] = cost
    start, end = path.cursor[depth], path.length[depth]
    if start < end:
        left = evaluator.model.k - depth
        bound_harm(evaluator, path.targets[depth][start:end], path.harm[depth][start:end], left)
    return True


@inner
def _optimistic(path: Path, depth: int, start: int, left: int) -> float:
    """No `left` more strikes among the targets from `start` on cost more than this."""
    if start >= path.length[depth]:
        return -1.0
    bound = path.cost[depth]
    for index in range(start, min(start + left, path.length[depth])):
        bound += max(0.0, path.harm[depth, index])
    return float(bound)


@kernel
def _try(evaluator: Evaluator, plan: Ints) -> float:
    """The cost under `evaluator.struck`, which is kept if it is the worst. −1 after a stop."""
    cost = scenario_cost(evaluator, plan)
    if is_raised(evaluator.stop):
        return -1.0
    if cost > evaluator.worst[FOUND] * _WORSE:
        evaluator.worst[FOUND] = cost
        evaluator.strike[:] = -1
        count = 0
        for column in range(len(evaluator.struck)):
            if evaluator.struck[column]:
                evaluator.strike[count] = column
                count += 1
    return cost


@inner
def _try_remembered(evaluator: Evaluator, plan: Ints, enough: float) -> None:
    """Strike the open sites nearest to those that hurt earlier plans, until one is enough."""
    model, memory, struck = evaluator.model, evaluator.memory, evaluator.struck
    for age in range(len(memory) if model.k > 0 else 0):
        if memory[age, 0] == -1:
            break
        for column in memory[age]:
            nearest, least = -2 - column, np.inf
            for site in plan[: len(plan) if column >= 0 else 0]:
                cost = model.costs[site, model.sites[column]]
                if cost < least and not (struck[site] or model.protected[site]):
                    nearest, least = site, cost
            if nearest >= 0:
                struck[nearest] = True
        _try(evaluator, plan)
        struck[:] = False
        if evaluator.worst[FOUND] >= enough:
            _to_front(memory, age)
            break


@inner
def _remember(evaluator: Evaluator, plan: Ints) -> None:
    memory = evaluator.memory
    if len(evaluator.strike) > 0 and evaluator.strike[0] >= 0:
        _to_front(memory, len(memory) - 1)
        for index in range(len(evaluator.strike)):
            site = evaluator.strike[index]
            memory[0, index] = site if site < 0 or evaluator.path.row_of[site] >= 0 else -2 - site


@inner
def _to_front(memory: Ints, age: int) -> None:
    for row in range(age, 0, -1):
        for index in range(memory.shape[1]):
            memory[row, index], memory[row - 1, index] = memory[row - 1, index], memory[row, index]
