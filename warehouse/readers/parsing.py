"""From columns of text to typed columns, with a fault for each cell that cannot be read."""

import polars as pl

from schemas.table import Column, Table
from warehouse.errors import Fault
from warehouse.readers import cells
from warehouse.readers.dates import read_dates

_EITHER_NUMBER = "could be thousands or decimals; settle it with --decimal point or comma"
_EITHER_DATE = "could be more than one date; settle it with --date-order dmy, mdy or ymd"


def parse(
    text: pl.DataFrame, layout: Table, delimiter: str, decimal: str | None, date_order: str | None
) -> tuple[pl.DataFrame, list[Fault]]:
    numeric = [c.name for c in layout.columns if c.dtype.is_numeric()]
    if numeric and decimal is None:
        decimal = cells.decimal_mark(pl.concat([text[n] for n in numeric]).drop_nulls(), delimiter)
    values, faults = [], []
    for column in layout.columns:
        written = text[column.name]
        if column.dtype == pl.String or written.null_count() == len(written):
            values.append(written.cast(column.dtype))
            continue
        is_date = column.dtype == pl.Date
        value, ambiguous = (
            _dates(written, date_order) if is_date else _numbers(written, column, decimal)
        )
        values.append(value)
        wrong = written.is_not_null() & value.is_null()
        for line, cell, either in zip(
            *(s.filter(wrong) for s in (text["line"], written, ambiguous)), strict=True
        ):
            cause = (
                (_EITHER_DATE if is_date else _EITHER_NUMBER)
                if either
                else f"is not {_kind(column)}"
            )
            faults.append(Fault(f'"{cell}" {cause}', line, column.name))
    return pl.DataFrame([*values, text["line"]]), faults


def _numbers(
    written: pl.Series, column: Column, decimal: str | None
) -> tuple[pl.Series, pl.Series]:
    cell = pl.col(column.name)
    ambiguous = cells.is_ambiguous(cell) & (decimal is None)
    value = pl.when(~ambiguous).then(cells.number(cell, column, decimal or "."))
    both = written.to_frame().select(value.alias(column.name), ambiguous.alias("is ambiguous"))
    return both.to_series(0), both.to_series(1)


def _dates(written: pl.Series, order: str | None) -> tuple[pl.Series, pl.Series]:
    dates, ambiguous = read_dates(written.drop_nulls().unique(), order)
    value = written.replace_strict(dates, default=None, return_dtype=pl.Date)
    return value, written.is_in(list(ambiguous))


def _kind(column: Column) -> str:
    if column.dtype == pl.Date:
        return "a date, such as 2019-10-15"
    return "a whole number" if column.dtype == pl.Int64 else "a number"
