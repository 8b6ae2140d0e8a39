"""The anomaly of the younger fish of a stock's neighbours, which went to sea with its own.

A neighbour's anomaly is the log of its younger fish, less its mean in earlier years. A stock
borrows the weighted mean of its neighbours' anomalies. Every step runs forward in time, so no year
rests on a later one. Equation numbers are those of docs/methods/ensemble.md.

Each array here has a value for each of the same consecutive return years, and NaN where unknown.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from forecasting.arrays import Bools, Floats, Ints
from forecasting.preseason import log_counts
from forecasting.preseason.cohorts import ByEither, LifeHistory, are_the_same_fish, merged
from forecasting.preseason.history import History
from forecasting.preseason.line import log_or_nan
from forecasting.preseason.species import ocean_age_at
from forecasting.scales import Scale
from forecasting.series import Series

# A group says which fish an anomaly predicts: those of one ocean age, or one of these two.
Group = int | str
YOUNGEST = "youngest"
ALL = "all"
# Each earlier year has this share of the weight of the year after it.
_DISCOUNT = 0.85
_MAX_ANOMALY = 1.5
_MIN_EARLIER_YEARS = 3
# The mean is shrunk as if by one more neighbour of this weight, whose anomaly is zero.
_SHRINKAGE = 0.25
_ROUNDING_ERROR = 1e-9


class _YoungerFish(NamedTuple):
    """The fish that came back in the year before each return, and predict one group of it.

    `share` is that group's usual share of the return. `log_smolts` is taken off their log, since a
    larger release says nothing of the sea.
    """

    group: Group
    fish: Floats
    share: Floats | float = 1.0
    log_smolts: Floats | float = 0.0


class _Terms(NamedTuple):
    """What a stock adds above and below the line of equation 29: 0 where it has no anomaly."""

    weighted_anomaly: Floats
    weight: Floats


def borrowed(stocks: Sequence[History]) -> list[Mapping[Group, Series]]:
    """Return, for each stock of a region, the mean anomaly of all the others by group."""
    informative = [stock for stock in stocks if _has_younger_fish(stock)]
    if not informative:
        return [{} for _ in stocks]
    years = _years_to_inform(informative)
    terms = [_terms_by_group(stock, years) for stock in stocks]
    groups = sorted({group for of_stock in terms for group in of_stock}, key=str)
    nothing = _Terms(np.zeros(len(years)), np.zeros(len(years)))
    found: list[dict[Group, Series]] = [{} for _ in stocks]
    for group in groups:
        of_group = np.array([of_stock.get(group, nothing) for of_stock in terms])
        for place, own in enumerate(found):
            of_neighbours = _Terms(*np.delete(of_group, place, axis=0).sum(axis=0))
            if of_neighbours.weight.any():
                own[group] = _shrunk_mean(of_neighbours, years)
    return list(found)


def _has_younger_fish(stock: History) -> bool:
    return len(stock.target) > 0 and (len(stock.jacks) > 0 or len(stock.returns_by_age) > 0)


def _years_to_inform(stocks: Sequence[History]) -> Ints:
    """Return every year from the first that any stock has to the one after the last."""
    seen = np.concatenate([np.append(stock.target.years, stock.jacks.years) for stock in stocks])
    year_ahead = seen.max() + 1
    return np.arange(seen.min(), year_ahead + 1)


def _shrunk_mean(total: _Terms, years: Ints) -> Series:
    """Return the neighbours' mean anomaly, in the years when any has one (equation 29)."""
    mean = total.weighted_anomaly / (total.weight + _SHRINKAGE)
    return Series(years, mean, known_ahead=True).where(total.weight > 0)


def _terms_by_group(stock: History, years: Ints) -> dict[Group, _Terms]:
    """Return the terms of each group that the stock's younger fish predict, and their sum."""
    target = stock.target.as_first_known()
    if not len(target):
        return {}
    runs = (
        _carried_forward(target.at(years - 1)) if stock.scale is Scale.LOG else np.zeros(len(years))
    )
    floor = log_counts.sampling_floor(runs, largest=np.maximum.accumulate(runs))
    groups = list(_younger_fish(stock, years))
    terms = {each.group: _terms(each, floor) for each in groups}
    counted_once = []
    for each in groups:
        own = np.array(terms[each.group])
        if YOUNGEST in terms and each.group != YOUNGEST:
            is_repeat = _repeats_the_jacks(each, stock.jacks, years) & (terms[YOUNGEST].weight > 0)
            own = np.where(is_repeat, 0, own)
        counted_once.append(own)
    if terms:
        terms[ALL] = _Terms(*np.sum(counted_once, axis=0))
    return terms


def _repeats_the_jacks(younger: _YoungerFish, jacks: Series, years: Ints) -> Bools:
    """Return, for each year, whether the record until then shows these fish to be the jacks."""
    fish = Series(years - 1, younger.fish).where(np.isfinite(younger.fish))
    return np.array(
        [are_the_same_fish(jacks, [fish.known_before(year)]) for year in years.tolist()]
    )


def _terms(younger: _YoungerFish, floor: Floats) -> _Terms:
    """Return the weighted anomalies and the weights of equation 28.

    Fish weigh by how reliably they are counted, and by the share of the return that they predict.
    """
    usual = np.expm1(_discounted_mean(np.log1p(younger.fish)))
    logs, reliability = log_counts.log_sampled(younger.fish, floor, usual)
    anomaly = _anomaly(logs - younger.log_smolts)
    weight = younger.share * _discounted_mean(reliability)
    is_usable = np.isfinite(anomaly) & np.isfinite(weight)
    return _Terms(np.where(is_usable, weight * anomaly, 0), np.where(is_usable, weight, 0))


def _anomaly(logs: Floats) -> Floats:
    """Return each log less the mean of the earlier ones, once they are enough (equation 28)."""
    earlier_mean = np.append(np.nan, _discounted_mean(logs)[:-1])
    anomaly = (logs - earlier_mean).clip(-_MAX_ANOMALY, _MAX_ANOMALY)
    earlier_years = np.isfinite(logs).cumsum() - 1
    return np.where(earlier_years >= _MIN_EARLIER_YEARS, anomaly, np.nan)


def _younger_fish(stock: History, years: Ints) -> Iterator[_YoungerFish]:
    """Yield the stock's jacks, and each ocean age that has an older one in the return."""
    if len(stock.jacks):
        log_smolts = _log_smolts(stock.smolts, years)
        yield _YoungerFish(YOUNGEST, stock.jacks.at(years), log_smolts=log_smolts)
    in_return = _by_ocean_age(stock, {}, years - 1)
    with_others = _by_ocean_age(stock, stock.other_fish, years - 1)
    total = np.sum(list(in_return.values()), axis=0)
    for age, fish in with_others.items():
        if age + 1 not in in_return:
            continue
        share = in_return[age + 1] / np.where(total > 0, total, np.nan)
        # A share that does not change was assumed, and so were the fish, unless counted apart.
        has_changed = np.abs(np.diff(share, prepend=np.nan)) > _ROUNDING_ERROR
        is_counted_apart = np.isfinite(share) & (fish != in_return.get(age, 0))
        measured = np.where(has_changed | is_counted_apart, fish, np.nan)
        yield _YoungerFish(age + 1, measured, share=_discounted_mean(share))


def _log_smolts(smolts: Series, years: Ints) -> Floats:
    """Return the log of the smolts over their first value, so earlier years stay comparable."""
    logs = log_or_nan(smolts.at(years))
    known = logs[np.isfinite(logs)]
    if not len(known):
        return np.zeros(len(years))
    return _carried_forward(logs - known[0])


def _by_ocean_age(stock: History, others: ByEither, years: Ints) -> dict[int, Floats]:
    """Return the stock's fish and the `others` by winters at sea.

    They come from life histories in the years that have them, and else from total ages.
    """
    none = np.zeros(len(years))
    by_life_history: dict[int, Floats] = {}
    by_total_age: dict[int, Floats] = {}
    for key, fish in merged(stock.returns_by_age, stock.life_histories, others).items():
        if isinstance(key, LifeHistory):
            sums, age = by_life_history, key.ocean
        else:
            sums, age = by_total_age, ocean_age_at(key, stock.species)
        sums[age] = sums.get(age, none) + fish.at(years)
    if not by_life_history:
        return by_total_age
    has_life_histories = np.isfinite(list(by_life_history.values())).any(axis=0)
    return {
        age: np.where(
            has_life_histories, by_life_history.get(age, none), by_total_age.get(age, none)
        )
        for age in sorted({*by_life_history, *by_total_age})
    }


def _discounted_mean(values: Floats) -> Floats:
    """Return the exponentially weighted mean of each value and those before it (equation 27).

    Unknown values are skipped, and the mean is NaN until there is a known one.
    """
    is_known = np.isfinite(values)
    # Weights that grow with time give the same ratio as weights that fade with age.
    weights = np.where(is_known, _DISCOUNT ** -np.arange(len(values), dtype=float), 0)
    sums = np.where(is_known, weights * values, 0).cumsum()
    total_weights = weights.cumsum()
    return np.asarray(sums / np.where(total_weights > 0, total_weights, np.nan))


def _carried_forward(values: Floats) -> Floats:
    """Return the latest known value at each place, and zero until there is one."""
    places_known = np.where(np.isfinite(values), np.arange(len(values)), 0)
    latest_known = np.maximum.accumulate(places_known)
    return np.nan_to_num(values[latest_known])
