"""Starting DuckDB takes longer than most tests' queries, so the tests start it seldom."""

from contextlib import contextmanager
from functools import cache

import duckdb

from warehouse.store import connections
from warehouse.store.publishing import publish
from warehouse.workspace import OFFLINE, Workspace, identity_of


class Analyst:
    """Reads published files. A file stays open until it changes, or a command is run."""

    def __init__(self):
        self._db = duckdb.connect(config={"threads": 1})
        self._open_file = None

    def open(self, root):
        file = root / "salmoncast.duckdb"
        if self._open_file != (file, identity_of(file)):
            self.close()
            self._db.execute(f"ATTACH '{file}' AS salmoncast (READ_ONLY); USE salmoncast")
            self._open_file = file, identity_of(file)
        return self._db

    def close(self):
        if self._open_file:
            self._db.execute("USE memory; DETACH salmoncast")
            self._open_file = None


ANALYST = Analyst()


@cache
def _running_duckdb():
    return duckdb.connect(config=OFFLINE)


def lighten(root):
    """Rewrite a workspace's store in a later storage version, in which it is a fifth of the size.

    The product's version keeps 3 kB of statistics for each column, even of an empty table. Every
    command that writes would read, write, copy and checksum them.
    """
    workspace = Workspace(root)
    copy = workspace.store_folder / "light.duckdb"
    with connections.connect(workspace.store) as db:
        db.execute(f"ATTACH '{copy}' AS light (STORAGE_VERSION 'v1.4.0')")
        db.execute("COPY FROM DATABASE store TO light; DETACH light")
    copy.replace(workspace.store)
    publish(workspace, print)


def attached(path):
    """Open a store as `connections.connect` does, but in a DuckDB that is running already."""
    if path.name != "store.duckdb":
        return connections.connect(path)
    return _attached_store(path)


@contextmanager
def _attached_store(path):
    with _running_duckdb().cursor() as db:
        db.execute(f"ATTACH '{path}' AS store; USE store")
        try:
            yield db
        finally:
            db.execute("USE memory; DETACH store")
