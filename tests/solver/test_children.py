from pathlib import Path

import pytest

from solver.children import Child, CrashError
from tests.solver import child_work
from tests.solver.compiled.stand_in import eventually, is_gone


@pytest.mark.parametrize("parent", ["ends it", "is gone"])
def test_a_child_leaves_no_file_and_no_program_behind(parent):
    child = Child()
    path, program, standard_input = child.call(child_work.litter)
    assert standard_input == b""  # nothing can wait on it, which would hang Windows
    assert Path(path).exists() and not is_gone(program)
    child.end() if parent == "ends it" else child.process.stdin.close()
    child.process.wait(120)
    assert not Path(path).parent.exists()
    eventually(lambda: is_gone(program))


def test_a_child_outlives_an_error_and_reports_a_crash():
    with Child() as child:
        assert child.call(child_work.has_the_library, standalone=True) is False
        with pytest.raises(ZeroDivisionError):
            child.call(divmod, 1, 0)
        with pytest.raises(CrashError) as crash:
            child.call(child_work.crash)
    assert (crash.value.last_words, crash.value.killed) == ("out of luck", False)
