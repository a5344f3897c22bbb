"""Many settings, solved side by side."""

from solver.sweep.executors import dask_cluster
from solver.sweep.runs import Run, sweep

__all__ = ["Run", "dask_cluster", "sweep"]
