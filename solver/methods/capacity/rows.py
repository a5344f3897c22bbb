"""A node's rows, and the sites that they force open or closed."""

from solver.compiled.compiler import inner
from solver.methods.capacity.state import CLOSED, FREE, OPEN, Bytes, Node, Tables

IMPOSSIBLE = -1


@inner
def coefficient(tables: Tables, node: Node, row: int, site: int) -> float:
    return float(tables.fixed[row, site] if row < len(tables.fixed) else node.members[row, site])


@inner
def fewest_in(tables: Tables, node: Node, sites: Bytes) -> int:
    """The fewest facilities that any one row leaves to the sites marked 1."""
    fewest = tables.p
    for site in range(len(sites)):
        fewest -= (sites[site] == 0) & (node.status[site] != CLOSED)
    for row in range(len(tables.fixed), int(node.rows[0])):
        count = tables.p - int(node.limit[row])
        for site in range(len(sites)):
            inside, status = node.members[row, site], node.status[site]
            count += (inside == 1) & (sites[site] == 1) & (status == OPEN)
            count -= (inside == 0) & (sites[site] == 0) & (status != CLOSED)
        fewest = max(fewest, count)
    return fewest


@inner
def propagate(tables: Tables, node: Node) -> int:
    """Fix what the rows decide. Returns the number of free sites, or IMPOSSIBLE."""
    before = -1
    while True:
        wanted, free = tables.p, 0
        for status in node.status:
            wanted, free = wanted - (status == OPEN), free + (status == FREE)
        if not 0 <= wanted <= free:
            return IMPOSSIBLE
        if free == before:
            return free
        before = free
        for row in range(int(node.rows[0])):
            is_set = row >= len(tables.fixed)
            if not (_obey_set(tables, node, row) if is_set else _obey_fixed(tables, node, row)):
                return IMPOSSIBLE


@inner
def _obey_set(tables: Tables, node: Node, row: int) -> bool:
    """The first set holds all sites, so it closes the rest when p are open."""
    status, members = node.status, node.members[row]
    room, wanted, outside, inside = int(node.limit[row]), tables.p, 0, 0
    for site in range(len(status)):
        wanted -= status[site] == OPEN
        room -= status[site] == OPEN and members[site] == 1
        inside += status[site] == FREE and members[site] == 1
        outside += status[site] == FREE and members[site] == 0
    if room < 0 or wanted > min(room, inside) + outside:
        return False
    for site in range(len(status)):
        if status[site] != FREE:
            continue
        if members[site] and room == 0:
            status[site] = CLOSED
        elif wanted == inside + outside or (not members[site] and wanted == room + outside):
            status[site] = OPEN
    return True


@inner
def _obey_fixed(tables: Tables, node: Node, row: int) -> bool:
    """Close each site that even the cheapest company cannot make up for."""
    status, prices = node.status, tables.fixed[row]
    wanted, left, last = tables.p, node.limit[row], 0.0
    for site in range(len(status)):
        if status[site] == OPEN:
            wanted, left = wanted - 1, left - prices[site]
    for site in tables.fixed_order[row]:
        if status[site] != FREE:
            continue
        if wanted > 0:
            wanted, left, last = wanted - 1, left - prices[site], prices[site]
        elif prices[site] - last > left:
            status[site] = CLOSED
    return bool(left >= 0.0)
