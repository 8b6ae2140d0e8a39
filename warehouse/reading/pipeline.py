"""The way from a file to checked rows. Each step passes the file on to the next, and never back.

1. cells/      the text of every cell
2. guessing/   a plan for each table among them, unless the user gives one
3. applying/   the plan carried out: a row for each observation, typed, converted and checked
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import polars as pl

from schemas.annual import STOCKS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError, Remedy, suggestion
from warehouse.reading.applying import repeats
from warehouse.reading.applying.account import years_covered
from warehouse.reading.applying.locating import likeness_to, located
from warehouse.reading.applying.tables import Applied, Respell, applied
from warehouse.reading.cells.containers import OpenFile
from warehouse.reading.cells.grid import Grid
from warehouse.reading.formats.format import Tables
from warehouse.reading.formats.registry import FORMATS
from warehouse.reading.notations.labels import header_key
from warehouse.reading.options import ReadOptions
from warehouse.reading.plan import Plan, TablePlan
from warehouse.reading.roles import headings_of, roles_of


@dataclass(frozen=True)
class FileRows:
    """A file's rows in the columns of the input tables, each with its `line`, and their `plan`.

    The rows of a table that is `amended` leave the stored values of their empty columns as they
    are. `account` tells how the file was read, and `notes` what was assumed or passed over.
    `further` are options that would read more of it.
    """

    tables: Tables
    amended: Collection[Table]
    plan: Plan
    account: Sequence[str]
    notes: Sequence[str]
    further: Sequence[Remedy] = field(default=())


def read_file(
    file: OpenFile, options: ReadOptions, respell: Respell, is_shared: bool = False
) -> FileRows:
    """Read a file, or raise `RejectedFileError`. `is_shared` is as in `proposals_for`."""
    if options.plan:
        return _by_plan(file, options.plan.plan, options.set, respell)
    return _by_guessing(file, options, respell, is_shared)


def _by_guessing(
    file: OpenFile, options: ReadOptions, respell: Respell, is_shared: bool
) -> FileRows:
    # A kept plan needs none of this.
    from warehouse.reading.guessing.files import proposals_for
    from warehouse.reading.guessing.mending import remedies_for

    proposals, notes = proposals_for(file, options, is_shared)
    parts = []
    for proposal in proposals:
        sheet = proposal.draft.sheet
        if proposal.doubts:
            faults = [Fault(doubt.cause, sheet.header.line) for doubt in proposal.doubts]
            raise RejectedFileError(sheet.file, faults, proposal.doubts[0].remedies)
        try:
            parts.append(applied(sheet, proposal.plan, respell))
        except RejectedFileError as error:
            error.remedies += remedies_for(error, proposal.draft)
            raise
    further = [remedy for proposal in proposals for remedy in proposal.further]
    return replace(_together(file.name, parts, notes), further=further)


def _by_plan(file: OpenFile, plan: Plan, supplied: Mapping[str, str], respell: Respell) -> FileRows:
    _check_supplied(file.name, plan, supplied)
    parts = []
    for table in plan.tables:
        sheet, fitted = located(_grid_for(file, table), _with_values(table, supplied))
        parts.append(applied(sheet, fitted, respell))
    return _together(file.name, parts, _sheets_not_planned(file, plan))


def _check_supplied(file: str, plan: Plan, supplied: Mapping[str, str]) -> None:
    """Refuse a name in --set that no table of the plan has. An unknown layout is refused later."""
    if any(table.layout not in FORMATS for table in plan.tables):
        return
    roles = {key: role for table in plan.tables for key, role in _roles_by_key(table).items()}
    for name in supplied:
        if header_key(name) not in roles:
            cause = f"--set {name}: the plan has no such role.{suggestion(name, roles.values())}"
            raise RejectedFileError(file, [Fault(cause)])


def _roles_by_key(table: TablePlan) -> dict[str, str]:
    layout = FORMATS[table.layout].layout
    return {header_key(role): role for role in roles_of(layout)} | headings_of(layout)


def _grid_for(file: OpenFile, table: TablePlan) -> Grid:
    if table.sheet and not file.has_sheets:
        cause = f'it no longer fits its plan: it is no workbook, and has no sheet "{table.sheet}"'
        raise RejectedFileError(file.name, [Fault(cause)])
    grids, _ = file.grids(likeness_to(table), table.sheet)
    if len(grids) != 1:
        sheets = ", ".join(str(grid.sheet) for grid in grids)
        cause = f"it no longer fits its plan, which names none of its sheets: {sheets}"
        raise RejectedFileError(file.name, [Fault(cause if grids else "the file is empty")])
    return grids[0]


def _sheets_not_planned(file: OpenFile, plan: Plan) -> list[str]:
    planned = {table.sheet.casefold() for table in plan.tables if table.sheet}
    others = [name for name in file.sheet_names if name.casefold() not in planned]
    return [
        f"{file.name} [{name}] is not in the plan, and was not loaded."
        for name in others
        if planned
    ]


def _with_values(table: TablePlan, supplied: Mapping[str, str]) -> TablePlan:
    """Return the plan with those values of --set for which its layout has a role."""
    if table.layout not in FORMATS:
        return table
    roles = _roles_by_key(table)
    values = {roles[key]: v for name, v in supplied.items() if (key := header_key(name)) in roles}
    return table.model_copy(update={"set": table.set | values})


def _together(file: str, parts: Sequence[Applied], notes: Sequence[str]) -> FileRows:
    frames: dict[Table, list[pl.DataFrame]] = {}
    for part in parts:
        for table, rows in part.tables.items():
            frames.setdefault(table, []).append(rows)
    tables = {table: pl.concat(rows) for table, rows in frames.items()}
    if len(parts) > 1:
        if STOCKS in tables:  # Several sheets may say the same of a stock, such as its species.
            about = STOCKS.column_names
            tables[STOCKS] = tables[STOCKS].unique(about, keep="first", maintain_order=True)
        repeats.check_sheets(file, tables, [part.sheet for part in parts])
    # What one sheet has no use for may have been meant for another.
    needless = tuple(f"--set {name} does not apply" for part in parts for name in part.plan.set)
    warnings = [each for part in parts for each in part.sheet.account.warnings]
    lines = [line for part in parts for line in part.account]
    return FileRows(
        tables,
        {table for part in parts for table in part.amended},
        Plan(tables=[part.plan for part in parts]),
        list(dict.fromkeys([*lines, *years_covered(tables)])),
        list(dict.fromkeys([*(w for w in warnings if not w.startswith(needless)), *notes])),
    )
