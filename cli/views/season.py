"""The screen of `season`: each run's morning notice, and the warnings from tags."""

from duckdb import DuckDBPyConnection

from cli.views import preseason as preseason_views
from cli.views import runsize as runsize_views
from cli.views import tags as tag_views
from cli.views.brevity import Brief
from cli.views.records import Record, grouped, print_caveats
from cli.views.terminal import paragraph
from warehouse.interval import Interval
from warehouse.queries import inseason as inseason_queries
from warehouse.queries import selection as queries
from warehouse.queries.morning import morning
from warehouse.queries.published import Rows
from warehouse.store.declarations import IN_SEASON_TABLES


def show_season(
    db: DuckDBPyConnection,
    stock: str | None,
    rows: Rows,
    interval: Interval,
    *,
    detailed: bool = False,
    everything: bool = False,
    is_latest: bool = True,
) -> None:
    """Print the updates. The advisories are of today's data, so only the latest get them."""
    brief = Brief("season", everything or stock is not None)
    current, lapsed = brief.current(rows, years=1)
    records = current.records()
    _runs(db, [r for r in records if r["fishery"]], detailed, interval)
    survival = [r for r in records if not r["fishery"]]
    if survival and stock:
        rates = inseason_queries.fishery_rates(db, stock, survival[-1]["as_of"])
        tag_views.week_by_week(survival, rates, interval)
    elif survival:
        tag_views.latest(survival, interval)
    if survival and (advice := inseason_queries.exploitation_advice(db, current)):
        tag_views.under_the_cap(advice, interval, every_week=stock is not None)
    print_caveats(queries.caveats(db, current))
    if is_latest:
        in_season = f"table_name IN {IN_SEASON_TABLES}"
        hidden = {r["stock"] for r in rows.records()} - {r["stock"] for r in records}
        for advisory in queries.advisories(db, stock, in_season, but=hidden):
            paragraph(f"! {advisory}", "  ")
        skipped = queries.skipped_models(db, stock, "in_season")
        preseason_views.skipped_models(skipped, brief)
    if lapsed:
        paragraph(lapsed)


def _runs(
    db: DuckDBPyConnection, records: list[Record], detailed: bool, interval: Interval
) -> None:
    for group in grouped(records, "stock").values():
        runsize_views.notice(morning(db, group), interval)
        if detailed:
            runsize_views.detail(group, interval)
