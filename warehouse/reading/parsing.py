"""From a batch of cells to typed columns, with a fault for each cell that cannot be read."""

from collections.abc import Callable, Mapping

import polars as pl

from schemas.table import Column, Table
from warehouse.errors import MAX_FAULTS_LISTED, Fault
from warehouse.reading import cells
from warehouse.reading.dates import read_dates
from warehouse.reading.sheet import Row

_EITHER_NUMBER = "could be thousands or decimals; settle it with --decimal point or comma"
_EITHER_DATE = "could be more than one date; settle it with --date-order dmy, mdy or ymd"


def text_columns(
    batch: pl.DataFrame,
    header: Row,
    layout: Table,
    found: Mapping[str, int],
    supplied: Mapping[str, str],
) -> tuple[pl.DataFrame, list[Fault]]:
    """The layout's columns as tidy text, from the rows that have the right number of cells."""
    needed = max((i for name, i in found.items() if not layout.column(name).optional), default=0)
    ragged = (pl.col("width") <= needed) | pl.col("extra").is_not_null()
    faults = [
        Fault(f'"{extra}" stands beyond the last column; quote any cell that holds a comma', line)
        if extra
        else Fault(
            f"has only {width} of the header's {batch.width - 3} cells", line, header.cells[width]
        )
        for line, width, extra in batch.filter(ragged).select("line", "width", "extra").iter_rows()
    ]
    batch = batch.filter(~ragged) if faults else batch

    def tidy(column: Column) -> pl.Series:
        if column.name in found:
            written = batch[str(found[column.name])]
        else:
            written = pl.repeat(supplied.get(column.name), len(batch), dtype=pl.String, eager=True)
        return _by_distinct(written.alias(column.name), lambda cell: cells.cleaned(cell, column))

    return pl.DataFrame([*map(tidy, layout.columns), batch["line"]]), faults


def parse(
    text: pl.DataFrame, layout: Table, delimiter: str, decimal: str | None, date_order: str | None
) -> tuple[pl.DataFrame, list[Fault]]:
    numeric = [c.name for c in layout.columns if c.dtype.is_numeric()]
    if numeric and decimal is None:
        decimal = cells.decimal_mark(
            pl.concat([text[n].unique() for n in numeric]).drop_nulls(), delimiter
        )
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
        wrong = text.select("line", column.name).filter(written.is_not_null() & value.is_null())
        either = _EITHER_DATE if is_date else _EITHER_NUMBER
        for line, cell in wrong.head(MAX_FAULTS_LISTED + 1).iter_rows():
            cause = either if cell in ambiguous else f"is not {_kind(column)}"
            faults.append(Fault(f'"{cell}" {cause}', line, column.name))
    return pl.DataFrame([*values, text["line"]]), faults


def _by_distinct(written: pl.Series, convert: Callable[[pl.Expr], pl.Expr]) -> pl.Series:
    """A long column mostly repeats itself, so each distinct cell is converted once."""
    distinct = written.drop_nulls().unique()
    converted = distinct.to_frame().select(convert(pl.first())).to_series()
    if converted.dtype == pl.String and converted.equals(distinct):
        return written
    return written.replace_strict(distinct, converted, default=None, return_dtype=converted.dtype)


def _numbers(written: pl.Series, column: Column, decimal: str | None) -> tuple[pl.Series, set[str]]:
    ambiguous = set() if decimal else set(written.filter(written.str.contains(cells.EITHER)))
    values = _by_distinct(
        written,
        lambda cell: pl.when(~cell.is_in(list(ambiguous))).then(
            cells.number(cell, column, decimal or ".")
        ),
    )
    return values, ambiguous


def _dates(written: pl.Series, order: str | None) -> tuple[pl.Series, set[str]]:
    dates, ambiguous = read_dates(written.drop_nulls().unique(), order)
    value = written.replace_strict(dates, default=None, return_dtype=pl.Date)
    return value, ambiguous


def _kind(column: Column) -> str:
    if column.dtype == pl.Date:
        return "a date, such as 2019-10-15"
    return "a whole number" if column.dtype == pl.Int64 else "a number"
