"""Regression and ratio estimators on another stock's survival S (Holtby et al. 2000, section 4.2).

cross_stock   logit survival = a + b × logit S + noise
wild_scalar   return = wild smolts × S × scalar
"""

from functools import partial

import numpy as np
from scipy.special import log_expit

from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason.history import History, Indicator
from forecasting.preseason.line import Line, log_or_nan
from forecasting.preseason.model import Model, Prediction
from forecasting.scales import Scale

_MIN_RATIOS = 3


def _forecast_of(name: str, history: History, year: int) -> tuple[Indicator, float, float]:
    """The indicator, and the mean and variance of the logit of its survival in `year`."""
    indicator = history.indicator or Indicator()
    mean, variance = indicator.forecast.get(year), indicator.variance.get(year)
    if mean is None or variance is None:
        raise CannotForecastError(f"has no forecast of {name}'s survival for {year}")
    return indicator, mean, variance


def _cross_stock(name: str, exact: bool, history: History, year: int) -> Prediction:
    indicator, mean, variance = _forecast_of(name, history, year)
    theirs = indicator.observed.at(history.target.years)
    logits = Scale.LOGIT.forward(np.where((theirs > 0) & (theirs < 1), theirs, np.nan))
    line = Line.fit(logits, history.z, f"both its own record and {name}'s")
    location, error = line.predict(mean)
    if not exact:
        # An uncertain predictor adds its variance through the slope, and through the slope's own.
        error = (error**2 + variance * (line.slope**2 + line.variance / line.squares)) ** 0.5
    distribution = StudentT(history.scale, location, error, line.degrees_of_freedom)
    note = f"from {name}" + ", whose forecast is taken as exact" * exact
    cases = np.append(history.target.years, year), np.append(logits, mean), history.z
    describe = partial(line.described, "logit(survival)", f"logit(survival of {name})", *cases)
    median = float(history.scale.back(np.array(location)))
    return Prediction(median, distribution, note, regressions=[describe])


def _wild_scalar(
    name: str, stated: tuple[int, float] | None, history: History, year: int
) -> Prediction:
    """Return = wild smolts × the hatchery's survival × a scalar, whose past spread adds error."""
    indicator, mean, variance = _forecast_of(name, history, year)
    if not (smolts := history.smolts.get(year)):
        raise CannotForecastError(f"has no smolts for the cohort of {year}")
    years, is_per_smolt = history.target.years, history.scale is Scale.LOGIT
    at_hatchery_survival = (
        1 if is_per_smolt else history.smolts.at(years)
    ) * indicator.observed.at(years)
    ratios = log_or_nan(history.target.values) - log_or_nan(at_hatchery_survival)
    ratios = ratios[np.isfinite(ratios)]
    if len(ratios) < _MIN_RATIOS:
        raise CannotForecastError(
            f"needs {_MIN_RATIOS} years of smolts, return and {name}'s survival; has {len(ratios)}"
        )
    scalar = stated[1] if stated and year >= stated[0] else float(np.exp(ratios.mean()))
    location = np.log(scalar if is_per_smolt else smolts * scalar) + log_expit(mean)
    of_log_survival = variance * np.exp(2 * log_expit(-mean))
    error = np.sqrt(of_log_survival + ratios.var(ddof=1) * (1 + 1 / len(ratios)))
    # Welch and Satterthwaite's degrees of freedom, for the part that rests on the few ratios.
    dilution = max(error**2 / (error**2 - of_log_survival + 1e-12), 1)
    freedom = min((len(ratios) - 1) * dilution**2, 30)
    distribution = StudentT(Scale.LOG, location, error, freedom)
    note = f"{smolts:,.0f} smolts at {scalar:.2g} times {name}'s survival"
    return Prediction(float(np.exp(location)), distribution, note)


def cross_stock(name: str, exact: bool = False) -> Model:
    return Model("cross_stock", partial(_cross_stock, name, exact), weight=1.0)


def wild_scalar(name: str, stated: tuple[int, float] | None = None) -> Model:
    """`stated` is a year, and the scalar to use from then on."""
    return Model("wild_scalar", partial(_wild_scalar, name, stated), weight=1.0)
