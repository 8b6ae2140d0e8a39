"""The one loop that runs pre-season models, handing each only what was known at the time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from forecasting.arrays import Floats
from forecasting.errors import CannotForecastError
from forecasting.preseason import ensemble
from forecasting.preseason.choice import Choice, PastErrors
from forecasting.preseason.ensemble import Ensemble, Membership
from forecasting.preseason.history import MAX_FOLD_BEYOND_RECORD, History
from forecasting.preseason.model import Model, Prediction
from forecasting.preseason.models import dynamic, naive
from forecasting.preseason.models.registry import MODELS
from forecasting.scales import Scale
from forecasting.scores import YEARS_BEFORE_FIRST_HINDCAST

_YEARS_THAT_SHOW_A_LINE, _YEARS_OF_A_PINK_LINE = 6, 3
Rule = Literal["ensemble", "lowest_rmse", "best_naive", "combined"]
_LIMIT = f"{MAX_FOLD_BEYOND_RECORD}-fold outside the record"
_NAIVE = frozenset(model.name for model in naive.MODELS)


@dataclass(frozen=True)
class YearForecast:
    """What every model said of one year. Each mapping but `chosen` is by model name.

    `previous` is the last of the `earlier_years`' observations.
    `notes` holds a caution for a model that has quantiles, and the reason for one that has none.
    `comparison` is that of the published models, and `chosen` the model that each rule takes.
    A model that is `built` from other forecasts goes before that rule's choice.
    """

    year: int
    observed: float | None
    earlier_years: int
    previous: float | None
    predictions: Mapping[str, Prediction]
    quantiles: Mapping[str, Floats]
    notes: Mapping[str, str]
    weights: Mapping[str, float]
    comparison: Choice | None
    chosen: Mapping[Rule, str]
    built: Mapping[Rule, str] = field(default_factory=dict)

    def recommended(self, rule: Rule) -> str | None:
        """If that rule has nothing to choose from, another decides."""
        chosen = self.chosen.get(rule) or next(iter(self.chosen.values()), None)
        return self.built.get(rule, chosen)

    def own_choice(self, rule: Rule) -> str | None:
        """What is recommended without other people's forecasts."""
        return self.recommended("ensemble" if rule == "combined" else rule)


@dataclass(frozen=True)
class Backtest:
    """A forecast for every observed year, from the years before it, and one for the year ahead.

    The models that stand `aside` are neither the papers' nor members of the ensemble.
    """

    scale: Scale
    past: Sequence[YearForecast]
    forecast: YearForecast
    aside: frozenset[str] = frozenset()

    @property
    def hindcasts(self) -> Sequence[YearForecast]:
        return [year for year in self.past if year.earlier_years >= YEARS_BEFORE_FIRST_HINDCAST]


def next_year(observed: Collection[int], species: str | None = None) -> int:
    """Pink salmon that return only in odd or even years have none in between. Of another species,
    or of none, it takes more years to show that."""
    is_pink = "pink" in (species or "").casefold()
    latest = sorted(observed)[-(_YEARS_OF_A_PINK_LINE if is_pink else _YEARS_THAT_SHOW_A_LINE) :]
    is_shown = len(latest) >= (2 if is_pink else _YEARS_THAT_SHOW_A_LINE)
    return latest[-1] + (2 if is_shown and len({year % 2 for year in latest}) == 1 else 1)


def backtest(history: History, year: int, models: Sequence[Model] = MODELS) -> Backtest:
    """Forecast `year`, and each observed year before it as it would have been forecast then."""
    errors, blender, past = PastErrors(), Ensemble(history.scale), []
    aside = frozenset(model.name for model in models if not (model.weight or model.published))
    for earlier, observed in history.target.as_first_known().known_before(year).as_dict().items():
        known = history.known_before(earlier)
        # A model that stands aside teaches no rule, so it runs only where it is scored.
        is_scored = len(known.target) >= YEARS_BEFORE_FIRST_HINDCAST
        wanted = [model for model in models if is_scored or model.name not in aside]
        forecast = _forecast_year(known, earlier, observed, wanted, errors, blender)
        past.append(forecast)
        medians = {name: prediction.median for name, prediction in forecast.predictions.items()}
        errors.learn(earlier, medians, observed)
        if forecast.weights:
            outcome = known.z_of_next(earlier, observed)
            blender.learn(
                {name: medians[name] for name in forecast.weights}, medians[ensemble.NAME], outcome
            )
    ahead = _forecast_year(history.known_before(year), year, None, models, errors, blender)
    return Backtest(history.scale, past, ahead, aside)


def _forecast_year(
    known: History,
    year: int,
    observed: float | None,
    models: Sequence[Model],
    errors: PastErrors,
    blender: Ensemble,
) -> YearForecast:
    predictions, notes, held = {}, {}, []
    for model in models:
        try:
            if model.applies(known):
                own = model.predict(known, year)
                predictions[model.name] = _near_the_record(own, known)
                held += [model.name] * (predictions[model.name] is not own)
        except CannotForecastError as reason:
            notes[model.name] = str(reason)
    issued = [m for m in models if m.name in predictions and predictions[m.name].distribution]
    chosen: dict[Rule, str] = {}
    weights: Mapping[str, float] = {}
    members = {
        m.name: Membership(m.weight, m.usual_error)
        for m in models
        if m.weight and (m in issued or m.name in held)
    }
    if any(model.weight and not model.published for model in issued):
        medians = {name: predictions[name].median for name in members}
        widening, about_gap = across_gap(known, year)
        blend = blender.blend(medians, members, widening)
        limited = [f"holds {name} to {_LIMIT}" for name in held if name in members]
        cautions = [predictions[m.name].note for m in issued if m.weight and not m.published]
        notes_of_all = [about_gap, known.stand_in_note, *limited, *cautions]
        note = "; ".join(filter(None, notes_of_all)) or None
        predictions[ensemble.NAME] = replace(blend.prediction, note=note)
        weights, chosen["ensemble"] = blend.weights, ensemble.NAME
    if comparison := errors.lowest_rmse([model.name for model in issued if model.published]):
        chosen["lowest_rmse"] = comparison.model
    if best_naive := errors.lowest_rmse([model.name for model in issued if model.name in _NAIVE]):
        chosen["best_naive"] = best_naive.model
    notes |= {name: each.note for name, each in predictions.items() if each.note}
    quantiles = {
        name: p.distribution.quantiles() for name, p in predictions.items() if p.distribution
    }
    previous = float(known.target.values[-1]) if len(known.target) else None
    return YearForecast(
        year,
        observed,
        len(known.target),
        previous,
        predictions,
        quantiles,
        notes,
        weights,
        comparison,
        chosen,
    )


def _near_the_record(prediction: Prediction, known: History) -> Prediction:
    """A regression can run away when its predictor does. Its direction still counts."""
    low, high = known.plausible
    if low <= prediction.median <= high:
        return prediction
    reason = f"its forecast of {prediction.median:.3g} is more than {_LIMIT}"
    return Prediction(float(np.clip(prediction.median, low, high)), None, reason)


def across_gap(known: History, year: int) -> tuple[float, str | None]:
    """How much less sure the level is for the years that are missing, and a note of them."""
    years = known.target.years.tolist()
    if len(years) < dynamic.MIN_YEARS or year <= (following := next_year(years, known.species)):
        return 1.0, None
    near, far = (dynamic.own_level(known, each).spread for each in (following, year))
    return max(far / near, 1.0), f"has no value since {years[-1]}"
