"""The path from a file to validated rows, on which all of its faults are gathered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from schemas.catalog import INPUTS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError, UserError, suggestion
from warehouse.readers import cells
from warehouse.readers.delimited import Sheet, header_key, read_sheet
from warehouse.readers.recognition import headings_of, positions, recognise
from warehouse.readers.validation import schema_faults

_MARKS: Mapping[str | None, str] = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """What the user says of a file: its table, values for columns it lacks, its decimal mark."""

    table: str | None = None
    supplied: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None


@dataclass(frozen=True)
class FileRows:
    """A file's rows in the columns of `table`, each with its `line`."""

    table: Table
    rows: pl.DataFrame
    supplied: Mapping[str, str]
    notes: Sequence[str]


def input_table(name: str) -> Table:
    tables = {table.name: table for table in INPUTS}
    if name not in tables:
        raise UserError(
            f'There is no input table "{name}".{suggestion(name, tables)} '
            f"The input tables are {', '.join(tables)}."
        )
    return tables[name]


def read_file(
    file: str, data: bytes, options: ReadOptions, respell: Callable[[pl.Series], pl.Series]
) -> FileRows:
    """Read a file, or raise `RejectedFileError`. `respell` gives each name its one spelling."""
    layouts = [input_table(options.table)] if options.table else INPUTS
    sheet = read_sheet(file, data, {key for layout in layouts for key in headings_of(layout)})
    layout = recognise(sheet, layouts, options.supplied)
    found = positions(sheet, layout)
    supplied = _supplied_columns(sheet, layout, found, options.supplied)
    if not sheet.rows:
        raise RejectedFileError(file, [Fault("there are no rows under the header")])

    text, faults = _text_columns(sheet, layout, found, supplied)
    text = text.with_columns(respell(text[c.name]) for c in layout.columns if c.is_name)
    rows, unreadable = _parse(text, layout, sheet.delimiter, _MARKS.get(options.decimal))
    faults += unreadable + schema_faults(layout, rows, text)
    if faults:
        raise RejectedFileError(file, _in_terms_of_options(faults, supplied))
    return FileRows(layout, rows, supplied, [*sheet.notes, *_ignored(sheet, layout, found)])


def _supplied_columns(
    sheet: Sheet, layout: Table, found: Mapping[str, int], given: Mapping[str, str]
) -> dict[str, str]:
    headings = headings_of(layout)
    supplied = {}
    for heading, value in given.items():
        name = headings.get(header_key(heading))
        if name is None:
            cause = f"{layout.name} has no such column.{suggestion(heading, layout.column_names)}"
        elif name in found:
            cause = "the file has this column already"
        else:
            supplied[name] = value
            continue
        raise RejectedFileError(sheet.file, [Fault(f"--set {heading}: {cause}")])
    return supplied


def _text_columns(
    sheet: Sheet, layout: Table, found: Mapping[str, int], supplied: Mapping[str, str]
) -> tuple[pl.DataFrame, list[Fault]]:
    """The layout's columns as tidy text, from the rows that have the right number of cells."""
    widest = max(i for i, heading in enumerate(sheet.header.cells) if heading) + 1
    narrowest = max((i for n, i in found.items() if not layout.column(n).optional), default=0) + 1
    rows, faults = [], []
    for row in sheet.rows:
        if len(row.cells) < narrowest:
            cause = f"has only {len(row.cells)} of the header's {widest} cells"
            faults.append(Fault(cause, row.line, sheet.header.cells[len(row.cells)]))
        elif extra := next(filter(None, row.cells[widest:]), None):
            cause = f'"{extra}" stands beyond the last column; quote any cell that holds a comma'
            faults.append(Fault(cause, row.line))
        else:
            rows.append(row)

    def texts(name: str) -> list[str | None]:
        if name not in found:
            return [supplied.get(name)] * len(rows)
        return [row.cells[found[name]] if found[name] < len(row.cells) else None for row in rows]

    text = pl.DataFrame([pl.Series(name, texts(name), pl.String) for name in layout.column_names])
    lines = pl.Series([row.line for row in rows], dtype=pl.Int64)
    return text.select(cells.cleaned(pl.all()).name.keep()).with_columns(line=lines), faults


def _parse(
    text: pl.DataFrame, layout: Table, delimiter: str, decimal: str | None
) -> tuple[pl.DataFrame, list[Fault]]:
    numeric = [c.name for c in layout.columns if c.dtype.is_numeric()]
    if numeric and decimal is None:
        decimal = cells.decimal_mark(pl.concat([text[n] for n in numeric]).drop_nulls(), delimiter)
    columns, faults = [], []
    for column in layout.columns:
        written = pl.col(column.name)
        value = cells.parsed(written, column, decimal or ".")
        if decimal is None and column.name in numeric:
            cause = "could be thousands or decimals; settle it with --decimal point or comma"
            faults += _faults_where(text, column.name, cells.is_ambiguous(written), cause)
            value = pl.when(~cells.is_ambiguous(written)).then(value)
            written = pl.when(~cells.is_ambiguous(written)).then(written)
        unreadable = written.is_not_null() & value.is_null()
        faults += _faults_where(text, column.name, unreadable, f"is not {cells.kind(column)}")
        columns.append(value.alias(column.name))
    return text.select(*columns, "line"), faults


def _faults_where(text: pl.DataFrame, name: str, wrong: pl.Expr, cause: str) -> list[Fault]:
    cases = text.filter(wrong).select("line", name)
    return [Fault(f'"{written}" {cause}', line, name) for line, written in cases.iter_rows()]


def _in_terms_of_options(faults: Sequence[Fault], supplied: Mapping[str, str]) -> list[Fault]:
    """Report a bad --set value once, and not on every line."""
    restated = (
        Fault(f"--set {f.column}: {f.cause}") if f.column in supplied else f for f in faults
    )
    return list(dict.fromkeys(restated))


def _ignored(sheet: Sheet, layout: Table, found: Mapping[str, int]) -> list[str]:
    absent = [name for name in layout.column_names if name not in found]
    return [
        f'column "{heading}" is not part of {layout.name} and was not loaded.'
        + suggestion(heading, absent)
        for position, heading in enumerate(sheet.header.cells)
        if heading and position not in found.values()
    ]
