"""Results to standard output, messages to standard error. Users' text is never markup."""

import csv
import json
import math
import os
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import zip_longest

from cli.options import Format
from warehouse.queries.published import Rows
from warehouse.wording import FORMULA_STARTS


def say(message: str) -> None:
    sys.stdout.flush()
    print(message, file=sys.stderr)


def paragraph(text: str, indent: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 100)
    print(textwrap.fill(text, width, subsequent_indent=indent, break_on_hyphens=False))


def table(
    title: str | None,
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    right: Collection[int] = (),
) -> None:
    """Print a table. The columns in `right` are figures; the others wrap to fit the terminal."""
    cells = [headings, *rows]
    widths = _widths(cells)
    least = [
        width
        if i in right
        else max(_width(word) for row in cells for word in ["", *row[i].split()])
        for i, width in enumerate(widths)
    ]
    for _ in range(sum(widths) + 2 * (len(widths) - 1) - shutil.get_terminal_size().columns):
        if wrappable := [i for i, width in enumerate(widths) if width > least[i]]:
            widths[max(wrappable, key=widths.__getitem__)] -= 1
    if title:
        print(f"\x1b[1m{title}\x1b[0m" if sys.stdout.isatty() and os.name != "nt" else title)
    _print_cells(cells, widths, right)
    print()


def show(rows: Rows, format: Format) -> None:
    """Print any query's result."""
    if format is Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([map(_for_spreadsheet, row) for row in (rows.columns, *rows.values)])
    elif format is Format.JSON:
        keys = [f"{n}_{i}" if n in rows.columns[:i] else n for i, n in enumerate(rows.columns)]
        records = [dict(zip(keys, map(_for_json, row), strict=True)) for row in rows.values]
        print(json.dumps(records, indent=2, ensure_ascii=False, default=str))
    else:
        _plain_table(rows)


def _plain_table(rows: Rows) -> None:
    """A line to a row however wide, so that no value is cut or folded."""
    cells = [list(rows.columns), *([_for_terminal(value) for value in row] for row in rows.values)]
    numeric = {
        i
        for row in rows.values
        for i, value in enumerate(row)
        if type(value) in (int, float, Decimal)
    }
    _print_cells(cells, _widths(cells), numeric)


def _width(text: str) -> int:
    """In a terminal's cells: none for a combining mark, and two for a wide character."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def _widths(cells: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(_width, column)) for column in zip(*cells, strict=True)]


# rich would do this, but importing it and laying out a table doubles a query's time.
def _print_cells(
    cells: Sequence[Sequence[str]], widths: Sequence[int], right: Collection[int]
) -> None:
    for row in (cells[0], ["-" * width for width in widths], *cells[1:]):
        wrapped = (
            textwrap.wrap(
                cell, max(width - max(_width(cell) - len(cell), 0), 1), break_on_hyphens=False
            )
            if _width(cell) > width
            else [cell]
            for cell, width in zip(row, widths, strict=True)
        )
        for line in zip_longest(*wrapped, fillvalue=""):
            padded = (
                (part.rjust if i in right else part.ljust)(widths[i] + len(part) - _width(part))
                for i, part in enumerate(line)
            )
            print("  ".join(padded).rstrip())


def _for_terminal(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return text.replace("\n", " ")


def _for_spreadsheet(value: object) -> object:
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else value


def _for_json(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return float(value) if isinstance(value, Decimal) else value
