"""The one-off compilation of the code that costs a plan."""

from pathlib import Path

from solver.evaluation.flows.exercise import exercise_flows
from solver.evaluation.nearest.exercise import exercise_nearest
from solver.native.compilation import Compilation

_ONCE = "This happens once per installation and takes up to a minute."
NOTICE = f"Compiling the solver. {_ONCE}"
CAPACITY_NOTICE = f"Compiling the solver for capacities. {_ONCE}"


NEAREST = Compilation(Path(__file__).parent / "nearest", NOTICE, exercise_nearest)
FLOWS = Compilation(Path(__file__).parent / "flows", CAPACITY_NOTICE, exercise_flows)
