"""Many settings, solved side by side."""

from solver.sweep.runs import Run, sweep

__all__ = ["Run", "sweep"]
