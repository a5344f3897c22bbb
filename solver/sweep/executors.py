"""Where a sweep runs: on this machine's cores, or on a Dask cluster."""

import asyncio
import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, NamedTuple

import loky

from solver.errors import InputError
from solver.model.instance import Instance
from solver.stopping import Cancel

_REGION_SEARCH_THREADS = 2
_CONNECT_SECONDS = 10
_ORPHAN_CHECK_SECONDS = 1.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# In a worker process, the event that its pool's owner sets to stop it.
_stop: Any = None


class Pool(NamedTuple):
    """Work on `executor` can poll `stopped`, which turns true once `stop` has been called."""

    executor: Executor
    stop: Callable[[], None]
    stopped: Cancel


def usual_workers(*, regions: bool) -> int:
    """How many solves at once fill the cores that this process may use, and no more."""
    threads = _REGION_SEARCH_THREADS if regions else 1
    return max(1, int(loky.cpu_count()) // threads)


@contextmanager
def local_pool(workers: int, *, regions: bool) -> Iterator[Pool]:
    """Threads for the region search, which releases the GIL, and processes for PuLP."""
    if regions or workers == 1:
        event = threading.Event()
        pool = Pool(ThreadPoolExecutor(workers), event.set, event.is_set)
    else:
        shared = loky.backend.get_context().Event()
        processes = _Processes(
            workers, initializer=_start_worker, initargs=(shared, os.getpid()), env=_ONE_THREAD
        )
        pool = Pool(processes, shared.set, _worker_is_stopped)
    with pool.executor:
        try:
            yield pool
        finally:
            pool.stop()


@contextmanager
def dask_cluster(address: str) -> Iterator[Executor]:
    """An executor on the Dask scheduler at `address`. The work of a lost worker is done again."""
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            "A scheduler needs Dask, which is not installed. Install the dask extra: "
            "pip install '.[dask]' in a clone of robust-pmedian."
        ) from error
    try:
        asyncio.run(_greet(address))
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({str(error) or 'timed out'}). "
            "Give the address that `dask scheduler` prints, such as tcp://localhost:8786."
        ) from error
    # If the scheduler is lost, the runs say so, and Dask's tracebacks add nothing.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    with client:
        if not client.nthreads():
            logging.getLogger("solver").warning("The cluster has no workers. Waiting for one.")
        yield _Cluster(client)


async def _greet(address: str) -> None:
    """A Client hangs on a malformed address, and on another server, such as Dask's dashboard."""
    from distributed import Security
    from distributed.comm import connect

    connecting = connect(address, **Security().get_connection_args("client"))
    connection = await asyncio.wait_for(connecting, _CONNECT_SECONDS)
    await connection.close()


class _Cluster(Executor):
    """Sends each instance to the scheduler once, instead of with every task."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._executor: Executor = client.get_executor(pure=False)
        self._sent: dict[Instance, Any] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *map(self._shared, args), **kwargs)

    def _shared(self, value: Any) -> Any:
        if not isinstance(value, Instance):
            return value
        if value not in self._sent:
            # As a task, the scheduler can make it again. Scattered data dies with its workers.
            self._sent[value] = self._client.submit(_same, value, pure=False)
        return self._sent[value]


def _same(instance: Instance) -> Instance:
    return instance


class _Processes(loky.ProcessPoolExecutor):
    """A terminal sends Ctrl-C to the workers too, but only their owner may act on it."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
        if not hasattr(signal, "pthread_sigmask"):
            return super().submit(fn, *args, **kwargs)
        resource_tracker.ensure_running()  # started later, it would undo the mask
        # Workers start here and inherit the mask, which covers them while they import.
        previous = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return super().submit(fn, *args, **kwargs)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous)


def _start_worker(stop: Any, owner: int) -> None:
    global _stop
    _stop = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=_end_with, args=(owner,), daemon=True).start()


def _end_with(owner: int) -> None:
    while os.getppid() == owner:
        time.sleep(_ORPHAN_CHECK_SECONDS)
    os._exit(1)


def _worker_is_stopped() -> bool:
    return bool(_stop.is_set())
