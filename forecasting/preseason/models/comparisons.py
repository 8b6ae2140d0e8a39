"""The two simplest models of ForecastR, to compare others with.

n_year_mean  the arithmetic mean of the last n years
return_rate  this year's juveniles or parents × the mean return for each in the last n years

Each interval is Student's t, with the root mean square of the model's own past errors.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason.history import History
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.models.dynamic import log_parents
from forecasting.preseason.models.naive import MIN_PAST_ERRORS
from forecasting.scales import Scale
from forecasting.series import Series

USUAL_YEARS = 5


def _means_before(values: Floats, count: int) -> Floats:
    """For each place and the one after the last, the mean of the `count` known values before it."""
    known = np.isfinite(values)
    sums, seen = (np.concatenate(([0], each.cumsum())) for each in (values[known], known))
    return np.where(seen >= count, (sums[seen] - sums[np.maximum(seen - count, 0)]) / count, np.nan)


def _scored(history: History, forecasts: Floats, needs: str, note: str) -> Prediction:
    """`forecasts` are for each year of the record, and then the year ahead."""
    top = np.inf if history.scale is Scale.LOG else 1
    z = history.scale.forward(np.where((forecasts > 0) & (forecasts < top), forecasts, np.nan))
    errors = history.z - z[:-1]
    errors = errors[np.isfinite(errors)]
    if len(errors) < MIN_PAST_ERRORS:
        raise CannotForecastError(needs)
    if np.isnan(z[-1]):
        raise CannotForecastError("has nothing above zero to forecast from")
    spread = float(errors @ errors / len(errors)) ** 0.5
    return Prediction(
        float(forecasts[-1]), StudentT(history.scale, z[-1], spread, len(errors)), note
    )


def _n_year_mean(count: int, history: History, year: int) -> Prediction:
    needs = f"needs {count + MIN_PAST_ERRORS} years of data and has {len(history.target)}"
    return _scored(history, _means_before(history.target.values, count), needs, f"of {count} years")


def _at_past_rates(fish: Floats, per: Floats, count: int) -> Floats:
    return per * _means_before(fish / np.where(per[:-1] > 0, per[:-1], np.nan), count)


def _from_juveniles(history: History, years: Ints, count: int) -> Floats:
    """By age if the juveniles are. An age that has none takes its own mean."""
    if None in history.juveniles:
        return _at_past_rates(history.target.values, history.juveniles[None].at(years), count)
    parts = []
    for age, series in history.returns_by_age.items():
        fish, per = series.at(years[:-1]), history.juveniles.get(age, Series()).at(years)
        own = (
            _at_past_rates(fish, per, count)
            if age in history.juveniles
            else _means_before(fish, count)
        )
        parts.append(own)
    return np.asarray(np.sum(parts, axis=0)) if parts else np.full(len(years), np.nan)


def _by_each_predictor(history: History, years: Ints, count: int) -> Iterator[tuple[str, Floats]]:
    """Those nearest to the return come first."""
    fish = history.target.values
    if history.juveniles:
        yield "juveniles", _from_juveniles(history, years, count)
    if len(history.smolts):
        yield "smolts", _at_past_rates(fish, history.smolts.at(years), count)
    if len(history.spawners):
        yield "spawners", _at_past_rates(fish, np.exp(log_parents(history, years)), count)


def _return_rate(count: int, history: History, year: int) -> Prediction:
    years = np.append(history.target.years, year)
    for what, forecasts in _by_each_predictor(history, years, count):
        if np.isfinite(forecasts[-1]):
            needs = f"needs {count + MIN_PAST_ERRORS} years with {what}"
            return _scored(history, forecasts, needs, f"from its {what}, over {count} years")
    raise CannotForecastError(
        f"needs the smolts or spawners behind the return of {year}, and of {count} earlier years"
    )


def _has_a_rate(history: History) -> bool:
    is_given = history.juveniles or len(history.smolts) or len(history.spawners)
    return history.scale is Scale.LOG and bool(is_given)


def models(years: int = USUAL_YEARS) -> tuple[Model, Model]:
    return (
        Model("n_year_mean", partial(_n_year_mean, years), published=False),
        Model("return_rate", partial(_return_rate, years), _has_a_rate, published=False),
    )
