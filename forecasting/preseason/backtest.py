"""The one loop that runs pre-season models, handing each only what was known at the time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.preseason.choice import Choice, Outcome, lowest_past_rmse
from forecasting.preseason.history import History
from forecasting.preseason.model import Model
from forecasting.preseason.registry import MODELS
from forecasting.scales import Scale
from forecasting.scores import Skill, skill

YEARS_BEFORE_FIRST_HINDCAST = 10


@dataclass(frozen=True)
class YearForecast:
    """What every model said of one year. Each mapping is by model name.

    `notes` holds a caution for a model that has quantiles, and the reason for one that has none.
    """

    year: int
    observed: float | None
    medians: Mapping[str, float]
    quantiles: Mapping[str, Floats]
    notes: Mapping[str, str]
    choice: Choice | None


@dataclass(frozen=True)
class Backtest:
    """A forecast for every observed year, from the years before it, and one for the year ahead."""

    scale: Scale
    past: Sequence[YearForecast]
    forecast: YearForecast

    @property
    def hindcasts(self) -> Sequence[YearForecast]:
        return self.past[YEARS_BEFORE_FIRST_HINDCAST:]

    def skill(self) -> Mapping[str, Skill]:
        """Each model's scores, over the hindcast years in which all of them gave a forecast."""
        names = dict.fromkeys(name for year in self.hindcasts for name in year.quantiles)
        common = [year for year in self.hindcasts if len(year.quantiles) == len(names)]
        if not common:
            return {}
        observed = np.array([year.observed for year in common])
        return {
            name: skill(np.array([year.quantiles[name] for year in common]), observed, self.scale)
            for name in names
        }


def backtest(history: History, year: int, models: Sequence[Model] = MODELS) -> Backtest:
    """Forecast `year`, and each observed year before it as it would have been forecast then."""
    *past, forecast = _walk_forward(history, year, models)
    return Backtest(history.scale, past, forecast)


def _walk_forward(history: History, last: int, models: Sequence[Model]) -> Iterator[YearForecast]:
    target = history.target.known_before(last)
    outcomes: list[Outcome] = []
    for year, observed in zip(target.years.tolist(), target.values.tolist(), strict=True):
        forecast = _forecast_year(history, year, observed, models, outcomes)
        outcomes.append(Outcome(observed, forecast.medians))
        yield forecast
    yield _forecast_year(history, last, None, models, outcomes)


def _forecast_year(
    history: History,
    year: int,
    observed: float | None,
    models: Sequence[Model],
    earlier: Sequence[Outcome],
) -> YearForecast:
    known = history.known_before(year)
    views = {needs: known.keeping(needs) for needs in {model.needs for model in models}}
    medians, quantiles, notes = {}, {}, {}
    for model in models:
        if not model.applies_to(known):
            continue
        try:
            prediction = model.predict(views[model.needs], year)
        except CannotForecastError as reason:
            notes[model.name] = str(reason)
            continue
        medians[model.name] = prediction.median
        if prediction.note:
            notes[model.name] = prediction.note
        if prediction.distribution:
            quantiles[model.name] = prediction.distribution.quantiles()
    choice = lowest_past_rmse(list(quantiles), earlier) if quantiles else None
    return YearForecast(year, observed, medians, quantiles, notes, choice)
