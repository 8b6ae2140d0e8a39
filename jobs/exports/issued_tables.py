"""The tables that go to other people, each row with the columns that let it stand alone."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl
from duckdb import DuckDBPyConnection

from jobs.issuing.issue import IS_SIMULATED, Issue, Provenance
from schemas import ages, assessment, inseason, ocean_harvest, results, runsize
from schemas.bookkeeping import COMPUTED_ROW
from schemas.issued import CAVEATS, ISSUED_ROW
from schemas.summary import SUMMARY
from schemas.table import Table
from warehouse.queries import selection

_PRESEASON_TABLES = (
    results.FORECASTS,
    results.MODEL_SKILL,
    ages.AGE_FORECASTS,
    ages.LIFE_HISTORY_FORECASTS,
    assessment.SURPLUS_FORECASTS,
    assessment.REFERENCE_POINTS,
    assessment.HARVEST_RISK,
)
_OCEAN_TABLES = (ocean_harvest.SPATIAL_PLANS, ocean_harvest.SPATIAL_SKILL)
# In the order of a workbook's sheets.
_TABLES = (
    SUMMARY,
    results.FORECASTS,
    inseason.INSEASON_FORECASTS,
    inseason.SURVIVAL_WARNINGS,
    runsize.GOAL_CHANCES,
    runsize.GOAL_PROGRESS,
    runsize.HARVEST_ADVICE,
    results.MODEL_SKILL,
    inseason.INSEASON_SKILL,
    inseason.WARNING_SKILL,
    ages.AGE_FORECASTS,
    ages.LIFE_HISTORY_FORECASTS,
    assessment.SURPLUS_FORECASTS,
    assessment.REFERENCE_POINTS,
    assessment.HARVEST_RISK,
    *_OCEAN_TABLES,
)
# What the rows of these tables are about, since they have no column for it, and their unit unless
# they have their own.
_SUBJECTS: Mapping[Table, tuple[str, str | None]] = {
    inseason.SURVIVAL_WARNINGS: ("marine_survival", "proportion"),
    inseason.WARNING_SKILL: ("marine_survival", "proportion"),
    runsize.GOAL_CHANCES: ("run_size", "fish"),
    runsize.GOAL_PROGRESS: ("run_size", "fish"),
    runsize.HARVEST_ADVICE: ("run_size", "fish"),
    assessment.REFERENCE_POINTS: ("escapement", "fish"),
    assessment.HARVEST_RISK: ("escapement", "fish"),
    ocean_harvest.SPATIAL_PLANS: ("ocean_harvest_of_tagged_fish", None),
    ocean_harvest.SPATIAL_SKILL: ("ocean_harvest_of_tagged_fish", "fish"),
}
# Likewise the model that made them.
_MODELS = {assessment.REFERENCE_POINTS: "ricker"}
_RUNS_OF_OCEAN_HINDCASTS = "SELECT stock, max(run_id) AS run_id FROM spatial_hindcasts GROUP BY ALL"


def issued_tables(
    db: DuckDBPyConnection, issue: Issue, provenance: Provenance
) -> dict[Table, pl.DataFrame]:
    """Return the issue's rows of every table, with the summary first. Some may have none."""
    return {_as_issued(table): _issued_rows(db, table, issue, provenance) for table in _TABLES}


def _as_issued(table: Table) -> Table:
    """Return the table with the columns that an export adds to it."""
    if table is SUMMARY:  # It has its own run and caveats.
        return replace(table, added=tuple(ISSUED_ROW))
    added = (*ISSUED_ROW, COMPUTED_ROW[0], CAVEATS)
    if table in _MODELS:
        added = (results.FORECASTS.column("model"), *added)
    if table in _SUBJECTS:
        quantity = results.FORECASTS.column("quantity")
        unit = replace(results.FORECASTS.column("unit"), meaning="Unit of the quantity")
        added = (quantity, unit, *added) if _SUBJECTS[table][1] else (quantity, *added)
    return replace(table, added=added)


def _issued_rows(
    db: DuckDBPyConnection, table: Table, issue: Issue, provenance: Provenance
) -> pl.DataFrame:
    source = table.name
    if table is ocean_harvest.SPATIAL_SKILL:
        source = f"(FROM {source} JOIN ({_RUNS_OF_OCEAN_HINDCASTS}) USING (stock))"
    if table in _SUBJECTS:
        quantity, unit = _SUBJECTS[table]
        source = f"(SELECT *, '{quantity}' AS quantity FROM {source})"
        if unit:
            source = f"(SELECT *, '{unit}' AS unit FROM {source})"
    if table in _MODELS:
        source = f"(SELECT *, '{_MODELS[table]}' AS model FROM {source})"
    if table is not SUMMARY:
        source = f"(FROM {source} LEFT JOIN {selection.CAVEATS} USING (stock))"
    chosen, parameters = issue.chosen
    rows = db.sql(
        f"""SELECT issued.*, species, {IS_SIMULATED} AS simulated
            FROM {source} AS issued LEFT JOIN stocks USING (stock)
            WHERE {chosen} AND {_goes_with_forecasts(table, issue.year)}
            ORDER BY {", ".join(table.key)}""",
        params=parameters,
    ).pl()
    cautions = [pl.lit(caution) for caution in issue.cautions]
    if table is ocean_harvest.SPATIAL_PLANS:
        cautions.append(pl.format("Of this plan: {}.", "warning"))
    caveats = pl.concat_str(*cautions, "caveats", separator=" ", ignore_nulls=True)
    issued: pl.DataFrame = rows.with_columns(
        issue_date=provenance.issue_date,
        data_cutoff=provenance.data_cutoff,
        issue_status=pl.lit(issue.status),
        caveats=caveats.replace("", None),
    )
    return issued.select(_as_issued(table).column_names)


def _goes_with_forecasts(table: Table, year: int | None) -> str:
    """Return the condition that cuts a table down to what goes with the issued forecasts."""
    keys = "stock, year" if "year" in table.column_names else "stock"
    forecasts = "forecasts" if table in _PRESEASON_TABLES else "inseason_forecasts"
    of_year = f"year = {year}" if year else "true"
    if table is SUMMARY:
        return of_year
    if table in _OCEAN_TABLES:
        # The plans that are not recommended are the published model's, of past years.
        forecasts = "(FROM spatial_plans WHERE recommended)"
        if table is ocean_harvest.SPATIAL_PLANS:
            return f"recommended AND {of_year}"
    return f"({keys}) IN (SELECT ({keys}) FROM {forecasts} WHERE {of_year})"
