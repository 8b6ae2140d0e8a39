"""Forecasting without a workspace."""

import os
import tempfile
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from jobs.engine import one_off
from jobs.shared.progress import in_silence
from salmoncast._errors import NoForecastError, SettingsError, WorkspaceError, raising, warn
from salmoncast._inputs import OPTIONS, Data, Source, plain, sources, unknown
from salmoncast._results import Results
from schemas.settings import Settings, StockSettings
from warehouse import file_moves
from warehouse.settings_changes import is_of_a_stock, with_values
from warehouse.store.creation import create_workspace
from warehouse.store.database import open_store
from warehouse.workspace import Workspace


def forecast(
    data: Data,
    *more: Data,
    stock: str | None = None,
    species: str | None = None,
    settings: str | os.PathLike[str] | Mapping[str, Any] | None = None,
    **arguments: Any,
) -> Results:
    """Forecast from polars or pandas frames, or from files, in any layout that `import` reads.

    `stock` names a stock that the data leave unnamed, or says which stock the settings are for.
    `settings` is a dict, or a file like salmoncast.toml. Each other argument is a setting, such
    as `escapement_goal=20_000`, or an option of `import`, such as `scale={"fish": 1000}`.
    For options of its own, give a table as a pair: `(counts, {"table": "daily_counts"})`.
    """
    if isinstance(settings, Mapping):
        arguments, settings = {**settings, **arguments}, None
    options = {name: value for name, value in arguments.items() if name in OPTIONS}
    values = plain({name: value for name, value in arguments.items() if name not in OPTIONS})
    _check_names(values)
    tables = sources([data, *more], options, {"stock": stock, "species": species})
    with raising(SettingsError):
        text = one_off.settings_in(Path(settings).expanduser() if settings else None)

    workspace = Workspace(Path(tempfile.mkdtemp(prefix="salmoncast-")))
    results = Results(workspace)
    discard = weakref.finalize(results, file_moves.discard_folder, workspace.root)
    try:
        with raising(WorkspaceError):
            create_workspace(workspace, warn)
            with open_store(workspace, "refresh", warn) as db:
                results._notes = _load(db, tables, stock)
                _refresh(db, workspace, stock, text, values)
    except BaseException:
        discard()  # A notebook keeps its last traceback, and so the results, alive.
        raise
    return results


def _check_names(values: dict[str, Any]) -> None:
    for name in values:
        if not (is_of_a_stock(name) or name in Settings.model_fields):
            known = [*OPTIONS, *Settings.model_fields, *StockSettings.model_fields, "in_season"]
            raise unknown(name, "setting or option", known)


def _load(db: DuckDBPyConnection, tables: list[Source], stock: str | None) -> list[str]:
    names = [t.contents.stem if isinstance(t.contents, Path) else "Unnamed" for t in tables]
    manner = one_off.manner_of(names, stock)
    return [line for table in tables for line in table.load(db, manner)]


def _refresh(
    db: DuckDBPyConnection,
    workspace: Workspace,
    stock: str | None,
    text: str,
    values: dict[str, Any],
) -> None:
    with raising(SettingsError):
        try:
            run = one_off.refresh_once(
                db, workspace, stock, lambda meant: with_values(text, values, meant), in_silence
            )
        except one_off.NothingForecastError as error:
            raise NoForecastError(str(error)) from None
    for message in run.warnings:
        warn(message)
