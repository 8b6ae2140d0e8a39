"""The four "quasi time-series" models of Holtby et al. (2000) and Simpson et al. (2001).

    lly    Z[t+1] = Z[t]                  3yra   the mean of the last three Z
    rat1   Z[t+1] = Z[t]² / Z[t−1]        rat3   Z[t] × the mean of the last three Z[k] / Z[k−1]

Equation numbers are Simpson's. Each rule takes the transformed record Z and returns the forecast
that follows every run of years long enough for it, so the last is the forecast for next year.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from forecasting.arrays import Floats
from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason.history import MAX_FOLD_BEYOND_RECORD, History
from forecasting.preseason.model import Model, Prediction

# With two errors Student's t has one degree of freedom, and p99 lies 32 deviations out.
MIN_PAST_ERRORS = 3


def like_last_year(z: Floats) -> Floats:
    """Equation 6: Z[t+1] = Z[t]."""
    return z


def three_year_average(z: Floats) -> Floats:
    """Equation 7: Z[t+1] = (Z[t-2] + Z[t-1] + Z[t]) / 3."""
    return (z[:-2] + z[1:-1] + z[2:]) / 3


def one_year_trend(z: Floats) -> Floats:
    """Equation 8: Z[t+1] = Z[t]² / Z[t-1]."""
    return z[1:] * _ratios(z)


def three_year_trend(z: Floats) -> Floats:
    """Equation 9: Z[t+1] = Z[t] × the mean of the last three ratios Z[k] / Z[k-1]."""
    return z[3:] * three_year_average(_ratios(z))


def _ratios(z: Floats) -> Floats:
    divisor = np.where(z[:-1] == 0, 1e-100, z[:-1])
    return np.where(z[1:] == z[:-1], 1.0, z[1:] / divisor)


def _predict(
    rule: Callable[[Floats], Floats], window: int, history: History, year: int
) -> Prediction:
    """The rule's forecast ± Student's t times the standard deviation of its past errors."""
    target, scale = history.target, history.scale
    too_short = f"needs {window + MIN_PAST_ERRORS} years of data and has {len(target)}"
    if len(target) < window:
        raise CannotForecastError(too_short)
    z = history.z
    unbounded = rule(z)
    # A ratio of transformed values is unbounded as its divisor nears zero (one fish, a rate of
    # 0.5).
    margin = np.log(MAX_FOLD_BEYOND_RECORD)
    forecasts = np.minimum(
        np.maximum(unbounded, np.minimum.accumulate(z)[window - 1 :] - margin),
        np.maximum.accumulate(z)[window - 1 :] + margin,
    )
    median = float(scale.back(forecasts[-1]))
    errors = z[window:] - forecasts[:-1]
    if len(errors) < MIN_PAST_ERRORS:
        return Prediction(median, None, too_short)
    if forecasts[-1] != unbounded[-1]:
        reason = f"its trend ends more than {MAX_FOLD_BEYOND_RECORD}-fold outside the record"
        return Prediction(median, None, reason)

    errors = errors - errors.sum() / len(errors)
    spread = float(errors @ errors / (len(errors) - 1)) ** 0.5
    notes = []
    if target.years[-window] != year - window:
        notes.append(f"bridges a gap, using {', '.join(map(str, target.years[-window:]))}")
    if history.stand_in_note:
        notes.append(history.stand_in_note)
    if spread < 1e-9:
        notes.append("past errors never varied, so the intervals have no width")
    distribution = StudentT(scale, float(forecasts[-1]), spread, len(errors) - 1)
    return Prediction(median, distribution, "; ".join(notes) or None)


LLY = Model("lly", partial(_predict, like_last_year, 1))
THREE_YRA = Model("3yra", partial(_predict, three_year_average, 3), weight=1)
RAT1 = Model("rat1", partial(_predict, one_year_trend, 2))
RAT3 = Model("rat3", partial(_predict, three_year_trend, 4))
MODELS = (LLY, THREE_YRA, RAT1, RAT3)
