"""The return from a stock–recruit curve, with its full uncertainty. R is a brood's recruits.

- ricker: ln(R/S) = a − b S (Holtby et al. 2000, section 3.1)
- power: ln R = a + b ln S
- larkin: ln(R/S) = a − b₀ S − b₁ S₋₁ − b₂ S₋₂ − b₃ S₋₃, with each b at least 0
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np

from forecasting.arrays import Floats, Ints
from forecasting.distributions import StudentT
from forecasting.errors import CannotForecastError
from forecasting.fits import INTERCEPT, Coefficient, Describe, Regression, standard_errors
from forecasting.preseason.history import History
from forecasting.preseason.line import LINE_COEFFICIENTS, MIN_CASES, Line, log_or_nan
from forecasting.preseason.log_counts import log_of_fish
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.species import cycle_of
from forecasting.preseason.stock_recruit import (
    MIN_BROODS,
    BroodTable,
    fit_ricker,
    log_productivity,
    require_broods,
)
from forecasting.scales import Scale
from forecasting.series import Series

# Once this much of a brood has come back, that says more of the rest than its spawners do.
_ENOUGH_RETURNED = 0.3
# Ages with no more of the fish than this are left out when their broods are unknown, and the rest
# are scaled up.
_MAX_UNKNOWN_SHARE = 0.1
_MIN_DEGREES_OF_FREEDOM = MIN_CASES - LINE_COEFFICIENTS
_LARKIN_CYCLE = 4
_MIN_LARKIN_BROODS = 12
_PRODUCTIVITY = "ln(recruits per spawner)"


@dataclass(frozen=True)
class _Curve:
    """A fitted curve, and the `recruits` that it expects of each brood.

    `variance` is that of the curve itself at the parents of the forecast year, on the log scale.
    """

    recruits: Floats
    variance: float
    coefficient_count: int
    describe: Describe
    note: str | None = None


def _ricker(history: History, year: int) -> Prediction:
    broods = history.broods
    line = fit_ricker(broods.spawners, broods.recruits)
    if line.slope < 0:
        used, note = line, None
    else:
        used = _without_density_dependence(line)
        note = "finds no density dependence, so uses mean productivity"
    curve = _Curve(
        recruits=broods.spawners * np.exp(used.intercept + used.slope * broods.spawners),
        variance=_variance_of_line(line, _mean_of_parents(year, broods, broods.spawners)),
        coefficient_count=LINE_COEFFICIENTS,
        describe=partial(_described_ricker, line, broods),
        note=note,
    )
    return _forecast(history, year, curve, uses_early_returns=True)


def _without_density_dependence(line: Line) -> Line:
    mean, _ = line.predict(line.centre)
    return replace(line, intercept=mean, slope=0.0)


def _described_ricker(line: Line, broods: BroodTable) -> Regression:
    y = log_productivity(broods.spawners, broods.recruits)
    regression = line.described(_PRODUCTIVITY, "spawners", broods.years, broods.spawners, y)
    if line.slope < 0:
        return regression
    return replace(regression, note="The slope is not below zero, and is not used")


def _power(history: History, year: int) -> Prediction:
    broods = history.broods
    x, y = log_of_fish(broods.spawners), log_of_fish(broods.recruits)
    # The sum is NaN for a brood that lacks either.
    require_broods(x + y, MIN_BROODS)
    line = Line.fit(x, y, "spawners")
    curve = _Curve(
        recruits=np.exp(line.intercept + line.slope * x),
        variance=_variance_of_line(line, _mean_of_parents(year, broods, x)),
        coefficient_count=LINE_COEFFICIENTS,
        describe=partial(line.described, "ln(recruits)", "ln(spawners)", broods.years, x, y),
    )
    return _forecast(history, year, curve)


def _larkin(history: History, year: int) -> Prediction:
    broods = history.broods
    x = history.spawners.at(broods.years[:, None] - np.arange(_LARKIN_CYCLE))
    y = log_productivity(broods.spawners, broods.recruits)
    # The sum is NaN for a brood that lacks any of them.
    known = require_broods(x.sum(axis=1) + y, _MIN_LARKIN_BROODS)
    intercept, slopes, residual_squares = _fit_without_positive_slopes(x[known], y[known])
    cases = int(known.sum())
    coefficient_count = 1 + int(np.count_nonzero(slopes))
    variance = residual_squares / (cases - coefficient_count)

    def describe() -> Regression:
        names = ["spawners", *(f"spawners of the year − {lag}" for lag in range(1, _LARKIN_CYCLE))]
        coefficients = _larkin_coefficients(names, intercept, slopes, x[known], variance)
        predictors = dict(zip(names, x.T, strict=True))
        regression = Regression.linear(
            _PRODUCTIVITY, coefficients, variance**0.5, broods.years, predictors, y
        ).as_least_squares(slopes=coefficient_count - 1)
        # The F test does not hold where the data choose which slopes are held at zero.
        return replace(regression, goodness=regression.goodness._replace(p_value=None))

    curve = _Curve(
        recruits=broods.spawners * np.exp(intercept + x @ slopes),
        variance=variance * coefficient_count / cases,
        coefficient_count=coefficient_count,
        describe=describe,
    )
    return _forecast(history, year, curve)


def _fit_without_positive_slopes(x: Floats, y: Floats) -> tuple[float, Floats, float]:
    """Return the least-squares intercept, slopes and residual sum of squares.

    `x` has the shape (cases, predictors). Each choice of slopes to hold at zero is tried. scipy's
    solver would give the same, but importing it takes longer than a stock's whole forecast.
    """
    centres, deviations = x.mean(axis=0), y - y.mean()
    centred = x - centres
    choices = np.array(list(product((0.0, 1.0), repeat=x.shape[1])))
    # A column of zeros gets a slope of zero.
    slopes = choices * (np.linalg.pinv(centred * choices[:, None, :]) @ deviations)
    squares = ((deviations - slopes @ centred.T) ** 2).sum(axis=1)
    best = np.where((slopes <= 0).all(axis=1), squares, np.inf).argmin()
    return float(y.mean() - centres @ slopes[best]), slopes[best], float(squares[best])


def _larkin_coefficients(
    names: list[str], intercept: float, slopes: Floats, x: Floats, variance: float
) -> list[Coefficient]:
    """Return the coefficients, of which a slope that is held at zero has no standard error."""
    design = np.column_stack([np.ones(len(x)), x[:, slopes != 0]])
    errors = iter(standard_errors(design, variance))
    coefficients = [Coefficient(INTERCEPT, intercept, next(errors))]
    for name, slope in zip(names, slopes.tolist(), strict=True):
        if slope == 0:
            coefficients.append(Coefficient(name, 0.0, None))
        else:
            coefficients.append(Coefficient(name, slope, next(errors)))
    return coefficients


def _variance_of_line(line: Line, x: float) -> float:
    """Return the variance of the fitted line at x, without that of a new case about it."""
    _, prediction_error = line.predict(x)
    return prediction_error**2 - line.variance


def _mean_of_parents(year: int, broods: BroodTable, values: Floats) -> float:
    """Return the mean value of the broods that return in `year`, or 0 if none has a value."""
    of_parents = Series(broods.years, values).at(year - broods.ages)
    known = of_parents[np.isfinite(of_parents)]
    return float(known.sum() / len(known)) if len(known) else 0.0


def _forecast(
    history: History, year: int, curve: _Curve, uses_early_returns: bool = False
) -> Prediction:
    """Return the forecast of the year's return, from the curve's recruits of each brood.

    Its error is that of the whole return in past years, so it covers every age's part.
    """
    broods = history.broods
    recruits = np.repeat(curve.recruits[:, None], len(broods.ages), axis=1)
    if uses_early_returns:
        recruits = _updated_by_early_returns(recruits, broods)
    expected = _expected_returns(broods, recruits, np.append(history.target.years, year))
    if np.isnan(expected[-1]) or expected[-1] <= 0:
        needed = "spawners or early returns" if uses_early_returns else "spawners"
        brood_years = ", ".join(str(year - age) for age in broods.ages[::-1])
        raise CannotForecastError(f"needs the {needed} of the broods of {brood_years}")
    errors = history.z - log_or_nan(expected[:-1])
    errors = errors[np.isfinite(errors)]
    enough = curve.coefficient_count + _MIN_DEGREES_OF_FREEDOM
    if len(errors) < enough:
        raise CannotForecastError(f"needs {enough} past returns to compare and has {len(errors)}")
    degrees_of_freedom = len(errors) - curve.coefficient_count
    spread = float(errors @ errors / degrees_of_freedom + curve.variance) ** 0.5
    distribution = StudentT(Scale.LOG, np.log(expected[-1]), spread, degrees_of_freedom)
    return Prediction(float(expected[-1]), distribution, curve.note, regressions=[curve.describe])


def _updated_by_early_returns(recruits: Floats, broods: BroodTable) -> Floats:
    """Return each brood's recruits as judged just before each age, of shape (broods, ages).

    Once enough of a brood has returned, those fish are scaled up in place of the curve's figure.
    """
    share_returned = broods.maturity.cumsum()[:-1]
    fish_returned = broods.returns.cumsum(axis=1)[:, :-1]
    scaled_up = fish_returned / share_returned.clip(min=_ENOUGH_RETURNED)
    is_informative = (share_returned >= _ENOUGH_RETURNED) & np.isfinite(scaled_up)
    updated = recruits.copy()
    updated[:, 1:] = np.where(is_informative, scaled_up, recruits[:, 1:])
    return updated


def _expected_returns(broods: BroodTable, recruits: Floats, years: Ints) -> Floats:
    """Return each year's sum over ages of its brood's recruits times the age's usual share.

    `recruits` has the shape (broods, ages). A year with too many unknown broods gives NaN.
    """
    brood_years = years[:, None] - broods.ages
    rows = broods.years.searchsorted(brood_years).clip(max=len(broods.years) - 1)
    by_age = recruits[rows, np.arange(len(broods.ages))]
    is_known = (broods.years[rows] == brood_years) & np.isfinite(by_age)
    known_share = is_known @ broods.maturity
    known_fish = np.where(is_known, by_age, 0) @ broods.maturity
    is_enough = known_share >= 1 - _MAX_UNKNOWN_SHARE
    return np.asarray(known_fish / np.where(is_enough, known_share, np.nan))


def _has_spawners(history: History) -> bool:
    return len(history.spawners) > 0


def _has_broods(history: History) -> bool:
    return _has_spawners(history) and len(history.age_shares) > 0


def _may_have_cycles(history: History) -> bool:
    is_ruled_out = history.species and cycle_of(history.species) != _LARKIN_CYCLE
    return _has_broods(history) and not is_ruled_out


RICKER = Model("ricker", _ricker, _has_spawners)
POWER = Model("power", _power, _has_broods, published=False)
LARKIN = Model("larkin", _larkin, _may_have_cycles, published=False)
