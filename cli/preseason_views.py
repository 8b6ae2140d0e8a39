"""Pre-season forecasts, hindcasts and skill in the terminal."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from cli.figures import amount, percent, span, titled, words
from cli.output import paragraph, table
from warehouse.published import Rows

Record = dict[str, Any]
_INTERVALS = ("Forecast", "50% interval", "90% interval")


def grouped(records: Iterable[Record], *keys: str) -> dict[tuple[Any, ...], list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[tuple(record[key] for key in keys)].append(record)
    return groups


def recommended_forecasts(rows: Rows, without_forecast: Rows) -> None:
    records = rows.records()
    for (quantity, unit, year), group in grouped(records, "quantity", "unit", "year").items():
        table(
            f"{titled(quantity, unit)}, forecast for {year}",
            ("Stock", "Model", *_INTERVALS),
            ((r["stock"], r["model"], *_intervals(r)) for r in group),
            right=(2, 3, 4),
        )
    for (note,), group in grouped((r for r in records if r["note"]), "note").items():
        paragraph(f"{', '.join(dict.fromkeys(r['stock'] for r in group))}: {note}.", "  ")
    for stock, quantity, reason in without_forecast.values:
        paragraph(f"{stock}: no forecast of {words(quantity)} ({reason}).", "  ")


def every_model(rows: Rows) -> None:
    for (stock, quantity, unit, year), group in grouped(
        rows.records(), "stock", "quantity", "unit", "year"
    ).items():
        table(
            f"{stock}: {titled(quantity, unit).lower()}, forecast for {year}",
            ("Model", *_INTERVALS, "Past RMSE"),
            ((_starred(r), *_intervals(r), amount(r["past_rmse"], unit)) for r in group),
            right=(1, 2, 3, 4),
        )
        years = group[0]["past_years"]
        paragraph(f"* Recommended: the lowest RMSE over the {years} years that all these forecast.")
        for (note,), models in grouped((r for r in group if r["note"]), "note").items():
            paragraph(f"{', '.join(r['model'] for r in models)}: {note}.", "  ")
        print()


def skipped_models(rows: Rows) -> None:
    if rows:
        table(
            "Skipped models",
            ("Stock", "Quantity", "Model", "Why"),
            ((r["stock"], words(r["quantity"]), r["model"], r["reason"]) for r in rows.records()),
        )


def skill(rows: Rows) -> None:
    for (quantity, unit), group in grouped(rows.records(), "quantity", "unit").items():
        table(
            f"{titled(quantity, unit)}: skill in hindcasts, best RMSE first",
            ("Stock", "Model", "Years", "RMSE", "MAD", "MAPE", "WIS", "In 50", "In 90"),
            (
                (
                    r["stock"] if r["rank"] == 1 else "",
                    _starred(r),
                    str(r["n"]),
                    amount(r["rmse"], unit),
                    amount(r["mad"], unit),
                    percent(r["mape"]),
                    f"{r['wis']:.2f}",
                    percent(r["coverage_50"]),
                    percent(r["coverage_90"]),
                )
                for r in group
            ),
            right=range(2, 9),
        )
    paragraph(
        "* Recommended now, on its RMSE over the whole record, early years included. "
        "RMSE, MAD and MAPE measure the error of the forecast, and WIS that of its whole "
        "distribution; lower is better. In 50 and In 90 are the shares of outcomes inside the 50% "
        "and 90% intervals."
    )


def hindcasts(rows: Rows, by_year: bool) -> None:
    """A table for each year, with a row for each stock; or else the other way round."""
    outer, inner = ("year", "stock") if by_year else ("stock", "year")
    for (name, quantity, unit), group in grouped(rows.records(), outer, "quantity", "unit").items():
        table(
            f"{name}: {titled(quantity, unit).lower()} as it would have been forecast",
            (inner.capitalize(), "Model", "Forecast", "90% interval", "Observed", ""),
            (
                (
                    str(r[inner]),
                    _starred(r),
                    amount(r["p50"], unit),
                    span(r["p05"], r["p95"], unit),
                    amount(r["observed"], unit),
                    "below" * (r["observed"] < r["p05"]) + "above" * (r["observed"] > r["p95"]),
                )
                for r in group
            ),
            right=(2, 3, 4),
        )
    paragraph("* Recommended at the time.")


def _intervals(r: Record) -> tuple[str, str, str]:
    unit = r["unit"]
    return amount(r["p50"], unit), span(r["p25"], r["p75"], unit), span(r["p05"], r["p95"], unit)


def _starred(record: Record) -> str:
    return f"{record['model']} *" if record["recommended"] else str(record["model"])
