"""What the stages of reading do for a daily count: its headings, and blanks that mean no fish."""

import re
from dataclasses import replace

import polars as pl

from schemas.counts import DAILY_COUNTS
from schemas.table import Table
from schemas.testfishery import TEST_FISHERY
from warehouse.reading.options import ReadOptions
from warehouse.reading.sheet import Sheet

# Under --table daily_counts, the first pattern that fits a heading serves a column that is absent.
_OTHER_NAMES = {
    "site": ("fishery", "(site|weir|dam|tower|sonar|project|station|location)(name)?"),
    "fish": ("count|cpue", "(daily|net)?(count|passage|escapement|catch|adults?)|daily(total)?"),
}
MEASURES = {DAILY_COUNTS: "fish", TEST_FISHERY: "cpue"}


def as_counts(sheet: Sheet, options: ReadOptions) -> Sheet:
    """A test fishery's headings serve, so that a file can move from that table to this."""
    if options.table != DAILY_COUNTS.name:
        return sheet
    for name, patterns in _OTHER_NAMES.items():
        if name in (*sheet.keys, *options.set):
            continue
        fitting = (
            [i for i, key in enumerate(sheet.keys) if re.fullmatch(p, key)] for p in patterns
        )
        sheet = sheet.renamed(dict.fromkeys(next(filter(None, fitting), []), name))
    return sheet


def with_site(options: ReadOptions) -> ReadOptions:
    """--set fishery serves as --set site."""
    if options.table != DAILY_COUNTS.name or "fishery" not in options.set or "site" in options.set:
        return options
    return replace(
        options, set={"site" if k == "fishery" else k: v for k, v in options.set.items()}
    )


def with_zeros(table: Table, rows: pl.DataFrame, cells: pl.Series) -> pl.DataFrame:
    """Blanks after a site's last figure are days yet to come, and stay unknown."""
    measure, date = pl.col(MEASURES[table]), pl.col("date")
    last = date.filter(measure.is_not_null()).max().over(table.key[0])
    is_blank = pl.lit(cells.fill_null("").str.strip_chars() == "") & (date <= last)
    return rows.with_columns(pl.when(is_blank).then(0.0).otherwise(measure).alias(MEASURES[table]))
