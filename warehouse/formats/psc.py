"""Tag releases and recoveries in the Pacific Salmon Commission's formats 4.1 to 5.0 (RMIS)."""

import pandera.polars as pa
import polars as pl

from schemas.columns import calendar_year, fish_count, rows_where, stock_name
from schemas.table import Table, column
from schemas.tags import CWT_RECOVERIES, RELEASES
from warehouse.formats.reader import Reader, Tables
from warehouse.reading.options import ReadOptions
from warehouse.reading.sheet import Sheet


def _numbered(names: str) -> dict[int, str]:
    return dict(enumerate(names.split(", "), start=1))


_SPECIES = _numbered("chinook, coho, steelhead, sockeye, chum, pink")
_PLACES = _numbered("Alaska, British Columbia, Washington, Idaho, Oregon, California, High seas")
_GEARS = _numbered("troll, net, Aboriginal, sport, escapement, test, juvenile, fishery, other")
_LAST_WEEK = 54


class _Release(pa.DataFrameModel):
    record_code: str = column("T for a tagged release, N for an untagged one")
    tag_code_or_release_id: str = column("Tag code", code="tag")
    species: int = column("Species code")
    brood_year: int = calendar_year("Brood year")
    cwt_1st_mark_count: float = fish_count("Tagged fish with the first mark", nullable=True)
    cwt_2nd_mark_count: float = fish_count("Tagged fish with the second", optional=True)
    stock_location_name: str = column("Name of the stock", optional=True)
    stock_location_code: str = column("Its code", optional=True, code="positional")
    release_location_name: str = column("Where it was released", optional=True)
    stock: str = stock_name(optional=True)


def _releases(rows: pl.DataFrame) -> Tables:
    """A stock is named for its place and species, since one river may have several."""
    name = pl.coalesce("stock_location_name", "stock_location_code", "release_location_name")
    species = pl.col("species").replace_strict(_SPECIES, default="other")
    place = name.fill_null("Unnamed").str.replace(r"^[SRH]-", "").str.replace_all(r"\s+", " ")
    code = pl.col("tag_code_or_release_id")
    tagged = rows.filter(pl.col("record_code") != "N", ~code.str.starts_with("!")).with_columns(
        stock=pl.coalesce("stock", place + " " + species),
        tag_code=code,
        tagged=pl.sum_horizontal("cwt_1st_mark_count", "cwt_2nd_mark_count"),
        release_name=name,
    )
    return {RELEASES: tagged}


# A spreadsheet may have taken the date for a number.
_DATE = pl.col("recovery_date").str.replace_all(r"\.0$|[-/., ]", "")
_DIGITS = _DATE.str.len_bytes()
# The first day of a date that may be a month or a year.
_DAY = (_DATE + "0101").str.slice(0, 8).str.to_date("%Y%m%d", strict=False)


class _Recovery(pa.DataFrameModel):
    reporting_agency: str = column("Reporting agency")
    recovery_id: str = column("Its identifier of the record", code="positional")
    run_year: int = calendar_year("Run year")
    recovery_date: str = column("YYYYMMDD, YYYYMM or YYYY", nullable=True)
    fishery_code: int = column("Fishery code", also_called=("fishery",), ge=0, le=99)
    location_code: str = column(
        "Location", nullable=True, code="positional", also_called=("recovery_location_code",)
    )
    tag_status: int = column("Tag status")
    tag_code: str = column("Tag code", nullable=True, code="tag")
    sample_type: int = column("Sample type", nullable=True)
    estimated: float = fish_count(
        "Expansion", nullable=True, also_called=("estimated_number", "number_cwt_estimated")
    )

    @pa.dataframe_check(name="recovery_date", error="is not YYYYMMDD, YYYYMM or YYYY")
    @classmethod
    def _is_a_date(cls, data: pa.PolarsData) -> pl.LazyFrame:
        is_date = _DIGITS.is_in([4, 6, 8]) & _DAY.is_not_null()
        return rows_where(data, pl.col("recovery_date").is_null() | is_date)


def _week(day: pl.Expr) -> pl.Expr:
    """Weeks begin on Sunday, and the first holds 1 January. A day outside its run year, as in a
    winter fishery or a late escapement, takes the nearest week of that year."""
    new_year = pl.col("new_year")
    days = (day - new_year).dt.total_days() + new_year.dt.weekday() % 7
    return (days // 7 + 1).clip(1, _LAST_WEEK)


def _recoveries(rows: pl.DataFrame) -> Tables:
    """A fishery is named for its jurisdiction and gear, until the settings say otherwise."""
    place = pl.col("location_code").str.slice(0, 1).cast(pl.Int64, strict=False)
    gear = (pl.col("fishery_code") // 10).replace_strict(_GEARS, default="other")
    day, digits = pl.col("day"), pl.col("digits")
    dated = rows.with_columns(
        day=_DAY, digits=_DIGITS.fill_null(4), new_year=pl.date("run_year", 1, 1)
    )
    return {
        CWT_RECOVERIES: dated.with_columns(
            fishery=place.replace_strict(_PLACES, default="Unplaced") + " " + gear,
            year="run_year",
            recovery_date=_DATE,
            reporting_agency=pl.col("reporting_agency").str.to_uppercase(),
            week=pl.when(digits == 4).then(1).otherwise(_week(day)),
            last_week=pl.when(digits == 4)
            .then(_LAST_WEEK)
            .when(digits == 6)
            .then(_week(day.dt.month_end())),
            observed=1,
        )
    }


def _as_recoveries(sheet: Sheet, options: ReadOptions) -> Sheet | None:
    """Most of its headings are those of cwt_recoveries too, so it is known by one that is not."""
    return sheet if {"recoverylocationcode", "tagstatus"} <= set(sheet.keys) else None


RELEASE_READER = Reader(
    Table(_Release, "PSC releases"), RELEASES, _releases, names_other_columns=False
)
RECOVERY_READER = Reader(
    Table(_Recovery, "PSC recoveries"),
    CWT_RECOVERIES,
    _recoveries,
    _as_recoveries,
    names_other_columns=False,
)
