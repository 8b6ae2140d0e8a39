"""The order in which a table is reshaped. Each step leaves alone a table that it does not fit."""

from collections.abc import Mapping, Sequence

from schemas.catalog import INPUTS
from schemas.counts import DAILY_COUNTS
from schemas.outside import OUTSIDE_FORECASTS
from schemas.results import QUANTILE_COLUMNS
from warehouse.formats.reader import Reader
from warehouse.reading.columns import candidates, lacking, supplied_to
from warehouse.reading.options import ReadOptions
from warehouse.reading.reshaping.by_age import with_ages
from warehouse.reading.reshaping.by_day import with_dates
from warehouse.reading.reshaping.daily_counts import as_counts
from warehouse.reading.reshaping.query import queried
from warehouse.reading.reshaping.wide import by_group, lengthened, upright
from warehouse.reading.sheet import Sheet
from warehouse.reading.words import header_key, meaning_of

_YEARS = ("year", "return_year", "brood_year")


def reshaped(
    sheet: Sheet, readers: Sequence[Reader], options: ReadOptions
) -> tuple[Sheet, Sequence[Reader]]:
    """With the readers that it may then be for: one alone, if an agency's format knew it."""
    sheet = _mapped(queried(sheet, options), options.map)
    plain = [reader for reader in readers if not reader.reshape]
    if not options.wide:
        for reader in readers:
            if reader.reshape and (own := reader.reshape(sheet, options)):
                return own, [reader]
        if any(
            _is_whole(sheet, reader, options) for reader in plain if reader.layout not in INPUTS
        ):
            return sheet, plain
    # Beside a forecast, p10 and p90 are quantiles and no proportions at age.
    if {*QUANTILE_COLUMNS} & {*sheet.keys} and "forecast" in candidates(sheet, OUTSIDE_FORECASTS):
        return sheet, plain
    daily = with_dates(sheet, options)
    if options.wide and not (daily.is_stacked or "age" in map(header_key, options.wide)):
        is_dated = "date" in daily.keys and meaning_of(next(iter(options.wide))) in _YEARS
        daily = (
            daily
            if is_dated and daily is not sheet
            else lengthened(daily, options.wide, options.table)
        )
    if "date" in daily.keys and not any(meaning_of(h.name) in _YEARS for h in daily.headings):
        return as_counts(daily, options), plain
    if options.table == DAILY_COUNTS.name:
        return as_counts(daily, options), plain
    sheet = daily if options.wide else _mapped(upright(daily), options.map)
    sheet = with_ages(sheet, options)
    return sheet if sheet.is_stacked else by_group(sheet, options), plain


def _mapped(sheet: Sheet, mapped: Mapping[str, str]) -> Sheet:
    """A heading is known by all its rows, or by the lowest."""
    ours = {header_key(theirs): name for theirs, name in mapped.items()}
    names = {
        place: ours[key]
        for place, heading in enumerate(sheet.headings)
        for key in map(header_key, (heading.text, heading.label))
        if key in ours and heading.place is not None
    }
    return sheet.renamed(names)


def _is_whole(sheet: Sheet, reader: Reader, options: ReadOptions) -> bool:
    """But for the names that --set gives."""
    present = {"stock", "fishery", *candidates(sheet, reader.layout)}
    return not lacking(reader.layout, present | supplied_to(reader.layout, options.set).keys())
