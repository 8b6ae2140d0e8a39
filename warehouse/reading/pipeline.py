"""The path from a file to validated rows, on which all of its faults are gathered."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import BinaryIO

import polars as pl

from schemas.catalog import INPUTS
from schemas.table import Table
from warehouse.errors import MAX_FAULTS_LISTED, Fault, RejectedFileError, UserError, suggestion
from warehouse.formats.reader import Reader, Tables
from warehouse.formats.registry import READERS
from warehouse.reading.containers import sheets
from warehouse.reading.parsing import parse, text_columns
from warehouse.reading.recognition import headings_of, positions, recognise
from warehouse.reading.sheet import Row, Sheet, header_key
from warehouse.reading.validation import repeated_keys, rows_of_totals, schema_faults
from warehouse.reading.wide import at_headings, lengthened

Respell = Callable[[pl.Series], pl.Series]
_MARKS: Mapping[str | None, str] = {"point": ".", "comma": ","}
_HEADINGS_NAMED = 3


@dataclass(frozen=True)
class ReadOptions:
    """What the user says of a file. `supplied` gives values for columns that it lacks, and
    `mapped` our names for its headings."""

    table: str | None = None
    supplied: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    date_order: str | None = None
    mapped: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    wide: Mapping[str, str] = field(default_factory=dict)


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


def read_file(file: str, stream: BinaryIO, options: ReadOptions, respell: Respell) -> FileRows:
    """Read a file, or raise `RejectedFileError`. `respell` gives each name its one spelling."""
    wanted = input_table(options.table) if options.table else None
    readers = [reader for reader in READERS if wanted in (None, reader.table)]
    known = {key for reader in readers for key in (*headings_of(reader.layout), *reader.marks)}
    found, rejections = [], []
    for sheet in sheets(file, stream, known | set(map(header_key, options.mapped)), options.sheet):
        try:
            renamed = lengthened(_mapped(sheet, options.mapped), options.wide)
            found.append(_recognised(renamed, readers, options))
        except RejectedFileError as error:
            rejections.append((sheet.file, error))
    if not found:
        raise (
            rejections[0][1]
            if rejections
            else RejectedFileError(file, [Fault("the file is empty")])
        )

    parts = [_read_sheet(sheet, reader, options, respell) for sheet, reader in found]
    names = dict.fromkeys(table for part in parts for table in part.tables)
    tables = {
        table: pl.concat([p.tables[table] for p in parts if table in p.tables]) for table in names
    }
    if faults := [fault for table, rows in tables.items() for fault in repeated_keys(table, rows)]:
        hint = [Fault("choose one of its sheets with --sheet")] * (len(parts) > 1)
        raise RejectedFileError(file, dict.fromkeys([*faults, *hint]))
    notes = [note for part in parts for note in part.notes]
    notes += [f"{name} fits no layout, and was not loaded." for name, _ in rejections]
    return FileRows(tables, {k: v for part in parts for k, v in part.supplied.items()}, notes)


def _mapped(sheet: Sheet, mapped: Mapping[str, str]) -> Sheet:
    ours = {header_key(theirs): name for theirs, name in mapped.items()}
    cells = [ours.get(key, cell) for key, cell in zip(sheet.keys, sheet.header.cells, strict=True)]
    return replace(sheet, header=Row(sheet.header.line, cells))


def _recognised(
    sheet: Sheet, readers: Sequence[Reader], options: ReadOptions
) -> tuple[Sheet, Reader]:
    for reader in readers:
        if reader.reshape and (reshaped := reader.reshape(sheet)):
            recognise(reshaped, [reader.layout], options.supplied)
            return reshaped, reader
    plain = {reader.layout: reader for reader in readers if not reader.reshape}
    return sheet, plain[recognise(sheet, list(plain), options.supplied)]


def _read_sheet(sheet: Sheet, reader: Reader, options: ReadOptions, respell: Respell) -> FileRows:
    layout, found = reader.layout, positions(sheet, reader.layout)
    supplied, notes = _supplied_columns(sheet, layout, found, options.supplied)
    batches: dict[Table, list[pl.DataFrame]] = {}
    faults, lines, unused = list[Fault](), 0, 0
    for batch in sheet.batches:
        text, ragged = text_columns(batch, sheet.header, layout, found, supplied)
        text = text.with_columns(respell(text[c.name]) for c in layout.columns if c.is_name)
        rows, unreadable = parse(
            text, layout, sheet.delimiter, _MARKS.get(options.decimal), options.date_order
        )
        bad_cells = unreadable + schema_faults(layout, rows, text) + rows_of_totals(layout, text)
        faults += ragged + at_headings(bad_cells, text, layout, options.wide)
        lines += len(batch)
        if faults:
            faults += repeated_keys(
                layout,
                rows.filter(
                    ~pl.col("line").is_in([f.line for f in faults if f.column in layout.key])
                ),
            )
        elif len(rows):
            tables, faults = _converted(reader, rows, respell)
            unused += (
                rows["line"].n_unique()
                - pl.concat(part["line"] for part in tables.values()).n_unique()
            )
            for table, part in tables.items():
                batches.setdefault(table, []).append(part)
        if len(faults) > MAX_FAULTS_LISTED:
            break
    if not faults and lines == unused:
        faults.append(Fault("there are no rows under the header"))
    if faults:
        raise RejectedFileError(sheet.file, _in_terms_of_options(faults, supplied))
    notes += [f"{unused:,} rows hold nothing for {reader.table.name}."] * bool(unused)
    notes += _ignored(sheet, layout, found) if reader.names_other_columns else []
    tables = {table: pl.concat(parts) for table, parts in batches.items() if any(map(len, parts))}
    return FileRows(tables, supplied, [*sheet.notes, *notes])


def _converted(reader: Reader, rows: pl.DataFrame, respell: Respell) -> tuple[Tables, list[Fault]]:
    """Rows from another's layout must keep the input tables' rules too."""
    tables, faults = {}, []
    for table, part in reader.convert(rows).items():
        if table != reader.layout:
            part = table.conform(part, "line")
            part = part.with_columns(respell(part[c.name]) for c in table.columns if c.is_name)
            faults += schema_faults(table, part, part)
        tables[table] = part
    return tables, faults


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
