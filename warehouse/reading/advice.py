"""The options that may mend a refusal. Each says when it is right, and none drops a count."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TYPE_CHECKING

import polars as pl

from schemas.catalog import INPUTS
from warehouse.errors import Fault, Remedy
from warehouse.reading.cells.grid import letters
from warehouse.reading.columns import headings_of
from warehouse.reading.options import ReadOptions
from warehouse.reading.sheet import Sheet
from warehouse.reading.words import is_summary, is_time, meaning_of, year_in

if TYPE_CHECKING:
    from warehouse.reading.meanings import Meanings

_NAMES = ("stock", "fishery", "station", "covariate", "source", "site")
_KINDS = {"fish": "total return", "spawners": "escapement"}
_MOST_COLUMNS_OFFERED = 3


def tables(names: Sequence[str]) -> Iterator[Remedy]:
    return (Remedy(f"For {name}", {"table": name}) for name in names)


def for_lack(sheet: Sheet, absent: Sequence[str], options: ReadOptions) -> list[Remedy]:
    """For the first thing that is wanting: the time, then the figures, then the names."""
    ours = {key for table in INPUTS for key in headings_of(table)}
    unknown = [
        place
        for place, heading in enumerate(sheet.headings)
        if sheet.keys[place] not in ours and not heading.named and len(sheet.written(place))
    ]
    words = [
        place
        for place in unknown
        if not sheet.holds_numbers(place) and not is_time(sheet.headings[place].name)
    ]
    figures = [
        place
        for place in unknown
        if sheet.holds_numbers(place) and not is_time(sheet.headings[place].name)
    ]
    if set(absent) <= set(_NAMES):
        return list(_for_names(sheet, absent, words))
    if "date" in sheet.keys:
        return list(_for_days(sheet, options))
    if "day" in sheet.keys and "month" not in sheet.keys:
        return [Remedy("If day 1 is 1 January", {"map": {"day": "day_of_year"}})]
    if not any(is_time(heading.name) for heading in sheet.headings):
        return list(_for_years(sheet, unknown, options))
    return list(_for_counts(sheet, figures, options))


def _for_names(sheet: Sheet, absent: Sequence[str], words: Sequence[int]) -> Iterator[Remedy]:
    """A column of several names must not be passed over for one name."""
    name = absent[0]
    several = [place for place in words if sheet.written(place).n_unique() > 1]
    for place in (several or words)[:2]:
        label = sheet.headings[place].label
        yield Remedy(f"If {label} is the {name}", {"map": {label: name}})
    yield Remedy(f"With the name of its {name}", {"set": {name: "NAME"}})


def _for_days(sheet: Sheet, options: ReadOptions) -> Iterator[Remedy]:
    labels = [h.label for i, h in enumerate(sheet.headings) if h.text and sheet.figures(i).count()]
    others = "(?i)cum|to.?date|running|temp|flow|date|day|week|month|year|effort"
    labels = [label for label in labels if not re.search(others, label)]
    name, kind = ("fish", "count") if options.table == "daily_counts" else ("cpue", "index")
    if len(labels) > 1 and not options.wide:
        yield Remedy(f"If each column is a stock's daily {kind}", {"wide": {"stock": name}})
    for label in labels[: _MOST_COLUMNS_OFFERED - 1]:
        yield Remedy(f"If {label} is the daily {kind}", {"map": {label: name}})


def _for_years(sheet: Sheet, unknown: Sequence[int], options: ReadOptions) -> Iterator[Remedy]:
    if sum(bool(year_in(heading.text)) for heading in sheet.headings) > 1 and not options.wide:
        for name, kind in _KINDS.items():
            yield Remedy(f"If the cells are each year's {kind}", {"wide": {"return_year": name}})
        return
    for place in unknown:
        if all(map(year_in, sheet.written(place).unique())):
            label = sheet.headings[place].label
            if re.search("(?i)smolt|migrat|release|entry|ocean", label):
                query = f'SELECT *, "{label}" + 1 AS return_year FROM file'
                yield Remedy("If the adults return a year later, as coho do", {"sql": query})
                return
            yield Remedy(f"If {label} is the year of the return", {"map": {label: "return_year"}})
            yield Remedy(f"If {label} is the brood year", {"map": {label: "brood_year"}})
            return


def _for_counts(sheet: Sheet, figures: Sequence[int], options: ReadOptions) -> Iterator[Remedy]:
    meanings = [meaning_of(heading.name) for heading in sheet.headings]
    is_brood = "brood_year" in meanings and not {"year", "return_year"} & set(meanings)
    if (
        is_brood
        and {"smolts", "jacks", "survival", "marinesurvival"} & set(sheet.keys)
        and not options.sql
    ):
        year = sheet.headings[meanings.index("brood_year")].label
        year = year if year.isidentifier() and year.lower() != "by" else f'"{year}"'
        query = f"SELECT *, {year} + 3 AS return_year FROM file"
        yield Remedy("If the adults return at age 3", {"sql": query})
        return
    kinds = {"recruits": "recruits of its brood"} if is_brood else _KINDS
    kinds = {"spawners": "escapement"} if options.table == "escapements" else kinds
    offered = [
        i for i in figures if meanings[i] not in ("catch", "productivity", "jacks", "recruits")
    ]
    labels = [sheet.headings[place].label for place in offered]
    has_stock = "stock" in meanings or "place" in meanings or "stock" in options.set
    is_wide = sum(not is_summary(label) for label in labels) > 1 and not (has_stock or options.wide)
    if is_wide:
        for name, kind in kinds.items():
            yield Remedy(f"If each column is a stock's {kind}", {"wide": {"stock": name}})
        return
    for label in sorted(labels, key=lambda label: not is_summary(label))[:_MOST_COLUMNS_OFFERED]:
        for name, kind in kinds.items():
            yield Remedy(f"If {label} is the {kind}", {"map": {label: name}})


def for_cells(
    text: pl.DataFrame, rows: pl.DataFrame, meanings: "Meanings", faults: Sequence[Fault]
) -> Iterator[Remedy]:
    causes, sheet = " ".join(fault.cause for fault in faults), meanings.sheet
    if "cpue" in meanings.places and (rows["cpue"] < 0).any():
        yield Remedy("If they are net counts at a dam or weir", {"table": "daily_counts"})
    if "--decimal" in causes:
        yield Remedy("If a point marks decimals", {"decimal": "point"})
        yield Remedy("If a comma marks decimals", {"decimal": "comma"})
    if "--date-order" in causes:
        yield Remedy("If the month comes first", {"date_order": "mdy"})
        yield Remedy("If the day comes first", {"date_order": "dmy"})
    for name in meanings.places:
        column, written, value = meanings.reader.layout.column(name), text[name], rows[name]
        if column.dtype == pl.Float64:
            yield from _for_figures(name, column.unit, written, value)
        elif name == "date" and written.str.contains(r"^\w{1,9}[-/ ]\w{1,9}$").all():
            yield Remedy(
                f"If its dates are of {date.today().year}",
                {"set": {"year": str(date.today().year)}},
            )
        elif is_time(name) and value.null_count() and value[0] is not None and sheet.header.line:
            line = text["line"].filter(value.is_null()).min()
            is_end = (
                value.is_null().is_sorted()
                or written.filter(value.is_null())[:1].str.contains(r"^\D+$").any()
            )
            if isinstance(line, int) and is_end and "--date-order" not in causes:
                area = f"A1:{letters(len(sheet.header.cells) - 1)}{line - 1}"
                yield Remedy(
                    f"If the table ends at line {line - 1} (load any below it by its own range)",
                    {"range": area},
                )


def _for_figures(
    name: str, unit: str | None, written: pl.Series, value: pl.Series
) -> Iterator[Remedy]:
    is_mark = value.is_null() & ~written.str.contains(r"\d|^#") | written.str.contains(
        r"^-(1|9+)([.,]0+)?$"
    )
    if (
        unit in ("fish", "proportion")
        and 0 < len(marks := written.filter(is_mark).unique().sort()) <= 3
    ):
        listed = " or ".join(f'"{mark}"' for mark in marks)
        yield Remedy(f"If {listed} means not known", {"missing": tuple(marks)})
    if (
        unit == "proportion"
        and 2 * int((value > 1).sum()) >= value.count() > 0
        and (value <= 100).all()
    ):
        yield Remedy(f"If {name} is in per cent", {"scale": {name: 0.01}})
