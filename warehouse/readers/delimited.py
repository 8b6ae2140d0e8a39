"""Delimited text as people save it, split into a header and cells that are still text."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from warehouse.errors import Fault, RejectedFileError

DELIMITERS = ",;\t|"
MAX_TITLE_ROWS = 50
_FOOTNOTE = re.compile(r"[#*†]|(notes?|sources?)\b", re.IGNORECASE)
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0e-\x1f]")


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """A table of text. `notes` tells the user what was assumed or passed over in reading it."""

    file: str
    delimiter: str
    header: Row
    rows: Sequence[Row]
    notes: Sequence[str]


def header_key(heading: str) -> str:
    """A heading without its case, spacing and punctuation: "Return Year" is return_year."""
    return re.sub(r"[\W_]", "", heading.casefold())


def read_sheet(file: str, data: bytes, known_headings: Collection[str]) -> Sheet:
    """Split a file. Its header is the early row, under any delimiter, with most known headings."""
    text, notes = _decode(file, data)

    def likeness(candidate: tuple[str, Row]) -> tuple[int, int]:
        keys = {header_key(cell) for cell in candidate[1].cells} - {""}
        return len(keys & set(known_headings)), -candidate[1].line

    candidates = [
        (delimiter, row)
        for delimiter in DELIMITERS
        for row in islice(_rows(text, delimiter), MAX_TITLE_ROWS)
    ]
    if not candidates:
        raise RejectedFileError(file, [Fault("the file is empty")])
    delimiter, header = max(candidates, key=likeness)
    rows = [
        row
        for row in _rows(text, delimiter)
        if row.line > header.line and row.cells != header.cells
    ]
    if runaway := [row for row in rows if _swallows_rows(row, delimiter, len(header.cells))]:
        cause = "a quotation mark opens here and runs on into the next rows"
        raise RejectedFileError(file, [Fault(cause, row.line) for row in runaway])
    if len(header.cells) > 1:
        rows, remarks = _without_remarks(rows, header)
        if remarks:
            notes.append(f"passed over as remarks: line {', '.join(map(str, remarks))}")
    return Sheet(file, delimiter, header, rows, notes)


def _decode(file: str, data: bytes) -> tuple[str, list[str]]:
    notes = []
    try:
        text = data.decode(_unicode_encoding(data))
    except UnicodeDecodeError:
        text = data.decode(_unicode_encoding(data), errors="replace")
        # Any character beyond ASCII that did decode shows this to be Unicode with a damaged byte.
        if text.replace("\ufffd", "").isascii():
            text = data.decode("cp1252", errors="replace")
            notes.append("not UTF-8, so read as Windows-1252; check any accents in names")
    text = text.rstrip("\x1a")
    if data.startswith((b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")):
        raise RejectedFileError(file, [Fault("this is not a text file; save it as CSV")])
    if damage := _CONTROL.search(text) or re.search("\ufffd", text):
        line = text.count("\n", 0, damage.start()) + 1
        cause = "holds a character that is not text; save the file as CSV in UTF-8"
        raise RejectedFileError(file, [Fault(cause, line)])
    return text, notes


def _unicode_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold anything, each with the line on which it begins."""
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for cells in reader:
        stripped = [cell.strip() for cell in cells]
        if any(stripped):
            yield Row(line, stripped)
        line = reader.line_num + 1


def _swallows_rows(row: Row, delimiter: str, width: int) -> bool:
    """Whether a cell runs on over what looks like a whole row, as after an unclosed quote."""
    later_lines = (line for cell in row.cells if "\n" in cell for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= width - 1 for line in later_lines)


def _without_remarks(rows: Sequence[Row], header: Row) -> tuple[list[Row], list[int]]:
    """Drop comment lines, and footnotes below the table.

    A lone cell directly under the table may be a row that was cut short, so it counts as a
    footnote only if it is set off by an empty line or reads like one.
    """
    end = len(rows)
    while end and not any(rows[end - 1].cells[1:]):
        end -= 1
    while end < len(rows):
        above = rows[end - 1] if end else header
        if rows[end].line > above.line + 1 or _FOOTNOTE.match(rows[end].cells[0]):
            break
        end += 1

    def is_comment(row: Row) -> bool:
        return row.cells[0].startswith("# ") or (row.cells[0][:1] == "#" and not any(row.cells[1:]))

    kept = [row for row in rows[:end] if not is_comment(row)]
    return kept, [row.line for i, row in enumerate(rows) if i >= end or is_comment(row)]
