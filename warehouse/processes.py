"""What a process needs that does part of another's work."""

import copyreg
import multiprocessing
import os
import threading

from schemas.catalog import INPUTS, RESULTS
from schemas.table import Table


def die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _table(name: str) -> Table:
    return next(table for table in (*INPUTS, *RESULTS) if table.name == name)


copyreg.pickle(Table, lambda table: (_table, (table.name,)))
