"""Named scenarios, and the one file that carries them with their data."""

from solver.scenarios.file import dump_scenarios, load_scenarios
from solver.scenarios.scenario import Scenario

__all__ = ["Scenario", "dump_scenarios", "load_scenarios"]
