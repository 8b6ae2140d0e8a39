"""Delimited text as people save it, read a block at a time so that memory does not limit its
size."""

import codecs
import csv
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain, islice, starmap
from typing import BinaryIO

import polars as pl

from warehouse.errors import Fault, RejectedFileError
from warehouse.reading.cells.grid import MAX_TITLE_ROWS, Block, Grid, Row

# A space stands for any run of white space, as in the ocean indices' files.
DELIMITERS = ",;\t| "
BLOCK_SIZE = 48_000_000
MAX_ROW_SIZE = 1_000_000
_CONTROL = [chr(code) for code in (*range(9), 11, *range(14, 32), 0xFFFD)]


# How much a row looks like a header.
Likeness = Callable[[Row], tuple[int, ...]]


def read_text(file: str, stream: BinaryIO, likeness: Likeness) -> Grid:
    """The delimiter is the one under which an early row looks most like a header."""
    warnings: list[str] = []
    blocks = _blocks(file, stream, warnings)
    _, text = next(blocks, (1, ""))
    early = {
        d: list(islice(_rows(text[: 4 * MAX_ROW_SIZE], d, 1), 2 * MAX_TITLE_ROWS))
        for d in DELIMITERS
    }
    # White space counts only if nothing else divides most rows, or prose might pass for a header.
    if any(
        2 * sum(len(row.cells) > 1 for row in early[d]) > len(early[d]) for d in DELIMITERS[:-1]
    ):
        del early[" "]
    candidates = [(d, row) for d, rows in early.items() for row in rows[:MAX_TITLE_ROWS]]
    if not candidates:
        raise RejectedFileError(file, [Fault("the file is empty")])
    delimiter, header = max(candidates, key=lambda each: likeness(each[1]))

    def rows_of(line: int, text: str) -> list[Row]:
        return _checked_rows(file, text, line, delimiter, header)

    def quickly(line: int, text: str) -> list[Row] | Block:
        return _plain_rows(text, line, delimiter, len(header.cells)) or rows_of(line, text)

    if len(text) > MAX_ROW_SIZE and len(early[delimiter]) > MAX_TITLE_ROWS:
        line = early[delimiter][-1].line
        *opening, rest = text.split("\n", line - 1)
        text, blocks = "\n".join(opening), chain([(line, rest)], blocks)
    return Grid(file, rows_of(1, text), starmap(quickly, blocks), delimiter, warnings=warnings)


def _blocks(file: str, stream: BinaryIO, warnings: list[str]) -> Iterator[tuple[int, str]]:
    """Whole rows of text, each block with the number of its first line."""
    encoding = _unicode_encoding(stream.read(4))
    stream.seek(0)
    decoder, line, rest = codecs.getincrementaldecoder(encoding)("replace"), 1, ""
    while data := stream.read(BLOCK_SIZE):
        text = decoder.decode(data, final=len(data) < BLOCK_SIZE)
        # Any character beyond ASCII that did decode shows this to be Unicode with a damaged byte.
        if "\ufffd" in text and encoding == "utf-8-sig" and text.replace("\ufffd", "").isascii():
            decoder = codecs.getincrementaldecoder("cp1252")("replace")
            text = decoder.decode(data)
            warnings.append("not UTF-8, so read as Windows-1252; check any accents in names")
        text = (rest + text).rstrip("\x1a")
        end = len(text) if len(data) < BLOCK_SIZE else _end_of_last_row(text)
        text, rest = text[:end], text[end:]
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if damage := [place for character in _CONTROL if (place := text.find(character)) >= 0]:
            cause = "holds a character that is not text; save the file as CSV in UTF-8"
            raise RejectedFileError(file, [Fault(cause, line + text.count("\n", 0, min(damage)))])
        if len(rest) > MAX_ROW_SIZE or any(
            text.find("\n", start, start + MAX_ROW_SIZE) < 0
            for start in range(0, len(text) - MAX_ROW_SIZE, MAX_ROW_SIZE // 2)
        ):
            raise RejectedFileError(file, [Fault(f"has a row of over {MAX_ROW_SIZE:,} characters")])
        yield line, text
        line += text.count("\n")
    if rest:
        yield line, rest


def _end_of_last_row(text: str) -> int:
    """The last line break that is outside quotes, as far as counting them can tell."""
    last = end = text.rfind("\n") + 1
    quotes = text.count('"', 0, end)
    while quotes % 2 and last - end < MAX_ROW_SIZE // 10 and end:
        start = text.rfind("\n", 0, end - 1) + 1
        quotes, end = quotes - text.count('"', start, end), start
    return last if quotes % 2 else end


def _unicode_encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def _plain_rows(text: str, line: int, delimiter: str, width: int) -> Block | None:
    """The quick way, for a large block with one full row on each line and nothing else."""
    with suppress(pl.exceptions.PolarsError):
        cells = pl.read_csv(
            text.encode(), has_header=False, separator=delimiter, infer_schema=False
        )
        first, second = pl.nth(0), pl.nth(min(1, width - 1))
        odd = first.str.starts_with("#") | second.str.starts_with(" ")
        if (
            cells.shape == (text.count("\n") + (not text.endswith("\n")), width)
            and text.count(delimiter) >= len(cells) * (width - 1)
            and not cells.select(
                (odd | pl.all_horizontal(pl.nth(range(1, width)).is_null())).any()
            ).item()
        ):
            return Block(line, cells)
    return None


def _checked_rows(file: str, text: str, line: int, delimiter: str, header: Row) -> list[Row]:
    rows = list(_rows(text, delimiter, line))
    runaway = [
        r for r in rows if r.line > header.line and _swallows_rows(r, delimiter, len(header.cells))
    ]
    if runaway:
        cause = "a quotation mark opens here and runs on into the next rows"
        raise RejectedFileError(file, [Fault(cause, row.line) for row in runaway])
    return rows


def _rows(text: str, delimiter: str, first_line: int) -> Iterator[Row]:
    """The rows that hold anything, each with the line on which it begins."""
    if delimiter == " ":
        lines = enumerate(io.StringIO(text), start=first_line)
        yield from (Row(line, words.split()) for line, words in lines if words.strip())
        return
    csv.field_size_limit(max(len(text), csv.field_size_limit()))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    for cells in reader:
        stripped = [cell.strip() for cell in cells]
        if any(stripped):
            yield Row(line, stripped)
        line = reader.line_num + first_line


def _swallows_rows(row: Row, delimiter: str, width: int) -> bool:
    """Whether a cell runs on over what looks like a whole row, as after an unclosed quote."""
    later_lines = (line for cell in row.cells if "\n" in cell for line in cell.split("\n")[1:])
    return any(line.count(delimiter) >= width - 1 for line in later_lines)
