"""The program of a worker process: it reads pickled work, and writes pickled messages.

PuLP holds the GIL while it builds a model, and HiGHS can overrun. In a process of their own they
cannot slow the page, and can always be ended.
"""

import os
import pickle
import queue
import signal
import sys
import threading
from functools import partial
from typing import IO, Any

STOP = "stop"


def send(stream: IO[bytes], message: object) -> None:
    # Protocol 5 keeps arrays read-only, which is the type that the solver was compiled for.
    stream.write(pickle.dumps(message, protocol=5))
    stream.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C ends the server, and so this process
    messages = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must not reach the messages
    orders: queue.SimpleQueue = queue.SimpleQueue()
    threading.Thread(target=_read, args=(orders,), daemon=True).start()
    lock = threading.Lock()

    def tell(kind: str, value: Any) -> None:
        with lock:
            send(messages, (kind, value))

    while True:
        work, stop = orders.get()
        tell("started", None)
        try:
            tell("result", work(progress=partial(tell, "progress"), cancel=stop.is_set))
        except Exception as error:
            tell("error", error)


def _read(orders: queue.SimpleQueue) -> None:
    stop = threading.Event()
    try:
        while True:
            order = pickle.load(sys.stdin.buffer)
            if order == STOP:
                stop.set()
            else:
                stop = threading.Event()
                orders.put((order, stop))
    except EOFError:
        pass
    except Exception:
        sys.excepthook(*sys.exc_info())
    os._exit(0)


if __name__ == "__main__":
    main()
