"""Commands that show forecasts and their skill."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import typer
from duckdb import DuckDBPyConnection

from cli import assessment_views, preseason_views, run_size_views, skill_views, survival_views
from cli.options import (
    AllModelsOption,
    DayOption,
    Format,
    FormatOption,
    RunOption,
    StockOption,
    YearOption,
    workspace_of,
)
from cli.output import paragraph, say, show
from cli.records import Record, grouped
from warehouse.queries import inseason as season_queries
from warehouse.queries import past_runs
from warehouse.queries import preseason as preseason_queries
from warehouse.queries import selection as queries
from warehouse.queries import status as state
from warehouse.queries.published import open_published
from warehouse.workspace import Workspace


def forecast(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
    run: RunOption = None,
) -> None:
    """Show the pre-season forecasts."""
    with open_results(workspace_of(context), run) as db:
        selection = queries.select(db, stock, year)
        rows = preseason_queries.forecasts(db, selection, all_models or stock is not None)
        if not rows:
            say(
                "No forecasts match. Each is for the year after its series' last observation; "
                "`salmoncast retro --year YYYY` shows past years."
            )
        if format is not Format.TABLE:
            show(rows, format)
        elif selection.stock:
            preseason_views.every_model(rows)
            if rows:
                assessment_views.assessment(preseason_queries.assessment(db, selection.stock))
            preseason_views.skipped_models(
                queries.skipped_models(db, selection.stock, "NOT in_season")
            )
        elif all_models:
            preseason_views.every_model(rows)
        else:
            preseason_views.recommended_forecasts(rows, preseason_queries.without_forecast(db))


def season(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    as_of: DayOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
    run: RunOption = None,
) -> None:
    """Show the in-season updates and warnings."""
    with open_results(workspace_of(context), run) as db:
        selection = queries.select(db, stock, year)
        detailed = all_models or stock is not None
        rows = season_queries.updates(db, selection, as_of.date() if as_of else None, detailed)
        if not rows:
            say("No in-season forecasts match. They need tags or a test fishery in that season.")
        if format is not Format.TABLE:
            show(rows, format)
            return
        records = rows.records()
        _runs(db, [r for r in records if r["fishery"]], detailed)
        survival = [r for r in records if not r["fishery"]]
        if survival and selection.stock:
            rates = season_queries.fishery_rates(db, selection.stock, survival[-1]["as_of"])
            survival_views.week_by_week(survival, rates)
        elif survival:
            survival_views.latest(survival)
        if not (year or as_of):
            in_season = "table_name IN ('tag_catches', 'test_fishery')"
            for advisory in queries.advisories(db, selection.stock, in_season):
                paragraph(f"! {advisory}", "  ")
            preseason_views.skipped_models(queries.skipped_models(db, selection.stock, "in_season"))


def _runs(db: DuckDBPyConnection, records: list[Record], detailed: bool) -> None:
    for (stock,), group in grouped(records, "stock").items():
        run_size_views.notice(group, *season_queries.decisions(db, stock, group[-1]["as_of"]))
        if detailed:
            run_size_views.detail(group)


def retro(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    all_models: AllModelsOption = False,
    report_card: Annotated[
        bool,
        typer.Option("--report-card", help="Where last year's outcomes fell in their forecasts."),
    ] = False,
    in_season: Annotated[
        bool, typer.Option("--in-season", help="The in-season models, not the pre-season ones.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show each model's skill, or one year's hindcasts."""
    if in_season and year:
        season(context, stock, year, None, all_models, format)
        return
    with open_results(workspace_of(context)) as db:
        selection, detailed = queries.select(db, stock, year), all_models or stock is not None
        if in_season:
            _inseason_skill(db, selection.stock, format)
            return
        if report_card or year:
            outcomes = preseason_queries.report_card if report_card else preseason_queries.hindcasts
            rows = outcomes(db, selection, detailed)
        else:
            rows = preseason_queries.model_skill(db, selection.stock)
        if not rows:
            say("No hindcasts match. A year is hindcast once it has ten earlier observations.")
        if format is not Format.TABLE:
            show(rows, format)
        elif rows and (report_card or year):
            preseason_views.hindcasts(rows, by_year=True)
        elif rows:
            if stock:
                preseason_views.hindcasts(
                    preseason_queries.hindcasts(db, selection, all_models), by_year=False
                )
                print()
            skill_views.rules(preseason_queries.rule_skill(db, selection.stock))
            skill_views.preseason(rows, detailed)


def _inseason_skill(db: DuckDBPyConnection, stock: str | None, format: Format) -> None:
    rows = season_queries.inseason_skill(db, stock)
    if not rows:
        say("No in-season hindcasts match. They need past seasons whose outcome is known.")
    if format is not Format.TABLE:
        show(rows, format)
    elif rows:
        if warnings := season_queries.warning_skill(db, stock):
            survival_views.warning_skill(warnings)
        skill_views.in_season(rows, detailed=stock is not None)


@contextmanager
def open_results(workspace: Workspace, run: int | None = None) -> Iterator[DuckDBPyConnection]:
    """Open the warehouse, and end by saying so if its results are old, stale or incomplete."""
    with open_published(workspace) as db:
        if run:
            past_runs.go_back_to(db, run)
        yield db
        for caution in (
            [f"These are the results of run {run}."] if run else state.cautions(db, workspace)
        ):
            say(caution)
