"""Commands that read the published warehouse."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Annotated

import typer
from duckdb import DuckDBPyConnection

from cli import preseason_views, run_size_views, skill_views, survival_views
from cli.figures import words
from cli.options import (
    AllModelsOption,
    Format,
    FormatOption,
    StockOption,
    YearOption,
    workspace_of,
)
from cli.output import paragraph, say, show, table
from cli.records import Record, grouped
from warehouse import queries, season_queries
from warehouse import status as state
from warehouse.published import Rows, open_published
from warehouse.workspace import Workspace


def forecast(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show the pre-season forecasts."""
    with _open_results(workspace_of(context)) as db:
        selection = queries.select(db, stock, year)
        rows = queries.forecasts(db, selection, all_models or stock is not None)
        if not rows:
            say(
                "No forecasts match. Each is for the year after its series' last observation; "
                "`salmoncast retro --year YYYY` shows past years."
            )
        if format is not Format.TABLE:
            show(rows, format)
        elif selection.stock:
            preseason_views.every_model(rows)
            if note := queries.stock_note(db, selection.stock):
                paragraph(f"{selection.stock}: {note}")
            preseason_views.skipped_models(
                queries.skipped_models(db, selection.stock, "NOT in_season")
            )
        elif all_models:
            preseason_views.every_model(rows)
        else:
            preseason_views.recommended_forecasts(rows, queries.without_forecast(db))


def season(
    context: typer.Context,
    stock: StockOption = None,
    year: YearOption = None,
    as_of: Annotated[
        datetime | None,
        typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="As it stood on this day."),
    ] = None,
    all_models: AllModelsOption = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show the in-season updates and warnings."""
    with _open_results(workspace_of(context)) as db:
        selection = queries.select(db, stock, year)
        detailed = all_models or stock is not None
        rows = season_queries.updates(db, selection, as_of.date() if as_of else None, detailed)
        if not rows:
            say("No in-season forecasts match. They need tag recoveries or a test fishery.")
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
    in_season: Annotated[
        bool, typer.Option("--in-season", help="The in-season models, not the pre-season ones.")
    ] = False,
    format: FormatOption = Format.TABLE,
) -> None:
    """Show each model's skill, or one year's hindcasts."""
    if in_season and year:
        season(context, stock, year, None, all_models, format)
        return
    with _open_results(workspace_of(context)) as db:
        selection = queries.select(db, stock, year)
        if in_season:
            _inseason_skill(db, selection.stock, format)
            return
        if year is None:
            rows = queries.model_skill(db, selection.stock)
        else:
            rows = queries.hindcasts(db, selection, all_models or stock is not None)
        if not rows:
            say("No hindcasts match. A year is hindcast once it has ten earlier observations.")
        if format is not Format.TABLE:
            show(rows, format)
        elif rows and year is not None:
            preseason_views.hindcasts(rows, by_year=True)
        elif rows:
            if stock:
                past = queries.hindcasts(db, selection, all_models)
                preseason_views.hindcasts(past, by_year=False)
                print()
            skill_views.preseason(rows)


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


def status(context: typer.Context, format: FormatOption = Format.TABLE) -> None:
    """Show warnings, the last run, data and skipped models."""
    workspace = workspace_of(context)
    with open_published(workspace) as db:
        problems, run = state.problems(db, workspace), state.last_run(db)
        data, skipped = state.freshness(db), queries.skipped_models(db, None)
        warnings = season_queries.standing_warnings(db).records()
    if format is not Format.TABLE:
        items = [
            *(("warning", r["stock"], survival_views.warning_sentence(r)) for r in warnings),
            *(("problem", "", problem) for problem in problems),
            *([("run", "", run)] if run else []),
            *(("data", name, f"{n} rows, latest {latest}") for name, n, latest, *_ in data.values),
            *(
                ("skipped", r["stock"], f"{words(r['quantity'])}, {r['model']}: {r['reason']}")
                for r in skipped.records()
            ),
        ]
        show(Rows(("kind", "subject", "detail"), items), format)
        return
    for warning in warnings:
        paragraph(survival_views.warning_sentence(warning), "  ")
    for problem in problems:
        paragraph(f"! {problem}", "  ")
    if run:
        paragraph(run)
    print()
    if data:
        table(
            "Data",
            ("Table", "Rows", "Latest", "Last load", "Loaded (UTC)"),
            (
                (name, f"{count:,}", latest or "", str(load_id), f"{loaded_at:%Y-%m-%d %H:%M}")
                for name, count, latest, load_id, loaded_at in data.values
            ),
            right=(1, 2, 3, 4),
        )
    else:
        paragraph("No data yet. `salmoncast template returns` shows a layout to import.")
    preseason_views.skipped_models(skipped)


def sql(
    context: typer.Context,
    query: Annotated[str, typer.Argument(metavar="QUERY", help="A query in DuckDB's SQL.")],
    format: FormatOption = Format.TABLE,
) -> None:
    """Run a read-only query."""
    with open_published(workspace_of(context)) as db:
        show(queries.analysts_query(db, query), format)


def tables(
    context: typer.Context,
    name: Annotated[str | None, typer.Argument(metavar="[TABLE]", help="A table.")] = None,
    format: FormatOption = Format.TABLE,
) -> None:
    """List the tables, or explain one table's columns."""
    with open_published(workspace_of(context)) as db:
        description, rows = queries.dictionary(db, name) if name else (None, queries.tables(db))
    if format is not Format.TABLE:
        show(rows, format)
    elif description:
        paragraph(f"{name}: {description}")
        print()
        table(None, ("Column", "Type", "Meaning"), rows.values)
    else:
        current = [row for row in rows.values if not row[0].endswith("_history")]
        table(None, ("Table", "Description"), current)
        paragraph("Each input and result table keeps its earlier rows in TABLE_history.")


@contextmanager
def _open_results(workspace: Workspace) -> Iterator[DuckDBPyConnection]:
    """Open the warehouse, and end by saying so if its results are stale or incomplete."""
    with open_published(workspace) as db:
        yield db
        for caution in state.cautions(db, workspace):
            say(caution)
