"""What a pre-season model may know, and how it is cut at a forecast date."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from forecasting.arrays import Floats
from forecasting.scales import Scale
from forecasting.series import Series


@dataclass(frozen=True)
class Indicator:
    """Another stock's survival, and the mean and variance of the logit of each year's forecast."""

    observed: Series = field(default_factory=Series)
    forecast: Series = field(default_factory=Series)
    variance: Series = field(default_factory=Series)

    def known_before(self, year: int) -> Self:
        parts = (self.observed, self.forecast, self.variance)
        return type(self)(*(series.known_before(year) for series in parts))


@dataclass(frozen=True)
class History:
    """The series to forecast, and whatever else might help.

    `returns_by_age` were observed, while `age_shares` may be assumed. `regional` is the common year
    effect of the stock's region, on the scale of the model.
    """

    target: Series
    scale: Scale
    species: str | None = None
    spawners: Series = field(default_factory=Series)
    smolts: Series = field(default_factory=Series)
    jacks: Series = field(default_factory=Series)
    regional: Series = field(default_factory=Series)
    returns_by_age: Mapping[int, Series] = field(default_factory=dict)
    age_shares: Mapping[int, Series] = field(default_factory=dict)
    covariates: Mapping[str, Series] = field(default_factory=dict)
    indicator: Indicator | None = None

    def known_before(self, year: int) -> Self:
        """Cut every series at the forecast for `year`."""
        return type(self)(
            target=self.target.known_before(year),
            scale=self.scale,
            species=self.species,
            spawners=self.spawners.known_before(year),
            smolts=self.smolts.known_before(year),
            jacks=self.jacks.known_before(year),
            regional=self.regional.known_before(year),
            returns_by_age={age: s.known_before(year) for age, s in self.returns_by_age.items()},
            age_shares={age: s.known_before(year) for age, s in self.age_shares.items()},
            covariates={name: s.known_before(year) for name, s in self.covariates.items()},
            indicator=self.indicator and self.indicator.known_before(year),
        )

    @cached_property
    def z(self) -> Floats:
        """The target on its log or logit scale.

        A lone zero may be a poor survey, and counts as a poor year. Repeated zeros are believed.
        """
        values = self.scale.off_the_bounds(self.target.values)
        if (is_zero := self.target.values == 0).any():
            is_repeated = is_zero & (np.convolve(is_zero, np.ones(5))[2:-2] > 1)
            values = np.where(is_repeated, self.scale.next_to_nothing(self.target.values), values)
        return self.scale.forward(values)

    @cached_property
    def stand_in_note(self) -> str | None:
        """What `z` makes of the values that have no log or logit."""
        values, used = self.target.values, self.scale.back(self.z)
        notes = [
            f"counts {name} as {' or '.join(f'{v:g}' for v in np.unique(used[found]))}"
            for name, found in (
                ("zero", values == 0),
                ("1", (values == 1) & (self.scale is Scale.LOGIT)),
            )
            if found.any()
        ]
        return "; ".join(notes) or None
