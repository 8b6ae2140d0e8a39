"""The ensemble's own members. Each is a regression with a drifting level."""

from functools import partial

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason import drifting
from forecasting.preseason.drifting import Fit, Predictor
from forecasting.preseason.history import History
from forecasting.preseason.line import log_or_nan
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.models import sibling
from forecasting.scales import Scale
from forecasting.series import Series

MIN_YEARS = 3
_MATTERS = 1.25
# Siblings share their first months at sea, so more of one means more of the other, though less
# than in proportion. Spawners matter less than they seem to, since freshwater limits the young.
_OF_SIBLINGS, _OF_SPAWNERS = (0.6, 0.25), (0.25, 0.2)
_USUAL_AGES = {"pink": (2,), "coho": (3,), "chum": (4,), "sockeye": (4,), "chinook": (4, 5)}


def _prediction(scale: Scale, fit: Fit) -> Prediction:
    location = fit.location
    distribution = StudentT(scale, location, fit.spread, fit.degrees_of_freedom)
    return Prediction(float(scale.back(np.array(location))), distribution)


def _level(series: Series, year: int, species: str | None) -> Fit:
    if len(series) < MIN_YEARS:
        raise CannotForecastError(f"needs {MIN_YEARS} years of data and has {len(series)}")
    return drifting.predict(np.append(series.years, year), series.values, species)


def _regression(
    series: Series, x: Floats, year: int, slope: tuple[float, float], species: str | None, what: str
) -> Fit:
    """`x` ends with the forecast year's value."""
    known = np.isfinite(x)
    if not known[-1]:
        raise CannotForecastError(f"has no {what} for the return of {year}")
    if (count := known.sum() - 1) < MIN_YEARS:
        raise CannotForecastError(f"needs {MIN_YEARS} years with {what} and has {count}")
    years = np.append(series.years, year)[known]
    return drifting.predict(
        years, series.values[known[:-1]], species, [Predictor(x[known], *slope)]
    )


def _transformed(history: History) -> Series:
    return Series(history.target.years, history.z)


def own_level(history: History, year: int) -> Fit:
    return _level(_transformed(history), year, history.species)


def species_that_matters(history: History, year: int) -> str | None:
    """For a series of no stated species, one whose cycle would change its level by a quarter."""
    if (
        history.species
        or history.scale is not Scale.LOG
        or len(history.target) < MIN_YEARS
        or not history.target.values.any()
    ):
        return None
    level = own_level(history, year).location
    changes = {
        species: abs(_level(_transformed(history), year, species).location - level)
        for species in drifting.CYCLE_OF_SPECIES
    }
    species = max(changes, key=changes.__getitem__)
    return species if changes[species] > np.log(_MATTERS) else None


def _local_level(history: History, year: int) -> Prediction:
    return _prediction(history.scale, own_level(history, year))


def _drifting_jacks(history: History, year: int) -> Prediction:
    years = np.append(history.target.years, year)
    # A season without jacks is bad news, not no news.
    x = np.log(history.jacks.at(years) + 0.5)
    if history.scale is Scale.LOGIT:
        x = x - log_or_nan(history.smolts.at(years))
    what = "jacks per smolt" if history.scale is Scale.LOGIT else "jacks"
    fit = _regression(_transformed(history), x, year, _OF_SIBLINGS, None, what)
    return _prediction(history.scale, fit)


def _drifting_ages(history: History, year: int) -> Prediction:
    logs, parts = sibling.log_returns_by_age(history), {}
    for age, series in logs.items():
        if age - 1 in logs:
            x = logs[age - 1].at(np.append(series.years, year) - 1)
            fit = _regression(series, x, year, _OF_SIBLINGS, None, f"return of age {age - 1}")
        else:
            fit = _level(series, year, history.species)
        parts[age] = StudentT(Scale.LOG, fit.location, fit.spread, fit.degrees_of_freedom)
    total = sibling.distribution_of_sum(list(parts.values()), correlation=0.25)
    return Prediction(float(total.quantiles(np.array([0.5]))[0]), total, by_age=parts)


def _regional(history: History, year: int) -> Prediction:
    """The region's level, which many stocks show clearly, plus the stock's departure from it."""
    departure = history.z - history.regional.at(history.target.years)
    own = Series(history.target.years, departure).where(np.isfinite(departure))
    common, apart = (_level(series, year, history.species) for series in (history.regional, own))
    spread = np.hypot(common.spread, apart.spread)
    return _prediction(
        history.scale, Fit(common.location + apart.location, spread, apart.degrees_of_freedom)
    )


def _spawner(history: History, year: int) -> Prediction:
    """A weak effect of the parents' numbers, with productivity left to drift."""
    weights = {age: s.values.mean() for age, s in history.age_shares.items() if s.values.any()}
    name = (history.species or "").casefold()
    usual = next((ages for kind, ages in _USUAL_AGES.items() if kind in name), (3, 4))
    ages, shares = (
        np.array(list(part))
        for part in zip(*(weights or dict.fromkeys(usual, 1)).items(), strict=True)
    )
    parents = log_or_nan(history.spawners.at(np.append(history.target.years, year)[:, None] - ages))
    known = np.isfinite(parents) @ shares
    x = np.nan_to_num(parents) @ shares / np.where(known >= shares.sum() / 2, known, np.nan)
    fit = _regression(_transformed(history), x, year, _OF_SPAWNERS, history.species, "spawners")
    return _prediction(history.scale, fit)


LOCAL_LEVEL = Model("local_level", _local_level, weight=1, published=False)
DRIFTING_SIBLING = Model(
    "drifting_sibling",
    partial(sibling.by_ages_or_jacks, _drifting_ages, _drifting_jacks),
    sibling.has_siblings,
    weight=5,
    published=False,
)
REGIONAL = Model(
    "regional", _regional, lambda history: bool(len(history.regional)), weight=1.5, published=False
)
SPAWNER = Model(
    "spawner", _spawner, lambda history: bool(len(history.spawners)), weight=1, published=False
)
