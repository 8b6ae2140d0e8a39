"""Daily tables: dates in pieces or without a year, a column for each year, and a count's names."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from schemas.counts import DAILY_COUNTS
from warehouse.errors import Remedy
from warehouse.reading.guessing.draft import Column, Draft
from warehouse.reading.guessing.words import meaning_of
from warehouse.reading.notations.dates import read_dates
from warehouse.reading.notations.labels import header_key, year_in
from warehouse.reading.options import ReadOptions

_PIECES = {
    "date": "date|monthday|mmdd",
    "month": "month|mon|mo|mois",
    "day": "day|dayofmonth|jour",
    "day_of_year": "dayofyear|doy|julian(day|date)?|jday|jdate|yday|ordinal(day|date)",
}
_MEASURES = {
    "cpue": "(daily)?(count|cpue|index|passage|escapement)|daily(total)?",
    "catch": "(daily)?catch",
    "effort": "(daily)?effort",
}
_CUMULATIVE = re.compile(r"(?i)\bcum|to.?date|running|season")
# Under --table daily_counts, the first pattern that fits a heading serves a column that is absent.
_OTHER_NAMES = {
    "site": ("fishery", "(site|weir|dam|tower|sonar|project|station|location)(name)?"),
    "fish": ("count|cpue", "(daily|net)?(count|passage|escapement|catch|adults?)|daily(total)?"),
}
_YEARS = ("year", "return_year")


def find_dates(draft: Draft) -> None:
    """Find the pieces of a daily table's dates. Any other table is left as it is."""
    pieces = _columns_like(draft, _PIECES)
    if not pieces.keys() & {"date", "day", "day_of_year"}:
        return
    years = [column for column in draft.columns if column.meaning in _YEARS]
    has_whole_dates = "date" in pieces and _has_whole_dates(pieces["date"])
    by_year = {} if years else _year_columns(draft, has_whole_dates)
    if by_year:
        if _take_day(draft, pieces):
            _take_years(draft, by_year)
        return
    _name_measure(draft)
    is_year_given = "year" in draft.options.set
    if not has_whole_dates and (years or is_year_given) and _take_day(draft, pieces):
        draft.pieces |= dict.fromkeys(years[:1], "year")


def _has_whole_dates(column: Column) -> bool:
    dates, ambiguous = read_dates(column.written.head(100), None)
    return bool(dates or ambiguous)


def _columns_like(draft: Draft, patterns: Mapping[str, str]) -> dict[str, Column]:
    """Return the last column whose heading fits each pattern, or one that --map names."""
    found = {}
    for column in sorted(draft.columns, key=lambda column: column.named is not None):
        for name, pattern in patterns.items():
            if re.fullmatch(pattern, column.key):
                found[name] = column
    return found


def _name_measure(draft: Draft) -> None:
    """Take a heading such as "Daily Count" for the index, if the table has none of ours."""
    if not {"cpue", "count", "catch", "fish", "escapement"} & draft.header_keys:
        for name, column in _columns_like(draft, {"cpue": _MEASURES["cpue"]}).items():
            column.named = name


def _take_day(draft: Draft, pieces: Mapping[str, Column]) -> bool:
    """Note the columns that give the day in its year, and return whether there are any."""
    roles = _roles_of_day(pieces)
    for column, role in roles.items():
        if role == "day_of_year":
            draft.tell(f"{column.id} is the day of the year")
    if roles:
        draft.pieces |= roles
        draft.derived.add("date")
        draft.set_aside(pieces.values())
    return bool(roles)


def _roles_of_day(pieces: Mapping[str, Column]) -> dict[Column, str]:
    if "day_of_year" in pieces and pieces["day_of_year"].mapped_by:
        return {pieces["day_of_year"]: "day_of_year"}
    if {"month", "day"} <= pieces.keys() and pieces["day"].holds_numbers:
        return {pieces["month"]: "month", pieces["day"]: "day"}
    for name in ("date", "day"):
        if name in pieces and not pieces[name].holds_numbers:
            return {pieces[name]: "month_day"}
    if "day_of_year" in pieces:
        return {pieces["day_of_year"]: "day_of_year"}
    for name, column in pieces.items():
        figures = column.figures.drop_nulls()
        if name == "date" and (figures > 10_000).all():
            return {column: "month_day"}
        # Days that begin low may be those of a month or a season.
        if name == "day" and figures.is_between(32, 366).all():
            return {column: "day_of_year"}
    return {}


def _year_columns(draft: Draft, has_whole_dates: bool) -> dict[int, dict[str, Column]]:
    """Return the columns of each year's measures. Totals to date count only under --cumulative."""
    options = draft.options
    filled = next((name for key, name in options.wide.items() if meaning_of(key) in _YEARS), None)
    only_mapped = not filled and any(c.named and year_in(c.heading.full) for c in draft.columns)
    found: dict[int, dict[str, Column]] = {}
    for column in draft.columns:
        year = year_in(column.text) or year_in(column.group)
        if not year or (only_mapped and not column.named):
            continue
        if _CUMULATIVE.search(column.text) and not options.cumulative:
            continue
        if measure := column.named or _measure_under(column, filled):
            # A season such as 2019-20 begins in its first year.
            if first := re.search(r"\d{4}", column.heading.full):
                year = int(first[0])
            found.setdefault(year, {}).setdefault(measure, column)
    columns = [column for own in found.values() for column in own.values()]
    if has_whole_dates and len(found) == 1 and not any(_measure_under(c, filled) for c in columns):
        return {}  # The year in a heading such as "Adults since 2011" is only a remark.
    return found


def _measure_under(column: Column, filled: str | None) -> str | None:
    """Return what the heading of one year's column measures. `filled` is what --wide says."""
    if _CUMULATIVE.search(column.text):
        return filled or "cpue"
    words = header_key(re.sub(r"^[xX](?=\d)|\d", "", column.text))
    measure = next((name for name, each in _MEASURES.items() if re.fullmatch(each, words)), None)
    if measure == "cpue" or words in ("", "y", "year"):
        return filled or "cpue"
    if measure:
        return measure
    return filled if filled and not column.group else None


def _take_years(draft: Draft, by_year: Mapping[int, Mapping[str, Column]]) -> None:
    for year, own in by_year.items():
        for measure, column in own.items():
            column.named, column.values = measure, {"year": str(year)}
    draft.tell("Each column's year is that of its dates")
    _check_not_cumulative(draft, [column for own in by_year.values() for column in own.values()])


def _check_not_cumulative(draft: Draft, columns: Sequence[Column]) -> None:
    figures = [column.figures.drop_nulls() for column in columns]
    series = [each for each in figures if each.n_unique() > 7]
    if draft.options.cumulative or not series or not all(each.is_sorted() for each in series):
        return
    cause = "every year's figures only rise, like totals to date"
    if draft.options.wide:
        draft.warn(f"{cause}, and were loaded as daily ones.")
    else:
        draft.doubt(
            cause,
            Remedy("If they are totals to date", {"cumulative": True}),
            Remedy("If they are daily after all", {"wide": {"year": "cpue"}}),
        )


def is_count_at_a_site(draft: Draft) -> bool:
    """Return whether --set site shows that a daily `count` is of all the fish, and is no index."""
    options = draft.options
    is_of_a_fishery = "fishery" in (*options.set, *draft.header_keys)
    is_daily_count = {"date", "count"} <= draft.header_keys
    return not options.table and "site" in options.set and is_daily_count and not is_of_a_fishery


def is_catch_beside_escapement(draft: Draft) -> bool:
    """Return whether it is a daily table of the two, and no option says how else to read it."""
    options = draft.options
    keys = {*draft.header_keys, *options.set}
    is_told = options.wide or options.map or options.table not in (None, DAILY_COUNTS.name)
    is_of_a_site = bool(keys & {"site", "fishery", "effort", "cpue", "fish"})
    has_dates = "date" in draft.header_keys or "date" in draft.derived
    return has_dates and len(_catch_and_escapement(draft)) == 2 and not (is_told or is_of_a_site)


def name_two_sites(draft: Draft) -> None:
    for site, column in _catch_and_escapement(draft).items():
        column.named, column.values = "fish", {"site": site}


def _catch_and_escapement(draft: Draft) -> dict[str, Column]:
    patterns = {"Catch": "(daily)?(catch|harvest)", "Escapement": "(daily)?(escapement|esc)"}
    return {
        site: column
        for site, pattern in patterns.items()
        for column in draft.columns
        if re.fullmatch(pattern, column.key)
    }


def name_counts(draft: Draft) -> None:
    """Name the columns of a daily count.

    A test fishery's headings serve too, so that a file can move from that table to this.
    """
    options = draft.options
    if options.cumulative and "fish" not in draft.header_keys:
        for column in draft.columns:
            if re.search("^cum|todate", column.key):
                column.named = "fish"
    for name, patterns in _OTHER_NAMES.items():
        for pattern in patterns:
            if name in (*draft.header_keys, *options.set):
                break
            for column in draft.columns:
                if re.fullmatch(pattern, column.key):
                    column.named = name
                column.values = {
                    name if re.fullmatch(pattern, key) else key: value
                    for key, value in column.values.items()
                }


def with_site(options: ReadOptions) -> ReadOptions:
    """For a daily count, take --set fishery as --set site."""
    if options.table != DAILY_COUNTS.name or "fishery" not in options.set or "site" in options.set:
        return options
    return replace(
        options, set={"site" if k == "fishery" else k: v for k, v in options.set.items()}
    )
