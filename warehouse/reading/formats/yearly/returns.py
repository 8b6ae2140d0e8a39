"""The returns of a yearly table: in total, by age, or as shares."""

from collections.abc import Iterator

import polars as pl

from schemas import annual
from warehouse.reading.formats.format import Reading, Tables
from warehouse.reading.formats.yearly.ages import HISTORY, added_up, by_age
from warehouse.reading.formats.yearly.layout import is_by_brood
from warehouse.reading.formats.yearly.placeholders import without_placeholders
from warehouse.reading.formats.yearly.rows import AGE, FISH, as_totals, is_wide


def returns(rows: pl.DataFrame, reading: Reading) -> Iterator[Tables]:
    present = reading.present
    if is_by_brood(present):
        yield _of_broods(rows, reading)
        return
    if "terminal_run" in present:
        terminal = rows.with_columns(quantity=pl.lit("terminal_run"))
        if "fish" in present:
            yield by_age(as_totals(terminal, "terminal_run"))
        else:
            yield by_age(terminal.with_columns(fish="terminal_run"))
    if present & {"share", "aged"}:
        yield {annual.AGE_SHARES: _shares(rows, reading)}
        rows = as_totals(rows.with_columns(fish=pl.coalesce("fish", "all_ages", "run")), "fish")
        if present & {"fish", "all_ages", "run"}:
            yield _shared_out(_by_return_year(rows, reading), reading)
    elif "fish" in present:
        yield _shared_out(_by_return_year(rows, reading), reading)
    if "proportion_age3" in present:
        aged = rows.drop_nulls("proportion_age3")
        young = pl.col("proportion_age3")
        by_year = [aged.with_columns(age=3, share=young), aged.with_columns(age=4, share=1 - young)]
        yield {annual.AGE_SHARES: pl.concat(by_year)}


def _shared_out(counts: pl.DataFrame, reading: Reading) -> Tables:
    has_half_of_history = len(reading.present & set(HISTORY)) == 1
    return by_age(counts, are_parts=has_half_of_history)


def _shares(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    aged = rows.drop_nulls("age")
    if "aged" in reading.present:
        reading.tell("Each age's share is its part of the year's aged fish")
        sample = pl.col("aged").sum().over("stock", "return_year")
        aged = aged.filter(sample > 0).with_columns(share=pl.col("aged") / sample)
    return added_up(aged, "share")


def _by_return_year(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Return the fish of each year, at each age and in total."""
    if "forecast" in reading.present:
        last = pl.col("return_year").filter(FISH.is_not_null()).max().over("stock")
        rows = rows.filter(pl.col("return_year") <= last)
    if not rows["age"].count():
        return rows
    if not (is_wide(reading.plan) or "brood_year" in reading.present):
        return rows
    parts = [rows]
    if "all_ages" in reading.present:
        parts.append(as_totals(rows, "all_ages"))
    if "run" in reading.present:
        parts.append(as_totals(rows, "run").with_columns(quantity=None))
    cells = pl.concat(parts, how="vertical_relaxed")
    return without_placeholders(reading, cells, is_brood=False)


def _of_broods(rows: pl.DataFrame, reading: Reading) -> Tables:
    """Return a brood table's fish at each age, under the years in which they came back."""
    present = reading.present
    if not rows["age"].count() or not present & {"fish", "share"}:
        return {}
    if "share" in present:
        if not present & {"recruits", "fish"}:
            raise reading.sheet.refusal("shares of a brood give returns only beside its recruits")
        reading.tell("The fish at each age are its share of the brood's recruits")
        rows = rows.with_columns(fish=pl.col("share") * pl.coalesce("recruits", "fish"))
    _check_against_recruits(rows, reading)
    reading.tell("Return year = brood year + age")
    counts = without_placeholders(reading, rows.drop_nulls("age"), is_brood=True)
    return _shared_out(counts, reading)


def _check_against_recruits(rows: pl.DataFrame, reading: Reading) -> None:
    """Warn of broods whose ages do not add up, as when an age's heading was not understood."""
    stated = pl.coalesce("recruits", "all_ages", pl.when(AGE.is_null()).then(FISH))
    broods = rows.group_by("stock", "brood_year").agg(
        FISH.filter(AGE.is_not_null()).sum(), stated=stated.max()
    )
    off = broods.filter(
        (FISH - pl.col("stated")).abs() > 0.1 * FISH, FISH > 0, pl.col("stated") > 0
    )
    if is_wide(reading.plan):
        for role in ("recruits", "all_ages"):
            for heading in reading.plan.headings_for(role):
                reading.tell(f"{heading} is read as the recruits of each brood")
    if len(off) > 0:
        reading.warn(
            f"the ages of {len(off):,} broods, from {off['brood_year'].sort()[0]}, add up to "
            "over 10% more or less than their recruits. The ages were loaded."
        )
