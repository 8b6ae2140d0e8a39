"""An issue of tables for other agencies: a folder that is written once, and describes itself."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.exports.data_package import write_package
from jobs.exports.files import write_tables
from jobs.exports.hub import long_table, write_hub
from jobs.exports.issued_tables import issued_tables
from jobs.issuing.issue import Issue, Provenance
from jobs.issuing.past_issues import remembering
from schemas.inseason import INSEASON_FORECASTS
from schemas.issued import HUBVERSE
from schemas.results import FORECASTS
from schemas.settings.operation import Schedule
from warehouse import file_moves
from warehouse.errors import UserError
from warehouse.queries.recorded_settings import recorded_settings
from warehouse.store.database import now
from warehouse.workspace import Workspace


def new_folder(db: DuckDBPyConnection, workspace: Workspace) -> Path:
    return workspace.exports / f"{now():%Y-%m-%dT%H%M%S}Z-run-{Provenance.of(db).run_id}"


def export(
    db: DuckDBPyConnection, workspace: Workspace, folder: Path, issue: Issue
) -> Mapping[str, int]:
    """Write the folder whole or not at all, and return each table's number of rows."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UserError(f"{folder} exists, and what was issued never changes. Name a new folder.")
    issue.check(db)
    provenance = Provenance.of(db)
    issued = issued_tables(db, issue, provenance)
    tables = {table: rows for table, rows in issued.items() if len(rows)}
    if not tables:
        raise UserError("No results match, so nothing was exported. Past years are not issued.")
    forecasts = [issued[FORECASTS], issued[INSEASON_FORECASTS]]
    if issue.hubverse and not any(len(rows) for rows in forecasts):
        raise UserError(
            "A hub takes forecasts, and these are only ocean plans. Leave out --hubverse."
        )
    with file_moves.unfinished_folder(folder) as unfinished:
        if issue.hubverse:
            hub_rows = long_table(pl.concat(forecasts, how="diagonal"), issue.team)
            schedule = Schedule(**recorded_settings(db).get("schedule", {}))
            write_hub(unfinished, hub_rows, issue.team, schedule.time_zone)
            tables[HUBVERSE] = HUBVERSE.conform(hub_rows)
        files = write_tables(unfinished, tables, issue.format)
        write_package(unfinished, files, issue, provenance)
        with remembering(db, workspace, issue):
            if folder.exists():
                file_moves.delete_empty_folder(folder)
            file_moves.replace(unfinished, folder)
    return {table.name: len(rows) for table, rows in tables.items()}
