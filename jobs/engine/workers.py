"""Computing tasks, on every core once that pays for starting more processes."""

import copyreg
import multiprocessing
import os
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from jobs.engine.task import Results, Task
from schemas.catalog import RESULTS
from schemas.table import Table

# A new process spends a few seconds on imports.
SECONDS_WORTH_SHARING = 10.0
_SECONDS_TO_JUDGE_BY = 1.0
_MAX_WORKERS = 8

# The results, or else why there are none; and the seconds taken.
Outcome = tuple[Results | str, float]


def outcomes(tasks: Sequence[Task]) -> Iterator[Outcome]:
    """In the order of the tasks."""
    start, workers = time.perf_counter(), min(os.cpu_count() or 1, _MAX_WORKERS)
    for done, task in enumerate(tasks, start=1):
        yield _attempt(task)
        spent = time.perf_counter() - start
        to_go = spent / done * (len(tasks) - done)
        if workers > 1 and spent >= _SECONDS_TO_JUDGE_BY and to_go > SECONDS_WORTH_SHARING:
            # Forking would copy the locks that DuckDB's and polars' threads hold.
            context = multiprocessing.get_context("spawn")
            with ProcessPoolExecutor(workers, context, _die_with_parent) as pool:
                yield from pool.map(_attempt, tasks[done:])
            return


def describe(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def _attempt(task: Task) -> Outcome:
    start = time.perf_counter()
    try:
        return task.compute(), time.perf_counter() - start
    except Exception as error:  # One stock's trouble is its own.
        return describe(error), time.perf_counter() - start


def _die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _result_table(name: str) -> Table:
    return next(table for table in RESULTS if table.name == name)


copyreg.pickle(Table, lambda table: (_result_table, (table.name,)))
