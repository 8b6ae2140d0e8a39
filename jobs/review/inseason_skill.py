"""Scores of the stored in-season hindcasts and warnings."""

from dataclasses import asdict
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.scales import Scale
from forecasting.scores import MIN_YEARS_SCORED, losses
from forecasting.tags.decision import PastSeason, warning_skill
from jobs.shared.rows import Row
from jobs.shared.stock_settings import tag_settings
from jobs.shared.task import Results, Task
from jobs.tags.inputs import costs_of
from schemas.inseason import INSEASON_SKILL, WARNING_SKILL
from schemas.results import QUANTILE_COLUMNS
from schemas.settings import Settings
from schemas.settings.inseason import TagSettings

_SCORED = (
    "stock|quantity|unit|model|year|week|as_of|days_from_peak|p[0-9]+|observed"
    "|critical_survival|warning"
)


def _cases(db: DuckDBPyConnection, table: str, series: str) -> pl.DataFrame:
    """Rows with an outcome. One `is_common` if all of a series' models have one on its date."""
    cases: pl.DataFrame = db.sql(f"""
        SELECT COLUMNS('^({_SCORED})$'), model = latest AS recommended,
            count(*) OVER (PARTITION BY {series}, year, as_of)
                = count(DISTINCT model) OVER (PARTITION BY {series}) AS is_common
        FROM (
            SELECT *, arg_max(model, (recommended, as_of)) OVER (PARTITION BY {series}) AS latest
            FROM {table} WHERE observed IS NOT NULL
        )
        QUALIFY is_common OR week IS NULL
        ORDER BY {series}, model, as_of
    """).pl()
    return cases


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    hindcasts = _cases(db, "inseason_hindcasts", "stock, quantity")
    warnings = _cases(db, "survival_warnings", "stock")
    return [
        *(
            Task(f"in-season skill for {quantity} of {stock}", partial(_score_hindcasts, rows))
            for (stock, quantity), rows in hindcasts.group_by(
                "stock", "quantity", maintain_order=True
            )
        ),
        *(
            Task(
                f"warning skill for {stock}",
                partial(_score_warnings, rows, tag_settings(settings, stock)),
            )
            for (stock,), rows in warnings.group_by("stock", maintain_order=True)
        ),
    ]


def _score_hindcasts(hindcasts: pl.DataFrame) -> Results:
    """A count goes on after its index has ended, so each date is scored whatever models it has."""
    scale = Scale.LOGIT if hindcasts["unit"][0] == "proportion" else Scale.LOG
    quantiles, observed = hindcasts.select(QUANTILE_COLUMNS), hindcasts["observed"]
    by_case = losses(quantiles.to_numpy(), observed.to_numpy(), scale)
    error = pl.col("p50") - pl.col("observed")
    cases = hindcasts.with_columns(
        (pl.Series(name, values, nan_to_null=True) for name, values in by_case.items()),
        mre=error,
        mpe=pl.when(pl.col("observed") > 0).then(error / pl.col("observed")),
        month_day=pl.when(pl.col("week").is_null()).then(pl.col("as_of").dt.strftime("%m-%d")),
    )
    scores = (
        (cases.drop_nulls(grouping) if grouping else cases.filter("is_common"))
        .group_by(
            "stock", "quantity", "model", "recommended", "unit", *grouping, maintain_order=True
        )
        .agg(
            *map(_mean_of_enough_years, [*by_case, "mre", "mpe"]),
            n=pl.len(),
            years=pl.col("year").n_unique(),
        )
        .with_columns(pl.col("rmse").sqrt())
        for grouping in ([], ["week"], ["month_day"], ["days_from_peak"])
    )
    return {INSEASON_SKILL: pl.concat(map(INSEASON_SKILL.conform, scores))}


def _mean_of_enough_years(score: str) -> pl.Expr:
    years = pl.col("year").filter(pl.col(score).is_not_null()).n_unique()
    return pl.when(years >= MIN_YEARS_SCORED).then(pl.col(score).mean()).alias(score)


def _score_warnings(warnings: pl.DataFrame, settings: TagSettings) -> Results:
    rows: list[Row] = []
    keys = ["stock", "model", "recommended"]
    for values, of_model in warnings.group_by(keys, maintain_order=True):
        seasons = [
            PastSeason(
                critical=weeks["observed"][0] <= weeks["critical_survival"][0],
                warnings=dict(weeks.select("week", pl.col("warning").fill_null(False)).iter_rows()),
            )
            for weeks in of_model.partition_by("year")
        ]
        scores = warning_skill(seasons, settings.opening_week, costs_of(settings))
        rows.append(dict(zip(keys, values, strict=True)) | asdict(scores))
    return {WARNING_SKILL: WARNING_SKILL.frame(rows)}
