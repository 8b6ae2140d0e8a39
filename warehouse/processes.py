"""Processes that do part of another's work."""

import copyreg
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import resource_tracker
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from schemas.catalog import INPUTS, RESULTS
from schemas.table import Table

_ALGEBRA_THREADS = "OPENBLAS_NUM_THREADS"


@contextmanager
def worker_pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """Provide processes that end with this block, at once if it is left by an error.

    Ctrl-C reaches every process of a terminal. The workers ignore it, and their parent decides:
    the scheduler lets them finish, and any other command stops them.
    """
    context = _Context()
    with ProcessPoolExecutor(workers, context, _prepare_worker) as pool:
        try:
            yield pool
        except BaseException:
            for worker in context.workers:
                if worker.is_alive():
                    worker.kill()
            raise


def withhold_interrupts_from_thread() -> None:
    """Keep Ctrl-C from every program that this thread starts, such as the notify program."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # Starting it later would lift the block.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


class _Worker(SpawnProcess):
    """This process ignores Ctrl-C from its start, since its imports take seconds."""

    def start(self) -> None:
        with _interrupts_withheld(), _apart_from_the_caller():
            super().start()


class _Context(SpawnContext):
    """This spawns the workers. Forking would copy locks that DuckDB's and polars' threads hold."""

    def __init__(self) -> None:
        self.workers: list[_Worker] = []

    def Process(self, **arguments: Any) -> _Worker:  # type: ignore[override]  # noqa: N802
        self.workers.append(_Worker(**arguments))
        return self.workers[-1]


@contextmanager
def _interrupts_withheld() -> Iterator[None]:
    """Keep Ctrl-C from any process that is started in this block, for as long as it lives."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, True)
        try:
            yield
        finally:
            ctypes.windll.kernel32.SetConsoleCtrlHandler(None, False)
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _apart_from_the_caller() -> Iterator[None]:
    """Keep a process that is started in this block from running the user's script again.

    It also gets one thread for its algebra, as the command line's own process has.
    """
    script, threads = sys.modules["__main__"], os.environ.get(_ALGEBRA_THREADS)
    sys.modules["__main__"] = ModuleType("__main__")
    os.environ.setdefault(_ALGEBRA_THREADS, "1")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        if threads is None:
            del os.environ[_ALGEBRA_THREADS]


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _table(name: str) -> Table:
    return next(table for table in (*INPUTS, *RESULTS) if table.name == name)


copyreg.pickle(Table, lambda table: (_table, (table.name,)))
