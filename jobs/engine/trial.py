"""Trying other settings on a scratch copy of the published warehouse."""

from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from jobs.engine.refresh import compute
from jobs.engine.run import AbortedError, Run
from jobs.shared.progress import Progress
from jobs.shared.stock_settings import stock_names
from schemas.bookkeeping import RUNS
from schemas.catalog import RESULTS
from schemas.settings import Settings
from warehouse.errors import UserError, suggestion
from warehouse.queries.published import Rows, fetch
from warehouse.settings_file import parse_settings
from warehouse.spelling import name_key
from warehouse.sql_files import read_sql
from warehouse.store.database import next_id, now, scratch_copy, transaction
from warehouse.workspace import Workspace


@dataclass(frozen=True)
class Trial:
    """What other settings would do.

    `forecasts` has a row for each recommended forecast that changes, and `tables` names the result
    tables that do. `warnings` are those that the change brings. The published results `were_stale`
    if loads or a new release have changed them since the last refresh.
    """

    forecasts: Rows
    tables: Sequence[str]
    warnings: Sequence[str]
    failures: Sequence[str]
    refreshed_with: Settings
    were_stale: bool


def try_settings(
    workspace: Workspace, settings: Settings, stock: str | None, progress: Progress
) -> Trial:
    """Compare the results of these settings with those of the last refresh's, on the same data."""
    with scratch_copy(workspace) as db:
        refreshed_with = _settings_of_last_refresh(db)
        _check_stocks(db, settings, refreshed_with, stock)
        run_id = next_id(db, RUNS.name, "run_id")
        published = _contents(db, "forecasts")
        current = _computed(db, run_id, refreshed_with, progress)
        were_stale = _contents(db, "forecasts") != published
        before = {table.name: _contents(db, table.name) for table in RESULTS}
        _set_aside(db, "now")

        tried = _computed(db, run_id + 1, settings, progress)
        _set_aside(db, "then")
        forecasts = fetch(db, read_sql(__file__, "changed_by_trial"))
        tables = [name for name in before if _contents(db, name) != before[name]]
    return Trial(
        forecasts=_of_stock_and_its_sums(forecasts, stock, settings) if stock else forecasts,
        tables=tables,
        warnings=[warning for warning in tried.warnings if warning not in current.warnings],
        failures=tried.failures,
        refreshed_with=refreshed_with,
        were_stale=were_stale,
    )


def _settings_of_last_refresh(db: DuckDBPyConnection) -> Settings:
    query = "SELECT settings FROM runs WHERE kind = 'refresh' ORDER BY run_id DESC LIMIT 1"
    last = db.execute(query).fetchone()
    if last is None:
        raise UserError("There is no forecast to compare with. Run `salmoncast refresh` first.")
    return parse_settings(last[0] or "")


def _check_stocks(
    db: DuckDBPyConnection, settings: Settings, refreshed_with: Settings, stock: str | None
) -> None:
    """Refuse a misspelt stock, whose change would seem to do nothing."""
    known = stock_names(db, settings)
    named = [name for name in settings.stocks if name not in refreshed_with.stocks]
    for name in filter(None, (stock, *named)):
        if name_key(name) not in known:
            raise UserError(f'There is no stock "{name}".{suggestion(name, known.values())}')


def _computed(db: DuckDBPyConnection, run_id: int, settings: Settings, progress: Progress) -> Run:
    broken_jobs: dict[str, str] = {}
    while True:
        run = Run(run_id, now())
        try:
            with transaction(db):
                compute(db, run, settings, progress, broken_jobs=broken_jobs)
        except AbortedError:
            continue
        return run


def _contents(db: DuckDBPyConnection, table: str) -> object:
    """Return a hash of a result table's rows, whichever run computed them."""
    rows = f"SELECT * EXCLUDE (run_id) FROM {table}"
    return db.execute(f"SELECT count(*), sum(hash(each)) FROM ({rows}) AS each").fetchall()


def _set_aside(db: DuckDBPyConnection, when: str) -> None:
    for name in ("trial_forecasts", "trial_errors"):
        db.execute(f"CREATE TEMP TABLE {name}_{when} AS {read_sql(__file__, name)}")


def _of_stock_and_its_sums(forecasts: Rows, stock: str, settings: Settings) -> Rows:
    wanted = {name_key(stock)}
    # Each pass climbs at least one level of sums.
    for _ in settings.stocks:
        for name, own in settings.stocks.items():
            if wanted.intersection(map(name_key, own.sum_of)):
                wanted.add(name_key(name))
    place = forecasts.columns.index("stock")
    rows = [row for row in forecasts.values if name_key(row[place]) in wanted]
    return Rows(forecasts.columns, rows)
