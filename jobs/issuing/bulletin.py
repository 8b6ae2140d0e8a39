"""The bulletin: one HTML file that needs no network, with what matters most first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jinja2
import polars as pl
from duckdb import DuckDBPyConnection

from jobs.issuing import plots
from jobs.issuing.issue import Issue, Provenance
from jobs.issuing.plots import Plot
from warehouse import wording
from warehouse.errors import UserError
from warehouse.queries.inseason import standing_warnings

_LATEST = "SEMI JOIN inseason_forecasts USING (stock, year)"
# Each is a source of rows and their order.
_QUERIES = {
    "forecasts": (
        """forecasts
           LEFT JOIN (SELECT stock, quantity, status FROM outlook WHERE recommended)
               USING (stock, quantity)
           LEFT JOIN (SELECT stock, max(year) AS season FROM inseason_forecasts GROUP BY ALL)
               USING (stock)
           WHERE recommended""",
        "quantity DESC, stock",
    ),
    "caveats": ("caveats", "NOT flagged, NOT is_note, message"),
    "record": ("annual_series", "year"),
    "hindcasts": ("hindcasts WHERE recommended", "year"),
    "skill": ("model_skill WHERE recommended", "quantity DESC"),
    "outside": ("outside_skill", "quantity DESC, stock, source"),
    "season_skill": (
        """inseason_skill WHERE recommended AND quantity IN ('run_size', 'marine_survival')
           AND week IS NULL AND month_day IS NULL AND days_from_peak IS NULL""",
        "quantity",
    ),
    "peaks": ("inseason_forecasts WHERE recommended AND quantity = 'timing_median'", "as_of"),
    "advice": (f"harvest_advice {_LATEST} WHERE recommended", "as_of"),
    "updates": (
        "inseason_forecasts WHERE recommended AND quantity IN ('run_size', 'marine_survival')",
        "as_of",
    ),
    "warnings": (f"survival_warnings {_LATEST} WHERE recommended", "week"),
    "goals": (f"goal_chances {_LATEST} WHERE recommended", "as_of, fish"),
    "days": (
        """(SELECT stock, year, date, day, counted AS so_far, true AS is_count FROM counted_days
            UNION ALL SELECT stock, year, date, day, cumulative_cpue, false FROM daily_cpue)""",
        "date",
    ),
    "broods": ("brood_table WHERE recruits NOT NULL", "brood_year"),
    "points": ("reference_points WHERE reason IS NULL", "stock"),
    "risks": ("harvest_risk", "spawners, added_exploitation_rate"),
    "abundance": (
        "spatial_abundance JOIN (SELECT region, south FROM recovery_regions) USING (region)",
        "south, week",
    ),
}
Rows = Mapping[str, pl.DataFrame]


@dataclass(frozen=True)
class _Section:
    stock: str
    skill: Sequence[Mapping[str, object]]
    figures: Sequence[tuple[str, str]]


def write_report(db: DuckDBPyConnection, file: Path, issue: Issue) -> None:
    issue.check(db)
    provenance, (chosen, parameters) = Provenance.of(db), issue.chosen
    rows = {
        name: db.sql(
            f"FROM (FROM {source}) WHERE {chosen} ORDER BY {order}", params=parameters
        ).pl()
        for name, (source, order) in _QUERIES.items()
    }
    in_season = sorted(set(rows["updates"]["stock"]))
    stocks = list(
        dict.fromkeys(
            [*in_season, *sorted({*rows["forecasts"]["stock"], *rows["abundance"]["stock"]})]
        )
    )
    if not stocks:
        raise UserError("No results match, so there is no bulletin.")
    sections = []
    for stock in stocks:
        own = {name: frame.filter(stock=stock) for name, frame in rows.items()}
        figures = [
            (caption, plots.as_image(plot))
            for caption, plot in (*_in_season(own), *_before_season(own))
        ]
        skill = [
            row | {"when": when}
            for name, when in (("season_skill", "in-season"), ("skill", "pre-season"))
            for row in own[name].to_dicts()
        ]
        sections.append(_Section(stock, skill, figures))

    def last(frame: pl.DataFrame, *keys: str) -> list[dict[str, object]]:
        return (
            frame.filter(pl.col("as_of") == pl.max("as_of").over(keys))
            .sort(keys, maintain_order=True)
            .to_dicts()
        )

    pages = jinja2.Environment(loader=jinja2.PackageLoader("jobs.issuing", ""), autoescape=True)
    page = pages.get_template("bulletin.html").render(
        status=issue.status,
        provenance=provenance,
        cautions=issue.cautions,
        caveats=rows["caveats"].to_dicts(),
        warnings=[r for r in standing_warnings(db).records() if r["stock"] in stocks],
        updates=last(rows["updates"], "stock", "quantity"),
        chances=last(rows["warnings"], "stock"),
        goals=last(rows["goals"], "stock"),
        peaks=last(rows["peaks"], "stock"),
        advice=last(rows["advice"], "stock"),
        forecasts=rows["forecasts"].to_dicts(),
        outside=rows["outside"].to_dicts(),
        sections=sections,
        wording=wording,
    )
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_name(f".{file.name}.part")
    unfinished.write_text(page, encoding="utf-8")
    unfinished.replace(file)


def _in_season(own: Rows) -> Iterator[tuple[str, Plot]]:
    for rows in own["updates"].partition_by("quantity"):
        year, is_run = rows["year"][0], rows["quantity"][0] == "run_size"
        levels = own["goals"]["fish"] if is_run else own["warnings"]["critical_survival"]
        if is_run:
            yield (
                f"The {year} season against past ones",
                partial(plots.season_so_far, own["days"], year),
            )
        yield (
            f"The {year} forecast by {'day' if is_run else 'week'}",
            partial(plots.updates, rows, sorted(set(levels))),
        )
    if len(own["warnings"]):
        yield "Expected costs: the lower decides", partial(plots.costs, own["warnings"])
    if len(cells := own["abundance"].filter(pl.col("year") == pl.max("year"))):
        yield f"Abundance by region and week in {cells['year'][0]}", partial(plots.abundance, cells)


def _before_season(own: Rows) -> Iterator[tuple[str, Plot]]:
    for forecast in own["forecasts"].partition_by("quantity"):
        record, past = (
            own[name].filter(quantity=forecast["quantity"][0]) for name in ("record", "hindcasts")
        )
        yield (
            f"The record, and the forecast for {forecast['year'][0]}",
            partial(plots.record, record, forecast),
        )
        if len(past):
            yield "Hindcasts against outcomes", partial(plots.hindcasts, past)
    if len(own["points"]):
        yield "Stock and recruitment", partial(plots.stock_recruit, own["broods"], own["points"])
    if len(risks := own["risks"]):
        rate = wording.percent(risks["exploitation_rate"][0])
        yield (
            f"Harvest risk, beyond an exploitation rate of {rate}",
            partial(plots.harvest_risk, risks),
        )
