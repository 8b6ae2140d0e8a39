"""The path from a file to validated rows, on which all of its faults are gathered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from schemas.catalog import INPUTS
from schemas.table import Table
from warehouse.errors import Fault, RejectedFileError, UserError, suggestion
from warehouse.readers import cells
from warehouse.readers.delimited import Sheet, header_key, read_sheet
from warehouse.readers.parsing import parse
from warehouse.readers.reader import Reader, Tables
from warehouse.readers.recognition import headings_of, positions, recognise
from warehouse.readers.registry import READERS
from warehouse.readers.validation import schema_faults

_MARKS: Mapping[str | None, str] = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class ReadOptions:
    """What the user says of a file: its table, values for columns it lacks, and its conventions."""

    table: str | None = None
    supplied: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None


@dataclass(frozen=True)
class FileRows:
    """A file's rows in the columns of the input tables, each with its `line`."""

    tables: Tables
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
    wanted = input_table(options.table) if options.table else None
    readers = {reader.layout: reader for reader in READERS if wanted in (None, reader.table)}
    sheet = read_sheet(file, data, {key for layout in readers for key in headings_of(layout)})
    layout = recognise(sheet, list(readers), options.supplied)
    found = positions(sheet, layout)
    supplied, unused = _supplied_columns(sheet, layout, found, options.supplied)
    if not sheet.rows:
        raise RejectedFileError(file, [Fault("there are no rows under the header")])

    text, faults = _text_columns(sheet, layout, found, supplied)
    text = text.with_columns(respell(text[c.name]) for c in layout.columns if c.is_name)
    decimal = _MARKS.get(options.decimal)
    rows, unreadable = parse(text, layout, sheet.delimiter, decimal, options.date_order)
    faults += unreadable + schema_faults(layout, rows, text)
    if faults:
        raise RejectedFileError(file, _in_terms_of_options(faults, supplied))
    notes = [*sheet.notes, *unused, *_ignored(sheet, layout, found)]
    return FileRows(_converted(file, readers[layout], rows), supplied, notes)


def _converted(file: str, reader: Reader, rows: pl.DataFrame) -> Tables:
    """Rows from another's layout must keep the input tables' rules too."""
    converted = reader.convert(rows).items()
    tables = {table: table.conform(part, "line") for table, part in converted if len(part)}
    faults = [
        fault
        for table, part in tables.items()
        if table != reader.layout
        for fault in schema_faults(
            table, part, part.cast(dict.fromkeys(table.column_names, pl.String))
        )
    ]
    if faults:
        raise RejectedFileError(file, dict.fromkeys(faults))
    return tables


def _supplied_columns(
    sheet: Sheet, layout: Table, found: Mapping[str, int], given: Mapping[str, str]
) -> tuple[dict[str, str], list[str]]:
    """Files of several kinds may be imported at once, so another table's column is only noted."""
    headings = headings_of(layout)
    supplied, unused = {}, []
    for heading, value in given.items():
        name = headings.get(header_key(heading))
        if name is None and any(heading in table.column_names for table in INPUTS):
            unused.append(f"--set {heading} does not apply to {layout.name}, and was not used.")
        elif name is None or name in found:
            cause = f"{layout.name} has no such column.{suggestion(heading, layout.column_names)}"
            cause = "the file has this column already" if name else cause
            raise RejectedFileError(sheet.file, [Fault(f"--set {heading}: {cause}")])
        else:
            supplied[name] = value
    return supplied, unused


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
    tidy = (
        cells.cleaned(pl.col(c.name), c.dtype.is_numeric()).alias(c.name) for c in layout.columns
    )
    return text.select(tidy).with_columns(line=lines), faults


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
