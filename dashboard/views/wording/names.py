"""The names of places, alone and in lists."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from solver.places.network import Network, Places


@lru_cache(maxsize=8)
def display_names(places: Places) -> tuple[str, ...]:
    """One per place. A name that several places share is followed by the id."""
    uses = Counter(places.names)
    return tuple(
        name if name and uses[name] == 1 else code if name in code else f"{name} ({code})"
        for name, code in zip(places.names, places.ids, strict=True)
    )


def listing(words: Sequence[str], most: int | None = None) -> str:
    """As in "A, B and C". A list longer than `most` ends in "and 5 more"."""
    if most is not None and len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def site_list(network: Network, sites: Iterable[int], most: int | None = None) -> str:
    """The sites' names, the largest town first."""
    names, demand = display_names(network.places), network.instance.demand
    return listing([names[site] for site in sorted(sites, key=lambda site: -demand[site])], most)
