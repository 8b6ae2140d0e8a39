"""Jacks, which the warehouse files under the year in which their cohort's adults return."""

from collections.abc import Mapping

import polars as pl

from schemas.annual import MARINE_SURVIVAL
from schemas.table import Table
from warehouse.formats.yearly.reading import Reading
from warehouse.reading.options import quoted
from warehouse.reading.sheet import Heading

_JACKS, _YEAR = pl.col("jacks"), pl.col("return_year")
_MIN_YEARS, _CLEAR_LEAD = 8, 0.4


def filing_of(headings: Mapping[str, Heading], wanted: Table | None) -> str:
    """Our own layout has a row for each cohort. Other tables mostly have one for each year."""
    year, jacks = headings.get("return_year"), headings.get("jacks")
    is_ours = (year and year.text == "return_year") or (
        jacks and jacks.named and jacks.place is not None
    )
    is_cohort = is_ours or headings.keys() & {"smolts", "survival"} or wanted == MARINE_SURVIVAL
    written = {heading.text for heading in headings.values()}
    return (
        "cohort" if is_cohort else "likely" if {"stock", "jacks", "adults"} <= written else "open"
    )


def are_by_cohort(reading: Reading, years: pl.DataFrame) -> bool:
    """`years` has a row for each stock and year, with its `jacks` and its adults as `fish`."""
    label = reading.headings["jacks"].label if "jacks" in reading.headings else "jacks"
    if "jacks" not in reading.present:
        return "jacks_counted" not in reading.present
    lead = _lead_of_same_row(years)
    last = years.filter(_JACKS.is_not_null()).filter(_YEAR.max().over("stock") == _YEAR)
    is_ahead = len(last) > 0 and last["fish"].is_null().all() and years["fish"].count() > 0
    if (
        reading.jacks == "cohort"
        or ((is_ahead or reading.jacks == "likely") and lead > -_CLEAR_LEAD)
        or lead > _CLEAR_LEAD
    ):
        other = f"--map {quoted(f'{label}=jacks_counted')}"
        if lead < -_CLEAR_LEAD:
            reading.warn(
                "each row's jacks foretell the next row's adults, and not its own. If they are "
                f"in the year counted, undo this load and add {other}."
            )
        reading.tell(f"Jacks are of the same cohort as their row's adults; if not, add {other}")
        return True
    other = f"--map {quoted(f'{label}=jacks')}"
    reading.tell(
        f"Jacks were counted in their row's year, and inform the next; if not, add {other}"
    )
    return False


def _lead_of_same_row(years: pl.DataFrame) -> float:
    """How much better the adults follow their own row's jacks than the row before's, by the
    correlation of their yearly changes."""
    logs = years.sort("stock", "return_year").select(
        "stock", (pl.col("fish", "jacks") + 1).log().diff().over("stock")
    )
    logs = logs.with_columns(before=_JACKS.shift().over("stock")).drop_nulls()
    if len(logs) < _MIN_YEARS:
        return 0
    lead = pl.corr("fish", "jacks") - pl.corr("fish", "before")
    return float(logs.select(lead.fill_nan(0)).item())
