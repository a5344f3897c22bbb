"""Region search: branch and bound on how many facilities each region holds.

docs/region-search.md explains the method and why its bound is valid.
"""

from solver.regions.search import plans_below, run

__all__ = ["plans_below", "run"]
