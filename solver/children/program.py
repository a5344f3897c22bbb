"""What runs in a child: it reads pickled calls, and writes pickled messages.

It is started by its path and imports nothing of the project, so that it starts at once.
"""

import contextlib
import gc
import os
import pickle
import queue
import runpy
import shutil
import sys
import threading
import traceback
from functools import partial
from pathlib import Path
from typing import IO, Any, NoReturn

import psutil

STOP = "stop"
# The child's standard error goes to this file in its temporary folder.
LOG = "errors.log"


def send(stream: IO[bytes], message: object) -> None:
    # Protocol 5 keeps arrays read-only, which is the type that the solver was compiled for.
    stream.write(pickle.dumps(message, protocol=5))
    stream.flush()


def suspended(process: psutil.Process) -> psutil.Process:
    """Suspend the process, so that it cannot start another between being searched and ended."""
    process.suspend()
    return process


def end_descendants(process: psutil.Process) -> None:
    for child in process.children():
        with contextlib.suppress(psutil.Error):
            try:
                end_descendants(suspended(child))
            finally:
                child.kill()
            if sys.platform == "win32":
                child.wait(1)  # until then its files cannot be removed


def main(scratch: str, most_bytes: int) -> None:
    if most_bytes:
        _limit_memory(most_bytes)
    source, messages = _pipes(scratch)
    calls: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(source, calls, scratch), daemon=True).start()
    lock = threading.Lock()

    def tell(kind: str, value: Any) -> None:
        with lock, contextlib.suppress(OSError):  # the parent is gone, as `_listen` will find
            send(messages, (kind, value))

    def perform(target: Any, arguments: Any, reports: bool, stop: threading.Event) -> None:
        options = {"progress": partial(tell, "progress"), "cancel": stop.is_set} if reports else {}
        try:
            function = runpy.run_path(target[0])[target[1]] if type(target) is tuple else target
            tell("started", None)
            tell("result", function(*arguments, **options))
        except Exception as error:
            tell("error", _portable(error))

    while True:
        perform(*calls.get())
        gc.collect()  # PuLP's models are full of cycles, which would keep the matrix


def _pipes(scratch: str) -> tuple[IO[bytes], IO[bytes]]:
    """What the parent writes, which ends when the parent does, and the way back.

    Both are taken off the standard streams. Solvers print banners, and on Windows a thread that
    waits on standard input can hang the loading of SciPy's libraries.
    """
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    os.dup2(os.open(Path(scratch, LOG), os.O_WRONLY | os.O_CREAT) if scratch else null, 2)
    return orders, replies


def _listen(source: IO[bytes], calls: queue.SimpleQueue[Any], scratch: str) -> NoReturn:
    """Pass on each call with its own stop signal, and end the process when the parent is gone."""
    stop = threading.Event()
    try:
        while True:
            order = pickle.load(source)
            if order == STOP:
                stop.set()
            else:
                stop = threading.Event()
                calls.put((*order, stop))
            del order
    finally:
        try:
            end_descendants(psutil.Process())
            shutil.rmtree(scratch, ignore_errors=True)
        finally:
            os._exit(0)


def _portable(error: Exception) -> Exception:
    """The error with its traceback as a note, or a plain one if its class cannot be pickled."""
    where = "".join(traceback.format_exception(error))
    try:
        copy: Exception = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(str(error) or type(error).__name__)
    copy.add_note(where)
    return copy


def _limit_memory(most_bytes: int) -> None:
    # Windows has no such limit, and macOS may refuse it.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
