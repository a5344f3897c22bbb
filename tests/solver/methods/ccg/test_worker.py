import tempfile

import pytest

from solver import Parameters, solve
from solver.methods.ccg import installed_backends
from solver.places import bundled_network


@pytest.mark.skipif("CBC" not in installed_backends(), reason="needs CBC")
def test_a_stopped_cbc_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)
    case = bundled_network(40).instance, Parameters(p=8, rho=0.9, k=3, theta=0)
    seen = []

    def once_cbc_has_a_model():
        seen.extend(path for folder in tmp_path.iterdir() for path in folder.glob("*.mps"))
        return bool(seen)

    result = solve(*case, "textbook", 100, backend="CBC", cancel=once_cbc_has_a_model)
    assert result.status == "cancelled"
    assert not list(tmp_path.iterdir())
