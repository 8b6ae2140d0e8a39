"""Sibling regressions: a cohort's return at one age, from its return a year younger."""

from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import combinations

import numpy as np
from scipy.special import chdtri, ndtri

from forecasting.arrays import Floats
from forecasting.distributions import CEILING, StudentT, Tabulated
from forecasting.errors import CannotForecastError
from forecasting.importance import even_points
from forecasting.preseason.history import History
from forecasting.preseason.line import Line, PublishedLine, line_for, log_or_nan
from forecasting.preseason.model import Model, Predict, Prediction
from forecasting.preseason.models import naive
from forecasting.scales import Scale
from forecasting.series import Series

_DRAWS = 2048
# The correlation between ages' errors is shrunk toward this, which counts as ten years.
_USUAL_CORRELATION, _WEIGHT_OF_USUAL = 0.25, 10


def has_siblings(history: History) -> bool:
    return bool(len(history.jacks)) or _has_ages(history)


def _has_ages(history: History) -> bool:
    """Shares that mostly repeat were assumed, and would make a false sibling model."""
    counts = np.array([s.values for s in history.returns_by_age.values() if s.values.any()])
    if len(counts) < 2:
        return False
    shares = (counts / counts.sum(axis=0).clip(1e-9)).round(9)
    return 2 * len(set(map(tuple, shares.T.tolist()))) > len(shares.T)


def by_ages_or_jacks(
    by_ages: Predict, by_jacks: Predict, history: History, year: int
) -> Prediction:
    if _has_ages(history):
        try:
            return by_ages(history, year)
        except CannotForecastError:
            if not len(history.jacks):
                raise
    return by_jacks(history, year)


def _jacks_and_smolts(history: History, year: int) -> tuple[float, float]:
    """This cohort's. A count of fish is not divided by smolts, so for it they are 1."""
    jacks = history.jacks.get(year)
    smolts = history.smolts.get(year) if history.scale is Scale.LOGIT else 1.0
    if not jacks or not smolts:
        lacking = "smolts" if jacks else "jacks"
        raise CannotForecastError(f"has no {lacking} for the cohort of {year}")
    return jacks, smolts


def _from_jacks(published: PublishedLine | None, history: History, year: int) -> Prediction:
    """Simpson et al. (2001), equation 10. Survival is the adults over the smolts."""
    jacks, smolts = _jacks_and_smolts(history, year)
    years, is_rate = history.target.years, history.scale is Scale.LOGIT
    adults = history.target.values * (history.smolts.at(years) if is_rate else 1)
    x, y = log_or_nan(history.jacks.at(years)), log_or_nan(adults)
    line, note = line_for(year, published, x, y, "both jacks and adults")
    location, error = line.predict(np.log(jacks))
    location -= np.log(smolts)
    if is_rate and location >= 0:
        raise CannotForecastError("predicts more adults than there were smolts")
    ceiling = 1.0 if is_rate else CEILING
    distribution = StudentT(Scale.LOG, location, error, line.degrees_of_freedom, ceiling)
    return Prediction(float(np.exp(location)), distribution, note)


def log_returns_by_age(history: History) -> Mapping[int, Series]:
    """The ages that return in most years, with zero counted as half the smallest other value."""
    logs = {
        age: Series(series.years, np.log(Scale.LOG.off_the_bounds(series.values)))
        for age, series in sorted(history.returns_by_age.items())
        if 2 * np.count_nonzero(series.values) > len(series)
    }
    if not any(age - 1 in logs for age in logs):
        raise CannotForecastError("needs returns at two successive ages")
    return logs


def _from_ages(history: History, year: int) -> Prediction:
    """Each age from the one before, and an age with none before it by its three-year average."""
    logs, parts, errors = log_returns_by_age(history), {}, []
    for age, series in logs.items():
        if age - 1 not in logs:
            parts[age] = _three_year_average(series)
            continue
        latest = logs[age - 1].get(year - 1)
        if latest is None:
            raise CannotForecastError(f"has no return of age {age - 1} in {year - 1}")
        x = logs[age - 1].at(series.years - 1)
        line = Line.fit(x, series.values, f"ages {age - 1} and {age}")
        parts[age] = StudentT(Scale.LOG, *line.predict(latest), line.degrees_of_freedom)
        residuals = series.values - line.intercept - line.slope * x
        errors.append(Series(series.years, residuals / (line.variance**0.5 + 1e-12)))
    total = distribution_of_sum(list(parts.values()), _correlation(errors))
    return Prediction(float(total.quantiles(np.array([0.5]))[0]), total, by_age=parts)


def _three_year_average(logs: Series) -> StudentT:
    forecasts = naive.three_year_average(logs.values)
    errors = logs.values[3:] - forecasts[:-1]
    if len(errors) < naive.MIN_PAST_ERRORS:
        raise CannotForecastError(f"needs 6 years of its youngest age and has {len(logs)}")
    return StudentT(Scale.LOG, float(forecasts[-1]), float(errors.std(ddof=1)), len(errors) - 1)


def _correlation(errors: list[Series]) -> float:
    """Between ages' standardised errors in the same return year."""
    products = np.concatenate([[], *(a.values * b.at(a.years) for a, b in combinations(errors, 2))])
    products = products[np.isfinite(products)]
    total = products.sum() + _WEIGHT_OF_USUAL * _USUAL_CORRELATION
    return float(np.clip(total / (len(products) + _WEIGHT_OF_USUAL), 0, 0.95))


def distribution_of_sum(parts: list[StudentT], correlation: float) -> Tabulated:
    """By draws from a multivariate t. Adding the parts' bounds would give far too wide a one."""
    common, *own = _deviates(len(parts) + 1, min(part.degrees_of_freedom for part in parts))
    mixed = (correlation**0.5 * common + (1 - correlation) ** 0.5 * each for each in own)
    logs = [part.location + part.spread * each for part, each in zip(parts, mixed, strict=True)]
    total = np.exp(np.minimum(logs, np.log(CEILING))).sum(axis=0)
    return Tabulated(np.sort(total), np.full(_DRAWS, 1 / _DRAWS))


@lru_cache(maxsize=256)
def _deviates(count: int, degrees_of_freedom: float) -> Floats:
    *uniforms, last = even_points(_DRAWS, count + 1, seed=0).T
    return np.asarray(
        ndtri(uniforms) / np.sqrt(chdtri(degrees_of_freedom, last) / degrees_of_freedom)
    )


def model(published: PublishedLine | None = None) -> Model:
    by_jacks = partial(_from_jacks, published)
    predict = by_jacks if published else partial(by_ages_or_jacks, _from_ages, by_jacks)
    return Model("sibling", predict, has_siblings, weight=1.0 if published else 0)
