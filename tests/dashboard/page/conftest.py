from dataclasses import replace

import pytest

from dashboard.page import state
from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.jobs.registry import Finished
from solver import solve
from solver.compiling import prepare


def _check(instance, parameters, changes, **_):
    return replace(solve(instance, parameters), **changes)


@pytest.fixture(autouse=True)
def checks(monkeypatch):
    """The check by C&CG gives the first answer again, changed by what a test puts in here."""
    changes = {}

    def check_task(request):
        return replace(request.task(_check, changes), background=True)

    prepare()
    monkeypatch.setattr(solving.Request, "check_task", check_task)
    monkeypatch.setattr(job, "_COURTESY_SECONDS", 0)
    monkeypatch.setattr(state, "_finished", Finished())
    return changes
