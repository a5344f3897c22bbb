from dataclasses import replace

import pytest

from dashboard.page import state
from dashboard.study import solving
from dashboard.study.jobs import job
from dashboard.study.jobs.board import Finished
from solver import solve
from solver.methods.preparation import prepare


@pytest.fixture(autouse=True)
def checks(monkeypatch):
    """The check by C&CG gives the first answer again, changed by what a test puts in here."""
    changes = {}

    def check_task(request):
        def work(progress, cancel):
            return replace(solve(request.network.instance, request.parameters), **changes)

        return job.Task((request.key, "check"), work, background=True)

    prepare()
    monkeypatch.setattr(solving.Request, "check_task", check_task)
    monkeypatch.setattr(job, "_COURTESY_SECONDS", 0)
    monkeypatch.setattr(state, "_finished", Finished())
    return changes
