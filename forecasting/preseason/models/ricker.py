"""The return from Ricker's curve (Holtby et al. 2000, section 3.1), with its full uncertainty."""

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.preseason.history import History
from forecasting.preseason.line import MIN_CASES, Line, log_or_nan
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.stock_recruit import BroodTable, fit_ricker
from forecasting.scales import Scale
from forecasting.series import Series

# Once this much of a brood has come back, that says more of the rest than its spawners do.
_ENOUGH_RETURNED = 0.3
# An age this rare is left out when its brood is unknown, and the rest are scaled up.
_RARE = 0.1


def _predict(history: History, year: int) -> Prediction:
    """The error is that of the whole return in past years, so it covers every age's part."""
    broods = BroodTable.of(history)
    line = fit_ricker(broods.spawners, broods.recruits)
    curve = line if line.slope < 0 else _without_density_dependence(line)
    expected = _expected_returns(broods, curve, np.append(history.target.years, year))
    if not expected[-1] > 0:
        needed = ", ".join(str(year - age) for age in broods.ages[::-1])
        raise CannotForecastError(f"needs the spawners or early returns of the broods of {needed}")
    errors = history.z - log_or_nan(expected[:-1])
    errors = errors[np.isfinite(errors)]
    if len(errors) < MIN_CASES:
        raise CannotForecastError(
            f"needs {MIN_CASES} past returns to compare and has {len(errors)}"
        )
    parents = history.spawners.at(year - broods.ages)
    _, error = line.predict(float(np.nanmean(parents)))
    variance = errors @ errors / (len(errors) - 2) + error**2 - line.variance
    distribution = StudentT(Scale.LOG, np.log(expected[-1]), float(variance**0.5), len(errors) - 2)
    note = None if curve is line else "finds no density dependence, so uses mean productivity"
    return Prediction(float(expected[-1]), distribution, note)


def _without_density_dependence(line: Line) -> Line:
    mean, _ = line.predict(line.centre)
    return Line(mean, 0.0, line.variance, line.cases, line.centre, line.squares)


def _expected_returns(broods: BroodTable, curve: Line, years: Ints) -> Floats:
    """The sum over ages of each brood's size times the share that usually returns at that age."""
    complete = broods.recruits > 0
    maturity = (broods.returns[complete] / broods.recruits[complete, None]).mean(axis=0)
    sizes = broods.spawners * np.exp(curve.intercept + curve.slope * broods.spawners)
    total, missing = np.zeros((2, len(years)))
    for place, age in enumerate(broods.ages):
        returned, size = maturity[:place].sum(), sizes
        if returned >= _ENOUGH_RETURNED:
            so_far = broods.returns[:, :place].sum(axis=1) / returned
            size = np.where(np.isnan(so_far), sizes, so_far)
        part = Series(broods.years, size).at(years - age)
        unknown = np.isnan(part)
        total += maturity[place] * np.where(unknown, 0, part)
        missing += maturity[place] * unknown
    return np.asarray(total / np.where(missing <= _RARE, 1 - missing, np.nan))


MODEL = Model("ricker", _predict, lambda history: bool(len(history.spawners)))
