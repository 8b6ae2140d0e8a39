"""What an analyst should be told of a stock's daily counts."""

from collections.abc import Iterator, Sequence

import numpy as np

from forecasting.runsize.daily_series import Sites
from forecasting.runsize.peaks import troughs
from jobs.runsize.records import DailyRecord
from jobs.shared.rows import listed
from warehouse.wording import day

_MAX_SHARE_FILLED = 0.1
# A day of the season is given its date in this year, which is not a leap year.
_ORDINARY_YEAR = 2001


def count_advisories(record: DailyRecord, whole: Sequence[Sites]) -> Iterator[str]:
    """Yield the messages. `whole` are the seasons that gave a total."""
    yield from _about_sites(record)
    yield from _about_missing_totals(record)
    yield from _about_filled_days(record)
    yield from _about_peaks(record, whole)
    yield from _about_unsampled_seasons(record, whole)


def _about_unsampled_seasons(record: DailyRecord, whole: Sequence[Sites]) -> Iterator[str]:
    mixture = record.mixture
    first_sampled = min((min(seasons) for seasons in mixture.by_source.values()), default=0)
    since = [season for season in whole if season.year >= first_sampled]
    if years := [season.year for season in since if not mixture.is_sampled_enough(season)]:
        yield (
            f"Its counts of {listed(years)} rest mostly on usual shares, for want of samples, and "
            "are not taken as its run."
        )


def _about_sites(record: DailyRecord) -> Iterator[str]:
    sites = sorted(
        {site for season in record.counts for site in season.by_site} - set(record.catch.sites)
    )
    if len(sites) > 1 and not record.settings.sites:
        yield (
            f"Its counts at {' and '.join(sites)} are added up. That is wrong if the same fish "
            "pass more than one. Name those to add in the setting `sites`."
        )
    for site in sites:
        first = min(season.year for season in record.counts if site in season.by_site)
        if first > record.counts[0].year:
            yield f"Its totals lack {site} before {first}. Consider excluding the earlier years."


def _about_missing_totals(record: DailyRecord) -> Iterator[str]:
    # A lone season has no other to be judged by, so it is not said to lack anything.
    if len(record.totals) == 1:
        return
    years = [each.season.year for each in record.totals if each.is_over and not each.is_whole]
    latest = record.counts[-1]
    if earlier := [year for year in years if year != latest.year]:
        yield f"The counts of {listed(earlier)} miss too much of the run to give a total."
    if latest.year in years:
        first, last = map(day, record.calendar.dates(latest.year, latest.days[[0, -1]]))
        yield (
            f"Its counts of {latest.year} cover only {first} to {last}, so that year has no total "
            "yet."
        )


def _about_filled_days(record: DailyRecord) -> Iterator[str]:
    shares_filled = [
        1 - season.reported_in_all / season.total.final
        for season in record.counts
        if season.total.final > 0
    ]
    if shares_filled and np.median(shares_filled) > _MAX_SHARE_FILLED:
        yield (
            f"In a usual season, {np.median(shares_filled):.0%} of its fish are filled in for days "
            "without a count. If those had no fish, name the site in `zero_when_absent`."
        )


def _about_peaks(record: DailyRecord, whole: Sequence[Sites]) -> Iterator[str]:
    if record.settings.season_end:
        return
    if days := troughs([season.total for season in whole]):
        dates = " and ".join(map(day, record.calendar.dates(_ORDINARY_YEAR, np.array(days))))
        yield (
            f"Its counts have {len(days) + 1} peaks, parted about {dates}. If those are separate "
            "runs, make each a stock, by the settings `counts_of`, `season_start` and `season_end`."
        )
