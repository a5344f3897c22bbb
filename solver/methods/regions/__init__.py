"""Region search: branch and bound on how many facilities each region, or each set, holds.

docs/methods/region-search.md explains the method and why its bound is valid.
"""

from solver.methods.regions.search import run

__all__ = ["run"]
