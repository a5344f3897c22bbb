"""A child's program, in a module that a new process can import."""

import os
import pickle
import subprocess
import sys
import tempfile

from solver.children import leave, pipes


def litter():
    """Behaves like CBC under PuLP: a file, and a program of its own that nobody ends."""
    orders, replies = pipes()
    _, path = tempfile.mkstemp()
    sleeper = [sys.executable, "-c", "import time; time.sleep(600)"]
    program = subprocess.Popen(sleeper, start_new_session=True)
    pickle.dump((path, program.pid, os.read(0, 1)), replies)
    replies.flush()
    orders.read()
    leave()
