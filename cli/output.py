"""Results to standard output, messages to standard error. Users' text is never markup."""

import csv
import json
import math
import shutil
import sys
import textwrap
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from cli.options import Format
from warehouse.published import Rows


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
    """Print a table. The columns in `right` are figures, which align right and never wrap."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, heading in enumerate(headings):
        figures = position in right
        grid.add_column(
            Text(heading), justify="right" if figures else "left", no_wrap=figures, overflow="fold"
        )
    for row in rows:
        grid.add_row(*map(Text, row))
    console = Console()
    if title:
        console.print(Text(title, style="bold"))
    console.print(grid)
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
    positions = range(len(rows.columns))
    widths = [max(len(row[i]) for row in cells) for i in positions]
    numeric = [any(type(row[i]) in (int, float, Decimal) for row in rows.values) for i in positions]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        padded = ((row[i].rjust if numeric[i] else row[i].ljust)(widths[i]) for i in positions)
        print("  ".join(padded).rstrip())


def _for_terminal(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return text.replace("\n", " ")


def _for_spreadsheet(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running text as a formula."""
    if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
        return f"'{value}"
    return str(value).lower() if isinstance(value, bool) else value


def _for_json(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return float(value) if isinstance(value, Decimal) else value
