"""The age classes of a return, each paired with its own cohort's fish of the year before."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forecasting.series import Series

# A class with less of the fish than this is not modelled.
_RARE = 0.005
_YEARS_OF_LIFE_HISTORIES = 8
# Jacks that follow the youngest age of the year before this closely are those same fish.
_SAME_FISH = 0.9
_YEARS_THAT_SHOW_IT = 4


class LifeHistory(NamedTuple):
    """Winters in fresh water and at sea."""

    freshwater: int
    ocean: int

    @property
    def age(self) -> int:
        return self.freshwater + self.ocean + 1


ByAge = Mapping[int, Series]
ByLifeHistory = Mapping[LifeHistory, Series]
ByEither = Mapping[int | LifeHistory, Series]


@dataclass(frozen=True)
class AgeClass:
    """`younger` are its siblings, filed under the year after they came back. It may be empty."""

    name: str
    age: int
    ocean_age: int
    fish: Series
    younger: Series
    is_youngest: bool = False


@dataclass(frozen=True)
class Cohorts:
    """The classes worth modelling, and the fish that the `rare` ones add in a usual year."""

    classes: tuple[AgeClass, ...] = ()
    rare: float = 0.0

    @property
    def has_siblings(self) -> bool:
        return any(len(each.younger) for each in self.classes)


def ocean_age_at(age: int, species: str | None) -> int:
    """By the species' usual winters in fresh water, for when the life history is not known.

    Every adult coho has had one winter at sea: an older one stayed longer in its stream.
    """
    name = (species or "").casefold()
    if "coho" in name:
        return min(age - 2, 1)
    return age - 1 - (2 if "steelhead" in name else int("sockeye" in name))


def merged(by_age: ByAge, by_life_history: ByLifeHistory, others: ByEither) -> ByEither:
    return dict([*by_age.items(), *by_life_history.items(), *others.items()])


def cohorts(
    by_age: ByAge,
    by_life_history: ByLifeHistory,
    others: ByEither,
    jacks: Series,
    species: str | None,
) -> Cohorts:
    """By life history where enough recent years have it, or else by total age.

    `others` are no part of the return, and go before its own fish as predictors.
    """
    if _are_assumed(by_age):
        return Cohorts()
    known = merged(by_age, by_life_history, others)

    def younger(key: int | LifeHistory) -> Series:
        series = known.get(key, Series())
        return Series(series.years + 1, series.values, True) if series.values.any() else Series()

    if _are_current(by_life_history, by_age):
        classes = [
            AgeClass(
                f"age {key.freshwater}.{key.ocean}",
                key.age,
                key.ocean,
                fish,
                younger(key._replace(ocean=key.ocean - 1)),
            )
            for key, fish in sorted(by_life_history.items())
        ]
    else:
        classes = [
            AgeClass(f"age {age}", age, ocean_age_at(age, species), fish, younger(age - 1))
            for age, fish in sorted(by_age.items())
        ]
    sums = [float(each.fish.values.sum()) for each in classes]
    common = [each for each, own in zip(classes, sums, strict=True) if own > _RARE * sum(sums)]
    rare = [
        c.fish.values[-10:]
        for c, own in zip(classes, sums, strict=True)
        if 0 < own <= _RARE * sum(sums)
    ]
    return Cohorts(_with_jacks(common, jacks), float(np.median(sum(rare))) if rare else 0.0)


def pooled_younger(others: ByEither) -> Series:
    """For a return without ages, one predictor from another measure's: each age but the oldest,
    times the usual number of the next age for each of its fish."""
    by_age = {age: s for age, s in others.items() if isinstance(age, int) and s.values.any()}
    if not by_age:
        return Series()
    rates = {
        age: by_age[age + 1].values.mean() / series.values.mean()
        for age, series in by_age.items()
        if age + 1 in by_age
    } or dict.fromkeys(by_age, 1.0)
    years = by_age[min(rates)].years
    fish = np.sum([rate * by_age[age].at(years) for age, rate in rates.items()], axis=0)
    return Series(years + 1, fish, True).where(np.isfinite(fish))


def _are_assumed(by_age: ByAge) -> bool:
    """Shares that mostly repeat were not measured, and would make a false sibling model."""
    counts = np.array([s.values for s in by_age.values() if s.values.any()])
    if len(counts) < 2:
        return False
    shares = (counts / counts.sum(axis=0).clip(1e-9)).round(9)
    return 2 * len(set(map(tuple, shares.T.tolist()))) <= len(shares.T)


def _are_current(by_life_history: ByLifeHistory, by_age: ByAge) -> bool:
    split, aged = (next(iter(each.values()), Series()) for each in (by_life_history, by_age))
    enough = max(min(_YEARS_OF_LIFE_HISTORIES, len(aged)), 1)
    return len(split) >= enough and len(aged) > 0 and split.years[-1] == aged.years[-1]


def _with_jacks(classes: list[AgeClass], jacks: Series) -> tuple[AgeClass, ...]:
    """Jacks predict the youngest classes, unless those have siblings or are the jacks."""
    if not classes:
        return ()
    first = min(each.ocean_age for each in classes)
    youngest = [each.fish for each in classes if each.ocean_age == first]
    if not jacks.values.any() or _are_the_same(jacks, youngest):
        jacks = Series()
    return tuple(
        replace(each, younger=each.younger if len(each.younger) else jacks, is_youngest=True)
        if each.ocean_age == first
        else each
        for each in classes
    )


def _are_the_same(jacks: Series, youngest: list[Series]) -> bool:
    years, fish = youngest[0].years, np.log1p(np.sum([s.values for s in youngest], axis=0))

    def correlation(lag: int) -> float:
        x = np.log1p(jacks.at(years + lag))
        x, y = (each[np.isfinite(x)] for each in (x, fish))
        if len(x) < _YEARS_THAT_SHOW_IT:
            return 0.0
        x, y = x - x.mean(), y - y.mean()
        return float(x @ y / ((x @ x * (y @ y)) ** 0.5 + 1e-12))

    return correlation(1) > max(_SAME_FISH, correlation(0))
