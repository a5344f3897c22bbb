"""How large a network may be."""

from math import isqrt

from solver.errors import InputError

MAX_PLACES = 200_000
MAX_CELLS = 50_000_000


def check_size(clients: int, sites: int, subject: str) -> None:
    """Refuse a cost matrix that is too large, before it is allocated.

    `clients` leaves out the rows of a sites file.
    """
    if clients > MAX_PLACES:
        raise InputError(
            f"{subject} has more than {MAX_PLACES:,} places, which is the limit. "
            "Merge neighbouring places, or split the area."
        )
    # Separate sites are rows of the matrix too.
    if sites > clients and sites * sites > MAX_CELLS:
        raise InputError(
            f"{subject} has {sites:,} candidate sites, and the limit is {isqrt(MAX_CELLS):,}. "
            "Keep the likeliest ones."
        )
    if clients * sites > MAX_CELLS:
        raise InputError(
            f"{subject} needs {clients:,} places × {sites:,} candidate sites = "
            f"{clients * sites:,} costs, and the limit is {MAX_CELLS:,}. Keep at most "
            f"{MAX_CELLS // clients:,} sites: mark the others 'no' in a candidate column, "
            "and leave them out of any cost file."
        )
