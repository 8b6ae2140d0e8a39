"""Pre-season forecasts, their hindcasts and the skill of each model."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from functools import partial

from duckdb import DuckDBPyConnection

from forecasting.preseason.backtest import YearForecast, backtest
from forecasting.preseason.registry import MODELS
from jobs.histories import Subject, subjects
from jobs.rows import Row, joined, quantile_columns
from jobs.task import Job, Results, Task
from schemas.results import FORECASTS, HINDCASTS, MODEL_SKILL, SKIPPED_MODELS
from schemas.settings import Settings


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    needed = {name for model in MODELS for name in model.needs}
    return [
        Task(
            f"pre-season {subject.quantity} of {subject.stock}",
            partial(_compute, replace(subject, history=subject.history.keeping(needed))),
        )
        for subject in subjects(db, settings)
    ]


def _compute(subject: Subject) -> Results:
    result = backtest(subject.history, subject.year)
    series = {"stock": subject.stock, "quantity": subject.quantity, "unit": subject.unit}
    chosen = result.forecast.choice.model if result.forecast.choice else None
    ranked = sorted(result.skill().items(), key=lambda item: item[1].rmse)
    return {
        FORECASTS: FORECASTS.frame([series | row for row in _rows(result.forecast, subject)]),
        HINDCASTS: HINDCASTS.frame(
            [series | row for year in result.hindcasts for row in _rows(year, subject)]
        ),
        MODEL_SKILL: MODEL_SKILL.frame(
            [
                series
                | asdict(skill)
                | {"model": model, "recommended": model == chosen, "rank": rank}
                for rank, (model, skill) in enumerate(ranked, start=1)
            ]
        ),
        SKIPPED_MODELS: SKIPPED_MODELS.frame(
            [
                series | {"model": model, "reason": reason, "in_season": False}
                for model, reason in result.forecast.notes.items()
                if model not in result.forecast.quantiles
            ]
        ),
    }


def _rows(year: YearForecast, subject: Subject) -> Iterator[Row]:
    if year.choice is None:
        return
    for model, quantiles in year.quantiles.items():
        notes = [year.notes.get(model), *(subject.notes if year.observed is None else ())]
        yield quantile_columns(quantiles) | {
            "year": year.year,
            "model": model,
            "recommended": model == year.choice.model,
            "note": joined(notes),
            "past_rmse": year.choice.past_rmse.get(model),
            "past_years": year.choice.years,
            "observed": year.observed,
        }


JOB = Job("preseason", _plan)
