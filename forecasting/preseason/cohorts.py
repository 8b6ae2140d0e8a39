"""The age classes of a return, each paired with its own cohort's fish of the year before."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from statistics import median
from typing import NamedTuple

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.preseason.species import ocean_age_at
from forecasting.series import Series

# A class with no more of the fish than this is not modelled.
_RARE_SHARE = 0.005
_YEARS_OF_RARE_FISH = 10
_YEARS_OF_LIFE_HISTORIES = 8
# Jacks that follow the youngest age of the year before this closely are those same fish.
_CORRELATION_OF_SAME_FISH = 0.9
_YEARS_FOR_A_CORRELATION = 4
# Age shares that agree to this many decimals are the same.
_DECIMALS_OF_SHARES = 9
# These keep an empty year, or a constant series, from dividing by zero.
_TINY_TOTAL = 1e-9
_TINY_SQUARES = 1e-12


class LifeHistory(NamedTuple):
    """Winters in fresh water and at sea."""

    freshwater: int
    ocean: int

    @property
    def age(self) -> int:
        return self.freshwater + self.ocean + 1

    def __str__(self) -> str:
        return f"{self.freshwater}.{self.ocean}"


def a_year_younger(key: int | LifeHistory) -> int | LifeHistory:
    return LifeHistory(key.freshwater, key.ocean - 1) if isinstance(key, LifeHistory) else key - 1


ByAge = Mapping[int, Series]
ByLifeHistory = Mapping[LifeHistory, Series]
ByEither = Mapping[int | LifeHistory, Series]


@dataclass(frozen=True)
class Siblings:
    """Younger fish, filed under the year after they came back. There may be none.

    Jacks are counted one by one, and other siblings are estimated from an age sample.
    """

    fish: Series = field(default_factory=Series)
    are_jacks: bool = False

    def __len__(self) -> int:
        return len(self.fish)

    @property
    def name(self) -> str:
        return "jacks" if self.are_jacks else "younger fish"


@dataclass(frozen=True)
class AgeClass:
    """One total age or life history. The youngest are those with the fewest winters at sea.

    `fish` are of the years that have every age, and `in_partial_years` of those that lack another.
    """

    key: int | LifeHistory
    age: int
    ocean_age: int
    fish: Series
    siblings: Siblings
    in_partial_years: Series
    is_youngest: bool = False

    @property
    def name(self) -> str:
        return f"age {self.key}"

    @property
    def sibling_name(self) -> str:
        """What its siblings are called, such as "age 1.2 fish" for those of age 1.3."""
        return "jacks" if self.siblings.are_jacks else f"age {a_year_younger(self.key)} fish"

    @property
    def recent_fish(self) -> Floats:
        return self.fish.values[-_YEARS_OF_RARE_FISH:]


@dataclass(frozen=True)
class Cohorts:
    """The classes worth modelling, and the rare ones."""

    classes: tuple[AgeClass, ...] = ()
    rare: tuple[AgeClass, ...] = ()

    @cached_property
    def rare_fish(self) -> float:
        """The median of the rare classes' sum in recent years."""
        if not self.rare:
            return 0.0
        return float(median(np.sum([each.recent_fish for each in self.rare], axis=0).tolist()))

    @property
    def has_siblings(self) -> bool:
        return any(len(each.siblings) for each in self.classes)


def merged(by_age: ByAge, by_life_history: ByLifeHistory, others: ByEither) -> ByEither:
    """Return all the fish in one mapping, in which `others` replace any of the same age."""
    return dict([*by_age.items(), *by_life_history.items(), *others.items()])


def cohorts(
    by_age: ByAge,
    by_life_history: ByLifeHistory,
    others: ByEither,
    partly_aged: ByEither,
    jacks: Series,
    species: str | None,
) -> Cohorts:
    """Return the classes by life history where enough recent years have it, or else by total age.

    `others` are no part of the return, and go before its own fish as predictors. The fish of
    years that are `partly_aged` serve as siblings too.
    """
    if not by_age or _are_assumed(by_age):
        return Cohorts()
    all_fish = _with_more_years(merged(by_age, by_life_history, others), partly_aged)
    if _are_current(by_life_history, by_age):
        classes = _life_history_classes(by_life_history, all_fish, partly_aged)
    else:
        classes = _total_age_classes(by_age, all_fish, partly_aged, species)
    common, rare = _common_and_rare(classes)
    return Cohorts(_with_jacks(common, jacks), tuple(rare))


def pooled_younger(others: ByEither) -> Series:
    """Return one predictor of a whole return from the ages of another measure of the run.

    It is the sum of each age but the oldest, times the usual number of the next age for each of its
    fish. It is filed under the next year.
    """
    by_age = {age: fish for age, fish in others.items() if isinstance(age, int)}
    by_age = {age: fish for age, fish in by_age.items() if fish.values.any()}
    if not by_age:
        return Series()
    ratios = {
        age: by_age[age + 1].values.mean() / fish.values.mean()
        for age, fish in by_age.items()
        if age + 1 in by_age
    }
    if not ratios:
        ratios = dict.fromkeys(by_age, 1.0)
    years = by_age[min(ratios)].years
    pooled = np.sum([ratio * by_age[age].at(years) for age, ratio in ratios.items()], axis=0)
    return Series(years + 1, pooled, known_ahead=True).where(np.isfinite(pooled))


def _with_more_years(fish: ByEither, more: ByEither) -> ByEither:
    combined = dict(fish)
    for key in fish.keys() & more.keys():
        combined[key] = Series.of(more[key].as_dict() | fish[key].as_dict())
    return combined


def _life_history_classes(
    by_life_history: ByLifeHistory, all_fish: ByEither, partly_aged: ByEither
) -> list[AgeClass]:
    classes = []
    for key, fish in sorted(by_life_history.items()):
        siblings = _siblings(all_fish, a_year_younger(key))
        classes.append(
            AgeClass(key, key.age, key.ocean, fish, siblings, partly_aged.get(key, Series()))
        )
    return classes


def _total_age_classes(
    by_age: ByAge, all_fish: ByEither, partly_aged: ByEither, species: str | None
) -> list[AgeClass]:
    return [
        AgeClass(
            age,
            age,
            ocean_age_at(age, species),
            fish,
            _siblings(all_fish, age - 1),
            partly_aged.get(age, Series()),
        )
        for age, fish in sorted(by_age.items())
    ]


def _siblings(all_fish: ByEither, key: int | LifeHistory) -> Siblings:
    """Return the fish of that age as siblings, or none if it has never had any."""
    fish = all_fish.get(key)
    if fish is None or not fish.values.any():
        return Siblings()
    return Siblings(Series(fish.years + 1, fish.values, known_ahead=True))


def _common_and_rare(classes: Sequence[AgeClass]) -> tuple[list[AgeClass], list[AgeClass]]:
    """Return the classes worth modelling, and the others that have ever had a fish."""
    totals = [float(each.fish.values.sum()) for each in classes]
    limit = _RARE_SHARE * sum(totals)
    common, rare = [], []
    for each, total in zip(classes, totals, strict=True):
        if total > limit:
            common.append(each)
        elif total > 0:
            rare.append(each)
    return common, rare


def _are_assumed(by_age: ByAge) -> bool:
    """Return whether the age shares mostly repeat, which would make a false sibling model."""
    counts = np.array([fish.values for fish in by_age.values() if fish.values.any()])
    if len(counts) <= 1:
        return False
    shares = counts / counts.sum(axis=0).clip(min=_TINY_TOTAL)
    by_year = shares.round(_DECIMALS_OF_SHARES).T.tolist()
    distinct = {tuple(of_one_year) for of_one_year in by_year}
    return len(distinct) <= len(by_year) / 2


def _are_current(by_life_history: ByLifeHistory, by_age: ByAge) -> bool:
    """Return whether enough years have life histories, including the last that has ages."""
    split_years, aged_years = _years_of(by_life_history.values()), _years_of(by_age.values())
    if not len(split_years) or not len(aged_years):
        return False
    has_enough = len(split_years) >= min(_YEARS_OF_LIFE_HISTORIES, len(aged_years))
    return has_enough and bool(split_years[-1] == aged_years[-1])


def _years_of(classes: Iterable[Series]) -> Ints:
    """Return the years of the first series, which the other classes share."""
    return next(iter(classes), Series()).years


def _with_jacks(classes: Sequence[AgeClass], jacks: Series) -> tuple[AgeClass, ...]:
    """Return the classes with the youngest marked, and given the jacks if they lack siblings.

    The jacks are passed over if they are the youngest classes themselves.
    """
    if not classes:
        return ()
    first_ocean_age = min(each.ocean_age for each in classes)
    youngest = [each.fish for each in classes if each.ocean_age == first_ocean_age]
    can_use_jacks = jacks.values.any() and not are_the_same_fish(jacks, youngest)

    def as_youngest(each: AgeClass) -> AgeClass:
        if can_use_jacks and not len(each.siblings):
            return replace(each, siblings=Siblings(jacks, are_jacks=True), is_youngest=True)
        return replace(each, is_youngest=True)

    return tuple(
        as_youngest(each) if each.ocean_age == first_ocean_age else each for each in classes
    )


def are_the_same_fish(jacks: Series, youngest: Sequence[Series]) -> bool:
    """Return whether the jacks follow the youngest fish that came back in their own year."""
    years = youngest[0].years
    fish = np.sum([each.values for each in youngest], axis=0)
    # Jacks are filed under the year after they came back.
    as_same_fish = _correlation_of_logs(jacks.at(years + 1), fish)
    as_siblings = _correlation_of_logs(jacks.at(years), fish)
    return as_same_fish > max(_CORRELATION_OF_SAME_FISH, as_siblings)


def _correlation_of_logs(jacks: Floats, fish: Floats) -> float:
    """Return the correlation of ln(1 + count) in the years with jacks, or 0 if they are few."""
    known = np.isfinite(jacks)
    if known.sum() < _YEARS_FOR_A_CORRELATION:
        return 0.0
    x, y = np.log1p(jacks[known]), np.log1p(fish[known])
    x, y = x - x.mean(), y - y.mean()
    return float(x @ y / (np.sqrt((x @ x) * (y @ y)) + _TINY_SQUARES))
