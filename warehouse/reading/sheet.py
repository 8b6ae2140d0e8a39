"""A table as it lies in a file: a header, and batches of cells that are still text."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import polars as pl

from warehouse.errors import Fault, RejectedFileError

MAX_TITLE_ROWS = 50
MAX_COLUMNS = 2000
TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum")
_FOOTNOTE = re.compile(r"[#*†]|(notes?|sources?)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[str]


@dataclass(frozen=True)
class Sheet:
    """A batch has a column for each heading, named by its position; each row's `line`; its `width`
    in cells; and any `extra` cell beyond the header. The batches can be read once.

    `title` is the text above the header. `notes` tells the user what was assumed or passed over.
    """

    file: str
    header: Row
    batches: Iterable[pl.DataFrame]
    delimiter: str = ","
    title: str = ""
    notes: list[str] = field(default_factory=list)

    @property
    def keys(self) -> list[str]:
        return [header_key(cell) for cell in self.header.cells]

    def with_columns(self, columns: Mapping[str, pl.Expr]) -> Self:
        """A sheet of these headings, each made from this one's columns."""
        return self.stacked([columns])

    def stacked(self, parts: Sequence[Mapping[str, pl.Expr]]) -> Self:
        """A row for each of `parts` from each row, which is how a wide table becomes a long one."""
        batches = (
            pl.concat(
                batch.select(
                    *(column.alias(str(place)) for place, column in enumerate(part.values())),
                    "line",
                    "extra",
                    width=pl.lit(len(part), pl.Int64),
                )
                for part in parts
            )
            for batch in self.batches
        )
        return replace(self, header=Row(self.header.line, list(parts[0])), batches=batches)


def header_key(heading: str) -> str:
    """A heading without its case, accents, spacing and punctuation: "Return Year" is
    return_year."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading).casefold())


def likeness(row: Row, known_headings: Collection[str]) -> tuple[int, bool, int]:
    """How much a row looks like the header: by its known headings, by having several cells, and
    then by coming first."""
    keys = {header_key(cell.partition("(")[0]) for cell in row.cells}
    return len(keys & set(known_headings)), sum(map(bool, row.cells)) > 1, -row.line


def width_of(file: str, header: Row) -> int:
    width = max(place for place, heading in enumerate(header.cells) if heading) + 1
    if width > MAX_COLUMNS:
        raise RejectedFileError(file, [Fault(f"has over {MAX_COLUMNS:,} columns", header.line)])
    return width


def batch_of(rows: Sequence[Row], header: Row, width: int, notes: list[str]) -> pl.DataFrame:
    """The rows under a header, without a repeat of it, comments or footnotes."""
    rows = [row for row in rows if row.line > header.line and row.cells != header.cells]
    if len(header.cells) > 1:
        rows, remarks = _without_remarks(rows, header)
        if remarks:
            notes.append(f"passed over as remarks: line {', '.join(map(str, remarks[:20]))}")
    padding = [None] * width
    cells = [
        (
            *[*row.cells, *padding][:width],
            row.line,
            next(filter(None, row.cells[width:]), None),
            len(row.cells),
        )
        for row in rows
    ]
    texts = dict.fromkeys(map(str, range(width)), pl.String)
    return pl.DataFrame(
        cells,
        schema={**texts, "line": pl.Int64, "extra": pl.String, "width": pl.Int64},
        orient="row",
    )


def whole_rows(cells: pl.DataFrame, first_line: int) -> pl.DataFrame:
    """As a batch, a frame of text that is known to hold nothing but the table."""
    return cells.rename(
        {name: str(place) for place, name in enumerate(cells.columns)}
    ).with_columns(
        line=pl.int_range(first_line, first_line + len(cells)),
        extra=pl.lit(None, pl.String),
        width=pl.lit(cells.width, pl.Int64),
    )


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
