"""Networks and plans as JSON records, for the scenario file and for other stores.

The readers take the records of every version.
"""

from solver.scenarios.matrices import Matrices, matrix_digest, pack
from solver.scenarios.networks import network_record, read_network
from solver.scenarios.plans import plan_record, read_plan

__all__ = [
    "Matrices",
    "matrix_digest",
    "network_record",
    "pack",
    "plan_record",
    "read_network",
    "read_plan",
]
