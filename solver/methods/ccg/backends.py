"""The solvers that PuLP can drive, by the names that people know them by."""

import warnings
from functools import cache

from solver.errors import InputError

HIGHS = "HiGHS"

# Each solver's PuLP interfaces, the preferred one first, and how to get it.
_BACKENDS = {
    HIGHS: (("HiGHS",), "pip install highspy"),
    "Gurobi": (("GUROBI", "GUROBI_CMD"), "pip install gurobipy"),
    "CPLEX": (("CPLEX_PY", "CPLEX_CMD"), "pip install cplex"),
    "Xpress": (("XPRESS_PY", "XPRESS", "XPRESS_CMD"), "pip install xpress"),
    "SCIP": (("SCIP_PY", "SCIP_CMD"), "pip install pyscipopt"),
    "CBC": (("COIN_CMD", "PULP_CBC_CMD"), "put the cbc program on the PATH"),
}


def installed_backends() -> tuple[str, ...]:
    """The names that `solve` accepts as `backend` here, HiGHS first."""
    return tuple(
        name for name, (interfaces, _) in _BACKENDS.items() if any(map(_available, interfaces))
    )


def interface_of(backend: object) -> str:
    """PuLP's name for an installed solver, given its common name or PuLP's, in any letter case."""
    wanted = str(backend).strip().upper()
    for name, (interfaces, remedy) in _BACKENDS.items():
        if wanted != name.upper() and wanted not in interfaces:
            continue
        for interface in interfaces:
            if wanted in (name.upper(), interface) and _available(interface):
                return interface
        raise InputError(
            f"backend is {backend!r}, which is not installed or has no licence. Install it "
            f"({remedy}), or choose one of: {', '.join(installed_backends())}."
        )
    raise InputError(
        f"backend is {backend!r}. Choose one of: {', '.join(_BACKENDS)} "
        f"(installed here: {', '.join(installed_backends())})."
    )


@cache
def _available(interface: str) -> bool:
    import pulp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PuLP 3 announces the interfaces that PuLP 4 drops
        try:
            return bool(pulp.getSolver(interface, msg=False).available())
        except pulp.PulpSolverError:
            return False
