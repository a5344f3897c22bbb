"""pyproject.toml lists what the product imports, also inside functions, and nothing else."""

import ast
import importlib
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# Each comes with the package that it belongs to, at the version that suits it.
BROUGHT_BY = {"branca": "folium", "llvmlite": "numba", "markupsafe": "jinja2"}
# openpyxl guards against XML bombs only if it finds this.
LOADED_BY_OTHERS = {"defusedxml"}


def plain(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported_modules():
    sources = [ROOT / "app.py", *ROOT.glob("solver/**/*.py"), *ROOT.glob("dashboard/**/*.py")]
    modules = set()
    for source in sources:
        for node in ast.walk(ast.parse(source.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    ours = {"solver", "dashboard", *sys.stdlib_module_names}
    return sorted(module for module in modules if module.partition(".")[0] not in ours)


def test_every_import_loads_and_is_declared_and_every_dependency_is_imported():
    declared = set(map(plain, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dask"]))
    distributions, used = packages_distributions(), set()
    for module in imported_modules():
        importlib.import_module(module)
        names = map(plain, distributions[module.partition(".")[0]])
        used.update(BROUGHT_BY.get(name, name) for name in names)
    assert used | LOADED_BY_OTHERS == declared
