import pickle
from pathlib import Path

import pytest

from solver.children import Child
from tests.solver.compiled.programs import litter
from tests.solver.compiled.stand_in import eventually, is_gone


@pytest.mark.parametrize("parent", ["ends it", "is gone"])
def test_a_child_leaves_no_file_and_no_program_behind(parent):
    child = Child(litter)
    with child.input, child.output:
        path, program, standard_input = pickle.load(child.output)
        assert standard_input == b""  # nothing can wait on it, which would hang Windows
        assert Path(path).exists() and not is_gone(program)
        if parent == "ends it":
            child.end()
    child.process.wait(120)
    assert not Path(path).parent.exists()
    eventually(lambda: is_gone(program))
