from tests.solver.compiled.stand_in import package  # noqa: F401
