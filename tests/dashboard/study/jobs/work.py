"""Work for the job tests. It is a module of its own, so that a worker process can import it."""

import os
import time

from solver import InputError


def answer(value, progress, cancel):
    print("Solvers print, and that must do no harm.", flush=True)
    return value


def until_cancelled(progress, cancel):
    progress(os.getpid())
    while not cancel():
        time.sleep(0.005)
    return "best so far"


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
