"""A yearly record."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from forecasting.arrays import Floats, Ints


@dataclass(frozen=True)
class Series:
    """Values by return year, in order. A year without an observation is absent.

    `known_ahead` marks what is measured before the return that it is filed under, such as the
    cohort's jacks or February's salinity, so that the forecast year's own value may be used.
    """

    years: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    values: Floats = field(default_factory=lambda: np.empty(0))
    known_ahead: bool = False

    def __len__(self) -> int:
        return len(self.years)

    def known_before(self, year: int) -> Self:
        """The part that was known before the return of `year` began."""
        end = self.years.searchsorted(year + self.known_ahead)
        return type(self)(self.years[:end], self.values[:end], self.known_ahead)

    def get(self, year: int) -> float | None:
        return next(iter(self.values[self.years == year].tolist()), None)

    def at(self, years: Ints) -> Floats:
        """The values of these years, NaN where there is none."""
        by_year = dict(zip(self.years.tolist(), self.values.tolist(), strict=True))
        return np.array([by_year.get(year, np.nan) for year in years.tolist()], dtype=float)
