"""ARIMA and exponential smoothing of the log or logit, by statsforecast, which is an optional
extra.

Each chooses its own form by AICc, afresh for every hindcast.
"""

import warnings
from functools import partial
from importlib import import_module

import numpy as np
from scipy.special import ndtri

from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason.history import History
from forecasting.preseason.model import Model, Prediction

_CLASSES = {"arima": ("AutoARIMA", {}), "ets": ("AutoETS", {"model": "AZN"})}
_MIN_YEARS = 10


def _predict(name: str, history: History, year: int) -> Prediction:
    """A missing year is filled on a straight line. Years that always skip are taken as steps."""
    years, z = history.target.years, history.z
    if len(years) < _MIN_YEARS:
        raise CannotForecastError(f"needs {_MIN_YEARS} years of data and has {len(years)}")
    if np.ptp(z) == 0:
        raise CannotForecastError("has no variation in its record")
    step = int(np.gcd.reduce(year - years))
    filled = np.interp(np.arange(years[0], years[-1] + 1, step), years, z)
    kind, options = _CLASSES[name]
    fitter = getattr(import_module("statsforecast.models"), kind)(**options)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ahead = fitter.forecast(filled, h=int(year - years[-1]) // step, level=[80])
    location, high = (float(np.asarray(ahead[key])[-1]) for key in ("mean", "hi-80"))
    spread = (high - location) / float(ndtri(0.9))
    if not np.isfinite(location + spread):
        raise CannotForecastError("could not be fitted")
    distribution = StudentT(history.scale, location, spread, len(years) - 2)
    return Prediction(float(history.scale.back(np.array(location))), distribution)


def model(name: str) -> Model:
    return Model(name, partial(_predict, name), published=False)
