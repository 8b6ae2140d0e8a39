"""The analyst's override of a pre-season forecast: another model, a number, or a source's forecast.

A number or a source's forecast joins the models of the year ahead, under the name `override`.
"""

from dataclasses import replace

import numpy as np

from forecasting.distributions import P50
from forecasting.errors import CannotForecastError
from forecasting.preseason.anchored import Anchored
from forecasting.preseason.backtest import Backtest, Rule, YearForecast
from forecasting.preseason.model import Prediction
from jobs.preseason.outside import Issued
from jobs.preseason.subject import Subject
from jobs.shared.stock_settings import override_note
from schemas.settings.judgement import Override
from warehouse.spelling import name_key
from warehouse.wording import amount

NAME = "override"
# A figure in thousands or millions is further than this from ours, and no judgement is.
_FOLD_OF_A_WRONG_UNIT = 100


def recommended(subject: Subject, year: YearForecast, rule: Rule) -> str | None:
    if chosen := override_of(subject, year, rule):
        return chosen.model or NAME
    return year.recommended(rule)


def override_of(subject: Subject, year: YearForecast, rule: Rule) -> Override | None:
    """Return the first override that can stand. It is today's judgement, so no hindcast has one."""
    if year.observed is not None:
        return None
    for choice in subject.settings.override:
        is_meant = choice.holds_for(subject.quantity, year.year)
        if is_meant and not obstacle(choice, subject, year, rule):
            return choice
    return None


def obstacle(choice: Override, subject: Subject, year: YearForecast, rule: Rule) -> str | None:
    """Return why the override cannot stand, or None if it can."""
    if choice.model:
        is_available = choice.model in year.quantiles and choice.model != NAME
        return None if is_available else f"{choice.model} gave no forecast"
    try:
        _prediction(choice, subject, year, rule)
    except CannotForecastError as reason:
        return str(reason)
    return None


def with_analysts_figure(result: Backtest, subject: Subject, rule: Rule) -> Backtest:
    """Return the backtest with any number or source that stands, beside our own forecasts."""
    now = result.forecast
    choice = override_of(subject, now, rule)
    if choice is None or choice.model:
        return result
    prediction = _prediction(choice, subject, now, rule)
    assert prediction.distribution is not None
    forecast = replace(
        now,
        predictions={**now.predictions, NAME: prediction},
        quantiles={**now.quantiles, NAME: prediction.distribution.quantiles()},
    )
    return replace(result, forecast=forecast)


def note_of_override(subject: Subject, year: YearForecast, rule: Rule) -> str | None:
    """Return the note that goes wherever an overridden forecast does."""
    choice = override_of(subject, year, rule)
    if choice is None:
        return None
    if choice.model:
        return override_note(choice)
    origin = f"taken by the analyst from {choice.source}" if choice.source else "set by the analyst"
    ours = amount(subject.point_of(our_forecast(year, rule)), subject.unit)
    replaced = f"the model's {ours}"
    if year.recommended(rule) == "sum_of_parts":
        replaced = f"the {ours} that its parts give"
    return f"{origin} in place of {replaced}: {choice.reason.rstrip('.')}"


def our_forecast(year: YearForecast, rule: Rule) -> Prediction:
    """Return the forecast that would be recommended without an override."""
    model = year.recommended(rule)
    if model is None or year.quantiles[model][P50] <= 0:
        raise CannotForecastError("there is no forecast of our own to give it an interval")
    return year.predictions[model]


def _prediction(choice: Override, subject: Subject, year: YearForecast, rule: Rule) -> Prediction:
    """Return our forecast moved to the analyst's figure, and to any quantiles that come with it."""
    issued = _issued(choice, subject, year.year)
    ours = our_forecast(year, rule)
    assert ours.distribution is not None
    _check_unit(issued.forecast, subject, ours)

    given = [place for place, value in enumerate(issued.quantiles) if value is not None]
    if len(given) > 1:
        anchors = ours.distribution.quantiles()[given]
        figures = np.array([issued.quantiles[place] for place in given])
    else:
        anchors, figures = np.array([subject.point_of(ours)]), np.array([issued.forecast])
    distribution = Anchored(ours.distribution, subject.history.scale, anchors, figures)
    return Prediction(
        float(distribution.quantiles()[P50]),
        distribution,
        ages=ours.ages,
        stated_mean=issued.forecast if subject.issues_means else None,
    )


def _issued(choice: Override, subject: Subject, year: int) -> Issued:
    if choice.fish:
        return Issued(choice.fish, ())
    for source, by_year in subject.outside.items():
        if name_key(source) == name_key(choice.source or "") and year in by_year:
            return by_year[year]
    others = [source for source, by_year in subject.outside.items() if year in by_year]
    hint = f", but there is one by {' and '.join(others)}" if others else ""
    raise CannotForecastError(f"no forecast by {choice.source} is loaded for {year}{hint}")


def _check_unit(figure: float, subject: Subject, ours: Prediction) -> None:
    """Refuse a figure that is both far outside the record and very far from our forecast."""
    low, high = subject.history.plausible_range
    is_near_ours = 1 / _FOLD_OF_A_WRONG_UNIT <= figure / ours.median <= _FOLD_OF_A_WRONG_UNIT
    is_impossible = figure <= 0 or (subject.unit == "proportion" and figure >= 1)
    if is_impossible or not (is_near_ours or low <= figure <= high):
        unit = "fish, not thousands or millions" if subject.unit == "fish" else "a proportion"
        raise CannotForecastError(
            f"{figure:,.10g} is too far from our {amount(subject.point_of(ours), subject.unit)} "
            f"to be in the same unit. Give it as {unit}"
        )
