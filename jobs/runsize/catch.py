"""A stock's daily catch: the sites that are harvest, and the years in which it is known."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from forecasting.arrays import Ints
from forecasting.runsize.cpue import Season
from forecasting.runsize.daily_series import Sites
from forecasting.series import Series

# A loaded run that is this many times the count shows that fish were caught.
_TIMES_THE_COUNT = 1.05


@dataclass(frozen=True)
class Catch:
    """The sites that are harvest. Unless `is_stated`, their names or settings imply it.

    `row_days` has the days with a row, by year and then by site. `other_sites` have counts that
    the settings leave out of the run.
    """

    sites: Sequence[str] = ()
    is_stated: bool = False
    row_days: Mapping[int, Mapping[str, Ints]] = field(default_factory=dict)
    other_sites: Sequence[str] = ()

    def unknown_years(self, seasons: Sequence[Sites], runs: Series) -> list[int]:
        """Return the years that have no catch rows, and yet cannot be taken to have had no catch.

        Either the loaded run is more than the count, or there is none and the catch's record
        begins later.
        """
        first_year = min(self.row_days, default=np.inf)

        def is_unknown(season: Sites) -> bool:
            run = runs.get(season.year)
            if run is None:
                return self.is_stated and season.year < first_year
            return run > _TIMES_THE_COUNT * season.total.final

        if not self.sites:
            return []
        return [
            each.year for each in seasons if each.year not in self.row_days and is_unknown(each)
        ]


def catch_of(rows: pl.DataFrame, sites: Sequence[str], is_stated: bool) -> Catch:
    """Return the catch whose rows, at these sites, are given."""
    row_days: dict[int, dict[str, Ints]] = {}
    for (year, site), its_rows in rows.group_by("year", "source", maintain_order=True):
        row_days.setdefault(year, {})[site] = its_rows["day"].to_numpy()
    return Catch(sites, is_stated, row_days)


def with_catch(counts: Sequence[Sites], rows: pl.DataFrame, sites: Collection[str]) -> list[Sites]:
    """Return the seasons with the catch in these rows added. A day without a row had none."""
    by_year = {season.year: season for season in counts}
    seasons = []
    for year in sorted({*by_year, *rows["year"].unique()}):
        count, of_year = by_year.get(year, Sites(year, {})), rows.filter(year=year)
        reported = np.append(count.days, of_year["day"].to_numpy())
        days = np.arange(reported.min(), reported.max() + 1)
        by_site = dict(count.by_site)
        for site in sites:
            at_site, fish = of_year.filter(source=site), np.zeros(len(days))
            fish[at_site["day"].to_numpy() - days[0]] = at_site["value"].to_numpy()
            by_site[site] = Season(year, days, fish)
        seasons.append(Sites(year, by_site))
    return seasons
