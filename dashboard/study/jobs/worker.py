"""The program of a worker process: it reads pickled work, and writes pickled messages.

PuLP holds the GIL while it builds a model, and HiGHS can overrun. In a process of their own they
cannot slow the page, and can always be ended.
"""

import contextlib
import gc
import pickle
import queue
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import IO, Any

from solver.children import leave, pipes

STOP = "stop"


def send(stream: IO[bytes], message: object) -> None:
    # Protocol 5 keeps arrays read-only, which is the type that the solver was compiled for.
    stream.write(pickle.dumps(message, protocol=5))
    stream.flush()


def main() -> None:
    source, messages = pipes()
    orders: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_read, args=(source, orders), daemon=True).start()
    lock = threading.Lock()

    def tell(kind: str, value: Any) -> None:
        with lock, contextlib.suppress(OSError):  # the server is gone, as `_read` will find
            send(messages, (kind, value))

    def perform(work: Callable[..., Any], stop: threading.Event) -> None:
        tell("started", None)
        try:
            tell("result", work(progress=partial(tell, "progress"), cancel=stop.is_set))
        except Exception as error:
            tell("error", error)

    while True:
        perform(*orders.get())
        gc.collect()  # PuLP's models are full of cycles, which would keep the matrix


def _read(source: IO[bytes], orders: queue.SimpleQueue) -> None:
    stop = threading.Event()
    try:
        while True:
            order = pickle.load(source)
            if order == STOP:
                stop.set()
            else:
                stop = threading.Event()
                orders.put((order, stop))
            del order
    except (EOFError, pickle.UnpicklingError):
        pass
    except Exception:
        sys.excepthook(*sys.exc_info())
    leave()
