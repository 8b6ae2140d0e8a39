"""Scores of the stored in-season hindcasts and warnings."""

from dataclasses import asdict
from functools import partial

import polars as pl
from duckdb import DuckDBPyConnection

from forecasting.scales import Scale
from forecasting.scores import skill
from forecasting.tags.decision import PastSeason, warning_skill
from jobs.judgements import tag_settings
from jobs.rows import Row
from jobs.tags import costs_of
from jobs.task import Job, Results, Task
from schemas.inseason import INSEASON_SKILL, WARNING_SKILL
from schemas.results import QUANTILE_COLUMNS
from schemas.settings import Settings, TagSettings


def _common_cases(db: DuckDBPyConnection, table: str, series: str) -> pl.DataFrame:
    """Rows with an outcome, on the dates for which all of a series' models have one."""
    cases: pl.DataFrame = db.sql(f"""
        SELECT * EXCLUDE (run_id) REPLACE (model = latest AS recommended) FROM (
            SELECT *, arg_max(model, (recommended, as_of)) OVER (PARTITION BY {series}) AS latest
            FROM {table} WHERE observed IS NOT NULL
        )
        QUALIFY count(*) OVER (PARTITION BY {series}, year, as_of)
            = count(DISTINCT model) OVER (PARTITION BY {series})
        ORDER BY {series}, model, as_of
    """).pl()
    return cases


def _plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    hindcasts = _common_cases(db, "inseason_hindcasts", "stock, quantity")
    warnings = _common_cases(db, "survival_warnings", "stock")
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
    scale = Scale.LOGIT if hindcasts["unit"][0] == "proportion" else Scale.LOG
    rows: list[Row] = []
    for grouping in ([], ["week"]):
        keys = ["stock", "quantity", "model", "recommended", "unit", *grouping]
        for values, cases in hindcasts.drop_nulls(grouping).group_by(keys, maintain_order=True):
            quantiles = cases.select(QUANTILE_COLUMNS).to_numpy()
            scores = skill(quantiles, cases["observed"].to_numpy(), scale)
            rows.append(dict(zip(keys, values, strict=True)) | asdict(scores))
    return {INSEASON_SKILL: INSEASON_SKILL.frame(rows)}


def _score_warnings(warnings: pl.DataFrame, settings: TagSettings) -> Results:
    rows: list[Row] = []
    keys = ["stock", "model", "recommended"]
    for values, of_model in warnings.group_by(keys, maintain_order=True):
        seasons = [
            PastSeason(
                critical=weeks["observed"][0] <= weeks["critical_survival"][0],
                warnings=dict(weeks.select("week", "warning").iter_rows()),
            )
            for weeks in of_model.partition_by("year")
        ]
        scores = warning_skill(seasons, settings.opening_week, costs_of(settings))
        rows.append(dict(zip(keys, values, strict=True)) | asdict(scores))
    return {WARNING_SKILL: WARNING_SKILL.frame(rows)}


JOB = Job("in-season skill", _plan)
