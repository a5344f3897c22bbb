"""Work for a child process, in a module that a new process can import."""

import os
import subprocess
import sys
import tempfile


def litter():
    """Behaves like CBC under PuLP: a file, and a program of its own that nobody ends."""
    _, path = tempfile.mkstemp()
    sleeper = [sys.executable, "-c", "import time; time.sleep(600)"]
    return path, subprocess.Popen(sleeper, start_new_session=True).pid, os.read(0, 1)


def has_the_library():
    return "solver" in sys.modules


def crash():
    print("out of luck", file=sys.stderr, flush=True)
    os._exit(3)
