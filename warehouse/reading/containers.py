"""Opening a file by what it holds, whatever its name: text, a workbook or Parquet."""

import os
from collections.abc import Collection, Iterator
from typing import BinaryIO

import polars as pl

from warehouse.errors import Fault, RejectedFileError
from warehouse.reading.delimited import read_text
from warehouse.reading.sheet import (
    MAX_TITLE_ROWS,
    Row,
    Sheet,
    batch_of,
    likeness,
    whole_rows,
    width_of,
)

# A coastwide export of tag recoveries is about 2 GB. A workbook is unpacked whole, in memory.
MAX_FILE_SIZE = 10_000_000_000
MAX_WORKBOOK_SIZE = 100_000_000
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET_BATCH = 250_000


def check_size(file: str, stream: BinaryIO) -> None:
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)
    limit = MAX_WORKBOOK_SIZE if stream.read(4) in _WORKBOOKS else MAX_FILE_SIZE
    stream.seek(0)
    if size > limit:
        cause = f"is {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB; split it"
        raise RejectedFileError(file, [Fault(cause)])


def sheets(
    file: str, stream: BinaryIO, known_headings: Collection[str], chosen: str | None
) -> list[Sheet]:
    stream.seek(0)
    start = stream.read(4)
    stream.seek(0)
    if start in _WORKBOOKS:
        return list(_workbook(file, stream.read(), known_headings, chosen))
    return [_parquet(file, stream) if start == b"PAR1" else read_text(file, stream, known_headings)]


def _workbook(
    file: str, data: bytes, known_headings: Collection[str], chosen: str | None
) -> Iterator[Sheet]:
    import fastexcel

    try:
        book = fastexcel.read_excel(data)
        names = [
            name for name in book.sheet_names if (chosen or name).casefold() == name.casefold()
        ]
        frames = {
            name: book.load_sheet(name, header_row=None, skip_rows=0, dtypes="string").to_polars()
            for name in names
        }
    except fastexcel.FastExcelError:
        cause = "is neither text nor a workbook that can be read; unpack it, or save it as CSV"
        raise RejectedFileError(file, [Fault(cause)]) from None
    if not names:
        cause = f'has no sheet "{chosen}"; it has {", ".join(book.sheet_names)}'
        raise RejectedFileError(file, [Fault(cause)])
    for name, frame in frames.items():
        every = (
            Row(line, [(cell or "").strip() for cell in cells])
            for line, cells in enumerate(frame.iter_rows(), start=1)
        )
        if rows := [row for row in every if any(row.cells)]:
            label, notes = f"{file} [{name}]", list[str]()
            header = max(rows[:MAX_TITLE_ROWS], key=lambda row: likeness(row, known_headings))
            title = " ".join(cell for row in rows if row.line < header.line for cell in row.cells)
            batch = batch_of(rows, header, width_of(label, header), notes)
            yield Sheet(label, header, [batch], title=title, notes=notes)


def _parquet(file: str, stream: BinaryIO) -> Sheet:
    try:
        frame = pl.read_parquet(stream)
    except (pl.exceptions.PolarsError, OSError):
        raise RejectedFileError(file, [Fault("is a damaged Parquet file")]) from None
    frame = frame.select(
        name for name, dtype in frame.schema.items() if not dtype.is_nested() and dtype != pl.Binary
    )
    batches = (
        whole_rows(frame.slice(start, _PARQUET_BATCH).cast(pl.String), start + 2)
        for start in range(0, len(frame), _PARQUET_BATCH)
    )
    # Its numbers always have points, which is what this delimiter implies.
    return Sheet(file, Row(1, frame.columns), batches, delimiter=",")
