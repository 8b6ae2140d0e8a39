"""One chart of one stock, to stand alone in a notebook or a file."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import wrap
from typing import Literal, get_args

from duckdb import DuckDBPyConnection

from jobs.issuing.issue import Issue, spelled_stocks
from jobs.reports.blocks import Chart, Record
from jobs.reports.charts import ocean_plans as ocean_charts
from jobs.reports.charts.pictures import as_png, as_svg, still
from jobs.reports.content import inseason, ocean_plans, preseason
from jobs.reports.content.chances import note_in_words
from jobs.reports.content.overview import open_seasons, opening
from jobs.reports.findings import Findings, findings, where
from warehouse.caution_wording import cautions
from warehouse.errors import UserError
from warehouse.queries.recorded_settings import recorded_text
from warehouse.queries.selection import stocks_with_forecasts
from warehouse.settings_file import parse_settings
from warehouse.wording import some_of
from warehouse.workspace import write_whole

Kind = Literal["forecast", "hindcasts", "season", "plans"]

_CHARACTERS_IN_A_LINE = 120
_HEIGHT = 280


def lone_chart(
    db: DuckDBPyConnection, stock: str | None, kind: str | None, quantity: str | None = None
) -> Record:
    """Return a chart as Vega-Lite, headed by its stock, its forecast and its caveats.

    With no `kind`, it is of the season if one is open, and otherwise of the forecast before it.
    """
    if kind not in (None, *get_args(Kind)):
        raise UserError(f'There is no chart "{kind}". Choose from {", ".join(get_args(Kind))}.')
    found = _findings_of(db, stock)
    charts = [each for each in _charts(found, quantity) if each[1]]
    for its_kind, chart, sentences in charts:
        if chart and kind in (None, its_kind):
            return _titled(found, chart, sentences)
    others = ", ".join(dict.fromkeys(each[0] for each in charts))
    wanted = " of ".join(filter(None, (kind, quantity))) or "its results"
    raise UserError(
        f"{found.name} has no chart of {wanted}.{f' It has: {others}.' if others else ''}"
    )


def check_picture_name(file: Path) -> None:
    if file.suffix.lower() not in (".png", ".svg"):
        raise UserError(f"{file}: a chart is saved as a .png or .svg file.")


def save_chart(spec: Record, file: Path) -> None:
    check_picture_name(file)
    file.parent.mkdir(parents=True, exist_ok=True)
    write_whole(file, as_png(spec) if file.suffix.lower() == ".png" else as_svg(spec))


def _findings_of(db: DuckDBPyConnection, stock: str | None) -> Findings:
    with_results = stocks_with_forecasts(db)
    if stock is None and len(with_results) > 1:
        raise UserError(f"A chart is of one stock. Name one of: {some_of(with_results)}.")
    names = spelled_stocks(db, [stock]) if stock else with_results
    if not names or names[0] not in with_results:
        raise UserError(f"There is no forecast{f' of {names[0]}' if names else ''} to draw.")
    return findings(db, Issue(names), parse_settings(recorded_text(db)))[0]


def _charts(
    stock: Findings, quantity: str | None
) -> Iterator[tuple[Kind, Chart | None, list[str]]]:
    """Yield each chart with its kind and what is said of it. The stock's main one is first."""

    def of_quantity(rows: list[Record]) -> list[Record]:
        return where(rows, quantity=quantity) if quantity else rows

    def seasons(updates: list[Record]) -> Iterator[tuple[Kind, Chart | None, list[str]]]:
        for last in of_quantity(updates):
            standing = [f"{statement}." for statement in inseason.outlook(stock, last)]
            yield "season", inseason.updates_chart(stock, last), [*_said(stock, last), *standing]

    yield from seasons(open_seasons(stock))
    for forecast in of_quantity(stock.recommended):
        said = _said(stock, forecast)
        if later := preseason.overtaken(stock, forecast):
            said.append(f"{later}.")
        yield "forecast", preseason.record_chart(stock, forecast), said
        yield "hindcasts", preseason.hindcast_chart(stock, forecast), []
    yield from seasons([last for last in stock.latest_updates if last not in open_seasons(stock)])
    if stock.plans and not quantity:
        said = [ocean_plans.opening(stock), *(each.text for each in ocean_plans.cautions(stock))]
        yield "plans", ocean_charts.compared(stock.plans, stock.interval), said


def _said(stock: Findings, forecast: Record) -> list[str]:
    if forecast["quantity"] == "run_size":
        return [opening(stock, forecast), *cautions(forecast)]
    note = [note_in_words(forecast["note"])] if forecast["note"] else []
    return [opening(stock, forecast), *note]


def _titled(stock: Findings, chart: Chart, sentences: list[str]) -> Record:
    caveats = [r["message"] for r in stock.caveats if r["is_note"] or r["is_warning"]]
    subtitle = " ".join(filter(None, (*sentences, chart.warning, *caveats)))
    title = {
        "text": wrap(f"{stock.name}. {chart.caption}", _CHARACTERS_IN_A_LINE - 30),
        "subtitle": wrap(subtitle, _CHARACTERS_IN_A_LINE),
        "anchor": "start",
        "offset": 10,
    }
    return still(chart, _HEIGHT) | {"title": title, "autosize": {"type": "fit-x"}}
