"""What a pre-season model may know, and how it is cut at a forecast date."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.preseason.cohorts import Cohorts, LifeHistory, Siblings, cohorts, pooled_younger
from forecasting.preseason.log_counts import (
    MAX_STRAYS,
    log_of_fish,
    sampling_floor,
    without_strays,
)
from forecasting.preseason.species import usual_ages
from forecasting.preseason.stock_recruit import BroodTable
from forecasting.scales import Scale
from forecasting.series import Series

Key = TypeVar("Key")
MAX_FOLD_BEYOND_RECORD = 10
_YEARS_TO_JUDGE_A_RANGE = 3
# A forecast that a model has itself set at the limit is not to pass it by rounding.
_ROUNDING_ERROR = 1e-9
_SHARE_OF_A_NEARLY_WHOLE_YEAR = 0.75
# In observations, before or after.
_REACH_OF_A_REPEATED_ZERO = 2


@dataclass(frozen=True)
class Indicator:
    """Another stock's survival, and the mean and variance of the logit of each year's forecast."""

    observed: Series = field(default_factory=Series)
    forecast: Series = field(default_factory=Series)
    variance: Series = field(default_factory=Series)

    def known_before(self, year: int) -> Self:
        return type(self)(
            observed=self.observed.known_before(year),
            forecast=self.forecast.known_before(year),
            variance=self.variance.known_before(year),
        )


@dataclass(frozen=True)
class History:
    """The series to forecast, and whatever else might help.

    `returns_by_age` were observed, and `life_histories` split them further, while `age_shares` may
    be assumed. `other_fish` are no part of the target, such as ages that do not count or another
    measure of the run. `juveniles` are those behind each age's return. `partly_aged` are the fish
    of years that lack some age, and so have no total. `smolt_share` is the part of each
    year's return that came from the smolts, where the stock has other fish too.

    `regional` is the common year effect of the stock's region, on the scale of the model.
    `borrowed` is the anomaly of its neighbours' younger fish, by the group that they predict.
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
    life_histories: Mapping[LifeHistory, Series] = field(default_factory=dict)
    other_fish: Mapping[int | LifeHistory, Series] = field(default_factory=dict)
    partly_aged: Mapping[int | LifeHistory, Series] = field(default_factory=dict)
    smolt_share: Series = field(default_factory=Series)
    juveniles: Mapping[int | None, Series] = field(default_factory=dict)
    borrowed: Mapping[int | str, Series] = field(default_factory=dict)
    covariates: Mapping[str, Series] = field(default_factory=dict)
    indicator: Indicator | None = None
    is_escapement: bool = False

    def known_before(self, year: int) -> Self:
        """Return the history with every series cut at the forecast for `year`."""

        def cut(by_key: Mapping[Key, Series]) -> dict[Key, Series]:
            return {key: series.known_before(year) for key, series in by_key.items()}

        return type(self)(
            target=self.target.known_before(year),
            scale=self.scale,
            species=self.species,
            spawners=self.spawners.known_before(year),
            smolts=self.smolts.known_before(year),
            jacks=self.jacks.known_before(year),
            regional=self.regional.known_before(year),
            returns_by_age=cut(self.returns_by_age),
            age_shares=cut(self.age_shares),
            life_histories=cut(self.life_histories),
            other_fish=cut(self.other_fish),
            partly_aged=cut(self.partly_aged),
            smolt_share=self.smolt_share.known_before(year),
            juveniles=cut(self.juveniles),
            borrowed=cut(self.borrowed),
            covariates=cut(self.covariates),
            indicator=self.indicator.known_before(year) if self.indicator else None,
            is_escapement=self.is_escapement,
        )

    @property
    def response(self) -> str:
        """The name of `z` in a regression's description."""
        return "ln(fish)" if self.scale is Scale.LOG else "logit(rate)"

    @cached_property
    def cohorts(self) -> Cohorts:
        return cohorts(
            self.returns_by_age,
            self.life_histories,
            self.other_fish,
            self.partly_aged,
            self.jacks,
            self.species,
        )

    @cached_property
    def usual_shares(self) -> Mapping[int, float]:
        """Each total age's mean share of the returns, or else equal shares of the usual ages."""
        sums = {age: float(shares.values.sum()) for age, shares in self.age_shares.items()}
        sums = {age: total for age, total in sums.items() if total > 0}
        weights = sums or dict.fromkeys(usual_ages(self.species), 1.0)
        return {age: weight / sum(weights.values()) for age, weight in weights.items()}

    @cached_property
    def known_shares(self) -> Mapping[int, float]:
        """Each total age's share of the fish, as counted or else as assumed. It may be empty."""
        counted = {age: float(fish.values.sum()) for age, fish in self.returns_by_age.items()}
        if any(counted.values()):
            return {age: fish / sum(counted.values()) for age, fish in counted.items() if fish}
        has_shares = any(shares.values.any() for shares in self.age_shares.values())
        return self.usual_shares if has_shares else {}

    @cached_property
    def nearly_whole_years(self) -> Series:
        """The estimated totals of the years that lack only a small part of their ages.

        The fish that were counted are divided by those ages' share of the earlier returns.
        """
        by_age = {age: fish for age, fish in self.partly_aged.items() if isinstance(age, int)}
        totals = {}
        for year in sorted({year for fish in by_age.values() for year in fish.years.tolist()}):
            counted = {age: fish.get(year) for age, fish in by_age.items()}
            usual = {
                age: float(fish.known_before(year).values.sum())
                for age, fish in self.returns_by_age.items()
            }
            ages = [age for age in usual if counted.get(age) is not None]
            share = sum(usual[age] for age in ages) / (sum(usual.values()) or 1)
            if share >= _SHARE_OF_A_NEARLY_WHOLE_YEAR:
                totals[year] = sum(counted[age] or 0 for age in ages) / share
        return Series.of(totals)

    @cached_property
    def completed(self) -> Self:
        """The history with those estimates in its target. They inform, and are never scored."""
        if not self.partly_aged or not len(self.nearly_whole_years):
            return self
        totals = self.nearly_whole_years.as_dict() | self.target.as_dict()
        return replace(self, target=Series.of(totals))

    @cached_property
    def broods(self) -> BroodTable:
        return BroodTable.of(self.target, self.spawners, self.age_shares)

    @cached_property
    def log_spawners(self) -> Series:
        return Series(self.spawners.years, log_of_fish(self.spawners.values))

    @cached_property
    def younger(self) -> Siblings:
        """The fish that predict the whole target: those of another measure, or else the jacks."""
        pooled = pooled_younger(self.other_fish)
        if len(pooled):
            return Siblings(pooled)
        return Siblings(self.jacks, are_jacks=True)

    def sampling_floor_in(self, years: Ints) -> Floats:
        """Return the least count of one age that means anything in each of these years' returns."""
        if self.scale is Scale.LOGIT or not len(self.target):
            return sampling_floor(np.zeros(len(years)), largest=0)
        return np.interp(years, self.target.years, self._sampling_floors)

    @cached_property
    def _sampling_floors(self) -> Floats:
        return sampling_floor(self.target.values, self.target.values.max())

    @cached_property
    def z(self) -> Floats:
        """The target on its log or logit scale (equation 1 of docs/methods/ensemble.md).

        A lone zero may be a poor survey, and counts as a poor year. Repeated zeros are believed.
        """
        seen = without_strays(self.target.values)
        values = self.scale.off_the_bounds(seen)
        is_zero = seen == 0
        if is_zero.any():
            values = np.where(_is_repeated(is_zero), self.scale.next_to_nothing(seen), values)
        return self.scale.forward(values)

    @cached_property
    def transformed(self) -> Series:
        """`z`, with its years."""
        return Series(self.target.years, self.z)

    def z_of_next(self, year: int, value: float) -> float:
        """Return the `z` that a later year's value will have once it joins the record."""
        if value > MAX_STRAYS:
            # Only a count can be so large, and it needs no substitute.
            return float(np.log(value))
        target = Series(np.append(self.target.years, year), np.append(self.target.values, value))
        return float(History(target, self.scale).z[-1])

    @cached_property
    def plausible_range(self) -> tuple[float, float]:
        """The lowest and highest medians that can be believed, in natural units."""
        if len(self.target) < _YEARS_TO_JUDGE_A_RANGE:
            return 0, np.inf
        margin = np.log(MAX_FOLD_BEYOND_RECORD) + _ROUNDING_ERROR
        low, high = self.scale.back(np.array([self.z.min() - margin, self.z.max() + margin]))
        return float(low), float(high)

    @cached_property
    def substitution_note(self) -> str | None:
        """A note of what `z` puts in place of the values that have no log or logit."""
        values = self.target.values
        if values.min(initial=np.inf) > MAX_STRAYS:
            return None
        is_replaced = {"zero": values == 0, "one or two fish": values > without_strays(values)}
        if self.scale is Scale.LOGIT:
            is_replaced["1"] = values == 1
        used = self.scale.back(self.z)
        notes = []
        for name, where in is_replaced.items():
            if where.any():
                substitutes = " or ".join(map(_in_figures, np.unique(used[where])))
                notes.append(f"counts {name} as {substitutes}")
        return "; ".join(notes) or None


def _in_figures(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:g}"


def _is_repeated(is_zero: Bools) -> Bools:
    """Return which observations are zeros with another zero close by."""
    reach = _REACH_OF_A_REPEATED_ZERO
    zeros_in_reach = np.convolve(is_zero, np.ones(2 * reach + 1))[reach:-reach]
    return is_zero & (zeros_in_reach > 1)
