"""The most that each further strike can add to the service just solved.

Let r more sites be struck, and let only the demand that they displace or add move. It all moves
at once, each part to its nearest site with room. The whole is at most V, the r largest volumes.
So when a share t has moved, a client has found room by the point in its list of sites where the
spare room adds up to t V, even without the r − 1 largest rooms that could be struck. The mean over
t bounds its unit cost whichever the other strikes are, so the bounds of r strikes add up.
"""

from solver.compiled.compiler import inner, kernel
from solver.evaluation.flows.evaluator import Evaluator
from solver.model.arrays import Floats, Ints


@inner
def rank_rows(evaluator: Evaluator) -> None:
    """List the loaded plan's rows for each client, the nearest first."""
    costs, nearest = evaluator.transport.costs, evaluator.path.nearest
    for client in range(nearest.shape[0]):
        for row in range(nearest.shape[1]):
            rank = row
            while rank > 0 and costs[nearest[client, rank - 1], client] > costs[row, client]:
                nearest[client, rank] = nearest[client, rank - 1]
                rank -= 1
            nearest[client, rank] = row


@kernel
def bound_harm(evaluator: Evaluator, targets: Ints, harm: Floats, left: int) -> None:
    """Set each target's harm as one of `left` strikes among them, and sort them by it."""
    path = evaluator.path
    largest = path.largest[:left]
    largest[:] = 0.0
    path.exposed[:] = False
    for index in range(len(targets)):
        if path.row_of[targets[index]] >= 0:
            path.exposed[path.row_of[targets[index]]] = True
        harm[index] = _volume(evaluator, targets[index])
        _keep_largest(largest, harm[index])
    last, others = largest[left - 1], 0.0
    for volume in largest[: left - 1]:
        others += volume
    for index in range(len(targets)):
        site = targets[index]
        most = _harm(evaluator, site, others + min(last, harm[index]), left - 1)
        while index > 0 and harm[index - 1] < most:
            targets[index], harm[index] = targets[index - 1], harm[index - 1]
            index -= 1
        targets[index], harm[index] = site, most


@inner
def _keep_largest(largest: Floats, value: float) -> float:
    """Insert into a descending list, and return what drops out of it."""
    for place in range(len(largest)):
        largest[place], value = max(largest[place], value), min(largest[place], value)
    return value


@inner
def _volume(evaluator: Evaluator, site: int) -> float:
    model, flow = evaluator.model, evaluator.transport.flow
    row, town = evaluator.path.row_of[site], model.sites[site]
    volume = max(0.0, -model.theta) * model.demand[town]
    if row >= 0:
        for client in range(flow.shape[1]):
            volume += flow[row, client]
        volume -= max(0.0, model.theta) * flow[row, town]
    return volume


@inner
def _harm(evaluator: Evaluator, site: int, volume: float, others: int) -> float:
    model, costs, flow = evaluator.model, evaluator.transport.costs, evaluator.transport.flow
    lost, town = evaluator.path.row_of[site], model.sites[site]
    harm = 0.0
    if model.theta < 0.0:
        harm = -model.theta * model.demand[town] * _unit_cost(evaluator, town, lost, volume, others)
    if lost < 0:
        return harm
    for client in range(flow.shape[1]):
        if flow[lost, client] > 0.0:
            rise = max(
                0.0, _unit_cost(evaluator, client, lost, volume, others) - costs[lost, client]
            )
            remains = 1.0 - max(0.0, model.theta) if client == town else 1.0
            harm += remains * flow[lost, client] * rise
    if model.theta > 0.0:
        harm -= model.theta * flow[-1, town] * model.penalty
        for row in range(len(flow) - 1):
            if flow[row, town] > 0.0:
                harm -= model.theta * flow[row, town] * costs[row, town]
    return harm


@inner
def _unit_cost(evaluator: Evaluator, client: int, lost: int, volume: float, others: int) -> float:
    """The client's mean cost over the first `volume` of room that outlasts `others` strikes."""
    path, transport, penalty = evaluator.path, evaluator.transport, evaluator.model.penalty
    if volume <= 0.0:
        return 0.0
    largest = path.largest[:others]
    largest[:] = 0.0
    total, wanted = 0.0, volume
    for row in path.nearest[client]:
        room = transport.spare[row]
        if room <= 0.0 or row == lost:
            continue
        if transport.costs[row, client] >= penalty:
            break
        if path.exposed[row]:
            room = _keep_largest(largest, room)
        if room >= wanted:
            return (total + wanted * transport.costs[row, client]) / volume
        total, wanted = total + room * transport.costs[row, client], wanted - room
    return (total + wanted * penalty) / volume
