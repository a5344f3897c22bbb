"""Compiles in child processes: on every core, and in a way that can be ended at once.

The children write to the cache, from which this process then loads. Each finished function stays
there, so a compilation that was ended resumes.
"""

import contextlib
import hashlib
import logging
import os
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from functools import cached_property
from importlib import import_module
from pathlib import Path

from filelock import FileLock, Timeout
from llvmlite import binding

from solver.children import Child, CrashError
from solver.compiled import compiler, numba_internals
from solver.errors import SolveError
from solver.stopping import Cancel, never

NOTICE = "Compiling the solver, once per installation."

_POLL_SECONDS = 0.05
_MOST_CHILDREN = 4


class Unit:
    """A package of compiled code, and the record that it has been compiled.

    The package's `warm_up.py` has a `warm_up()`, which calls its entry points on a tiny problem.
    """

    def __init__(self, package: str) -> None:
        self.package = package
        self.loaded = False
        self._cached = False
        self._lock = threading.Lock()

    @cached_property
    def warm_up(self) -> Callable[[], None]:
        function: Callable[[], None] = import_module(f"{self.package}.warm_up").warm_up
        return function

    def is_compiled(self) -> bool:
        """Whether `load` will be quick."""
        if not self.loaded and not self._cached:
            self._cached = self._is_cached()
        return self.loaded or self._cached

    def load(self) -> None:
        """Take the machine code from the cache. Whatever that lacks is compiled in this thread."""
        with self._lock:
            if not self.loaded:
                self.warm_up()
                self.loaded = True

    def note_files(self) -> None:
        """After `load` in a process that did nothing else: record the files that it took."""
        if self.record is not None:
            names = "\n".join(
                sorted(f"{path.parent.name}/{path.name}" for path in numba_internals.used)
            )
            with contextlib.suppress(OSError):
                self.record.write_bytes(numba_internals.seal(f"files\n{names}".encode()))

    @cached_property
    def record(self) -> Path | None:
        """None if no folder can be written. Machine code suits only one kind of processor."""
        source = Path(self.warm_up.__code__.co_filename)
        folder = compiler.cache_folder(source.parent)
        hasher = hashlib.sha256(f"{self.package} {_processor()}".encode())
        hasher.update(source.read_bytes())
        return folder / f"ready-{hasher.hexdigest()[:16]}" if folder else None

    def _is_cached(self) -> bool:
        listing = self.record and numba_internals.read_sealed(self.record)
        if not listing:
            return False
        for line in listing.decode().splitlines()[1:]:
            folder, name = line.split("/")
            if folder not in compiler.folders:
                return False
            if numba_internals.read_sealed(compiler.folders[folder] / name) is None:
                return False
        return True


def _processor() -> str:
    try:
        return f"{binding.get_host_cpu_name()} {binding.get_host_cpu_features().flatten()}"
    except RuntimeError:  # LLVM cannot list the features of every processor
        return str(binding.get_host_cpu_name())


class CompileManager:
    """Any thread may use it. A lock in the cache keeps processes from repeating each other."""

    def __init__(self, cores: int | None = None) -> None:
        self._cores = cores or min(os.cpu_count() or 1, _MOST_CHILDREN)
        self._forget()
        if hasattr(os, "register_at_fork"):  # a fork has none of the threads that do the work
            os.register_at_fork(after_in_child=self._forget)

    def _forget(self) -> None:
        self._lock = threading.Lock()
        self._builds: dict[Unit, _Build] = {}
        self._waiters = 0

    @property
    def busy(self) -> bool:
        return not all(build.over for build in list(self._builds.values()))

    def start(self, units: Sequence[Unit], *, background: bool = False) -> None:
        """Compile, in this order, those that are neither compiled nor on their way."""
        with self._lock:
            missing = [one for one in units if one not in self._builds and not one.is_compiled()]
            if missing and not self.busy:
                logging.getLogger("solver").warning(f"{NOTICE} That takes about a minute.")
            for unit in missing:
                self._builds[unit] = _Build(unit, background)
        self._advance()

    def wait(self, units: Sequence[Unit], cancel: Cancel) -> bool:
        """Whether `units` are loaded. If `cancel` comes first, the compiling goes on."""
        with self._lock:
            self._waiters += 1
        try:
            self.start(units)
            while not all(map(self._is_over, units)):
                if cancel():
                    return False
                time.sleep(_POLL_SECONDS)
        finally:
            with self._lock:
                self._waiters -= 1
        for unit in units:
            unit.load()
        return True

    def prepare(self, units: Sequence[Unit], cancel: Cancel | None = None) -> bool:
        """As `wait`, but a cancel or a Ctrl-C also ends the compiling."""
        if all(unit.loaded for unit in units):
            return True
        done = False
        try:
            done = self.wait(units, cancel or never)
        finally:
            if not done:
                self.stop()
        return done

    def stop(self) -> None:
        """End all compiling, unless somebody is still waiting for it."""
        with self._lock:
            if self._waiters:
                return
            builds, self._builds = self._builds, {}
        for build in builds.values():
            build.end()

    def finish(self) -> None:
        """Wait for whatever is being compiled."""
        while self.busy:
            time.sleep(_POLL_SECONDS)

    def _is_over(self, unit: Unit) -> bool:
        build = self._builds.get(unit)
        if build is not None and build.fault:
            raise SolveError(f"The solver could not be compiled. {build.fault}")
        return build is None or build.over

    def _advance(self) -> None:
        with self._lock:
            for build in [one for one in self._builds.values() if not one.over][: self._cores]:
                build.begin(self._advance)


class _Build:
    """The compiling of one unit, watched by a thread."""

    def __init__(self, unit: Unit, background: bool) -> None:
        self.over = False
        self.fault = ""
        self._unit, self._background = unit, background
        self._begun = self._ended = False
        self._child: Child | None = None
        self._lock = threading.Lock()

    def begin(self, then: Callable[[], None]) -> None:
        if not self._begun:
            self._begun = True
            threading.Thread(target=self._run, args=(then,), daemon=True).start()

    def end(self) -> None:
        with self._lock:
            self._ended = True
            if self._child is not None:
                self._child.end()

    def _run(self, then: Callable[[], None]) -> None:
        try:
            with contextlib.suppress(OSError, NotImplementedError):
                self._compile_once()
            # With no cache to pass the code through, or no child, it is left to this process.
            if not (self._ended or self.fault or self._unit.is_compiled()):
                self._unit.load()
        except Exception:
            self.fault = traceback.format_exc()
        finally:
            self.over = True
            then()

    def _compile_once(self) -> None:
        if self._unit.record is None:
            return
        lock = FileLock(self._unit.record.with_suffix(".lock"))
        while not self._ended and not self._unit.is_compiled():
            with contextlib.suppress(Timeout), lock.acquire(4 * _POLL_SECONDS):
                if not self._unit.is_compiled():
                    self._compile_in_child()
                return

    def _compile_in_child(self) -> None:
        with self._lock:
            if self._ended:
                return
            child = self._child = Child(background=self._background)
        # After a crash, or an end that was asked for, `_run` decides what comes next.
        with child, contextlib.suppress(CrashError):
            self.fault = child.call(_compile, self._unit.package)


def _compile(package: str) -> str:
    """Runs in the child. Returns the fault, if there is one."""
    try:
        unit = Unit(package)
        unit.load()
        unit.note_files()
    except Exception:
        return traceback.format_exc()
    return ""
