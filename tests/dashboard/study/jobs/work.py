"""Work for the job tests. It is a module of its own, so that a worker process can import it."""

import os
import time
from typing import NamedTuple

from dashboard.study.jobs.job import Task
from solver import InputError


class Answer(NamedTuple):
    complete: bool


class Count(NamedTuple):
    runs: int
    complete: bool = False


def task(work, isolated=False, **how):
    return Task(work, isolated, all_or_nothing=True, **how)


def answer(value, progress, cancel):
    print("Solvers print, and that must do no harm.", flush=True)
    return value


def until_cancelled(progress, cancel, name=None):
    progress(os.getpid())
    while not cancel():
        time.sleep(0.005)
    return "best so far"


def counting(progress, cancel, earlier):
    """Its answer says how many runs have led up to it."""
    runs = (earlier.runs if earlier else 0) + 1
    until_cancelled(lambda _: progress(Count(runs)), cancel)
    return Count(runs)


def deaf(progress, cancel):
    progress(os.getpid())
    time.sleep(600)


def refuse(progress, cancel):
    raise InputError("p is too large.")


def crash(progress, cancel):
    os._exit(1)


def priority(progress, cancel):
    return os.getpriority(os.PRIO_PROCESS, 0)


def is_writable(array, progress, cancel):
    return array.flags.writeable
