"""Pre-season forecasts of one series from plain numbers, without a workspace."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from forecasting.distributions import LEVELS
from forecasting.errors import CannotForecastError
from forecasting.preseason.backtest import Backtest, YearForecast, backtest
from forecasting.preseason.gaps import next_year
from forecasting.preseason.history import History
from forecasting.scales import Scale
from forecasting.series import Series

ByYear = Mapping[int, float | None]


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """One model's forecast. `quantiles` maps the chance of a lower outcome to its value."""

    year: int
    model: str
    quantiles: Mapping[float, float]
    note: str | None
    observed: float | None

    @property
    def median(self) -> float:
        return self.quantiles[0.5]


def forecast(
    values: ByYear,
    *,
    model: str = "ensemble",
    is_rate: bool = False,
    jacks: ByYear | None = None,
    smolts: ByYear | None = None,
) -> Forecast:
    """Forecast the year after the last of `values`, which are counts or else proportions.

    All inputs are by the adults' return year, and None or NaN is a gap. Raises `ValueError` for an
    impossible number, and `CannotForecastError` with the reason if the model has no forecast.
    """
    return _model_forecast(_backtest(values, is_rate, jacks, smolts).forecast, model)


def hindcasts(
    values: ByYear,
    *,
    model: str = "ensemble",
    is_rate: bool = False,
    jacks: ByYear | None = None,
    smolts: ByYear | None = None,
) -> list[Forecast]:
    """Return what `forecast` would have said of each year that has ten earlier observations."""
    result = _backtest(values, is_rate, jacks, smolts)
    found = [_model_forecast(year, model) for year in result.hindcasts if model in year.quantiles]
    if not found:
        _model_forecast(result.forecast, model)  # A model that cannot run at all says why.
    return found


def _backtest(
    values: ByYear, is_rate: bool, jacks: ByYear | None, smolts: ByYear | None
) -> Backtest:
    target = Series.of(_checked("values", values, 1 if is_rate else math.inf))
    if not len(target):
        raise CannotForecastError("there are no values")
    history = History(
        target,
        Scale.LOGIT if is_rate else Scale.LOG,
        jacks=Series.of(_checked("jacks", {} if jacks is None else jacks), known_ahead=True),
        smolts=Series.of(_checked("smolts", {} if smolts is None else smolts), known_ahead=True),
    )
    return backtest(history, next_year(target.years.tolist()))


def _checked(name: str, by_year: ByYear, most: float = math.inf) -> dict[int, float]:
    """Return the values that are not gaps. Each must be finite, and from 0 to `most`."""
    if hasattr(by_year, "columns") or not hasattr(by_year, "items"):
        raise TypeError(
            f"{name} should map each year to its value, and is a {type(by_year).__name__}. For a "
            "frame or a file, with its ages, use salmoncast.forecast(data)."
        )
    known = {
        year: value
        for year, value in by_year.items()
        if value is not None and not math.isnan(value)
    }
    for year, value in known.items():
        if not (0 <= value <= most and math.isfinite(value)):
            raise ValueError(f"{name}[{year}] is {value}, and should be from 0 to {most}")
    return known


def _model_forecast(year: YearForecast, model: str) -> Forecast:
    """Return the model's forecast for that year, or raise the reason why it has none."""
    if model not in year.quantiles:
        others = ", ".join(year.quantiles) or "none"
        reason = year.notes.get(model, f"these inputs give forecasts by: {others}")
        raise CannotForecastError(f"no forecast by {model}: {reason}")
    return Forecast(
        year=year.year,
        model=model,
        quantiles=dict(zip(LEVELS.tolist(), year.quantiles[model].tolist(), strict=True)),
        note=year.notes.get(model),
        observed=year.observed,
    )
