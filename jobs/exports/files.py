"""Writing issued tables as CSV, Parquet or a workbook.

Text that looks like a formula stays text. Each file is made in memory and then written in one way,
since the libraries differ in what they report and leave behind when a write fails.
"""

from collections.abc import Mapping
from io import BytesIO
from pathlib import Path

import polars as pl
import xlsxwriter

from schemas.settings.operation import ExportFormat
from schemas.table import Table
from warehouse.wording import FORMULA_STARTS
from warehouse.workspace import write_whole

_WORKBOOK = "salmoncast.xlsx"


def write_tables(
    folder: Path, tables: Mapping[Table, pl.DataFrame], format: ExportFormat, *, bom: bool = False
) -> Mapping[Table, str]:
    """Write the tables, and return the name of each one's file.

    With `bom`, CSV begins with a byte order mark, by which Excel knows it for UTF-8.
    """
    if format == "xlsx":
        write_whole(folder / _WORKBOOK, _workbook(tables))
        return dict.fromkeys(tables, _WORKBOOK)
    for table, rows in tables.items():
        is_parquet = format == "parquet"
        contents = _parquet(rows) if is_parquet else as_text(rows).write_csv(include_bom=bom)
        write_whole(folder / f"{table.name}.{format}", contents)
    return {table: f"{table.name}.{format}" for table in tables}


def as_text(rows: pl.DataFrame) -> pl.DataFrame:
    """Put an apostrophe before any text that a spreadsheet would run on opening a CSV file."""
    text = pl.col(pl.String)
    is_formula = text.str.head(1).is_in(FORMULA_STARTS)
    return rows.with_columns(pl.when(is_formula).then("'" + text).otherwise(text).name.keep())


def _parquet(rows: pl.DataFrame) -> bytes:
    file = BytesIO()
    rows.write_parquet(file)
    return file.getvalue()


def _workbook(tables: Mapping[Table, pl.DataFrame]) -> bytes:
    sheets = {table.name: rows for table, rows in tables.items()}
    sheets["columns"] = _dictionary(tables)
    options = {
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "yyyy-mm-dd",
        "in_memory": True,
    }
    file = BytesIO()
    with xlsxwriter.Workbook(file, options) as book:
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#DDE8F0"})
        figures = book.add_format({"num_format": "[>=100]#,##0;[>=1]0.00;0.0000"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, rows.columns, heading)
            for place, column in enumerate(rows.iter_columns()):
                cell_format = figures if column.dtype == pl.Float64 else None
                sheet.set_column(place, place, _width(column), cell_format)
                write = sheet.write_string if column.dtype == pl.String else sheet.write
                for line, value in enumerate(column, start=1):
                    if value is not None:
                        write(line, place, value)
            sheet.freeze_panes(1, 1)
            sheet.autofilter(0, 0, len(rows), rows.width - 1)
    return file.getvalue()


def _width(column: pl.Series) -> int:
    """Return the width in characters that shows a column's heading and its values."""
    longest = max(map(len, column.drop_nulls()), default=0) if column.dtype == pl.String else 10
    return min(max(longest, len(column.name) + 2), 60) + 1


def _dictionary(tables: Mapping[Table, pl.DataFrame]) -> pl.DataFrame:
    meanings = [
        (table.name, column.name, column.comment) for table in tables for column in table.columns
    ]
    return pl.DataFrame(meanings, schema=["table", "column", "meaning"], orient="row")
