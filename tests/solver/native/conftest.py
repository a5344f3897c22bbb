from tests.solver.native.stand_in import package  # noqa: F401
