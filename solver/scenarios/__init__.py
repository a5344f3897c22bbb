"""Named scenarios, and the one file that carries them with their data."""

from solver.scenarios.fields import entry, many, one
from solver.scenarios.file import VERSION, dump_scenarios, load_scenarios
from solver.scenarios.matrices import Matrices, matrix_digest, pack
from solver.scenarios.networks import network_record, read_network
from solver.scenarios.plans import plan_record, read_plan
from solver.scenarios.scenario import Scenario

__all__ = [
    "VERSION",
    "Matrices",
    "Scenario",
    "dump_scenarios",
    "entry",
    "load_scenarios",
    "many",
    "matrix_digest",
    "network_record",
    "one",
    "pack",
    "plan_record",
    "read_network",
    "read_plan",
]
