"""Pre-season forecasts, hindcasts and skill in the terminal."""

from cli.figures import amount, span, titled, words
from cli.output import paragraph, table
from cli.records import Record, grouped, print_notes, starred
from warehouse.published import Rows

_INTERVALS = ("Forecast", "50% interval", "90% interval")


def recommended_forecasts(rows: Rows, without_forecast: Rows) -> None:
    records = rows.records()
    for (quantity, unit, year), group in grouped(records, "quantity", "unit", "year").items():
        table(
            f"{titled(quantity, unit)}, forecast for {year}",
            ("Stock", "Model", *_INTERVALS),
            ((r["stock"], r["model"], *_intervals(r)) for r in group),
            right=(2, 3, 4),
        )
    print_notes(records, "stock")
    for stock, quantity, reason in without_forecast.values:
        paragraph(f"{stock}: no forecast of {words(quantity)} ({reason}).", "  ")


def every_model(rows: Rows) -> None:
    for (stock, quantity, unit, year), group in grouped(
        rows.records(), "stock", "quantity", "unit", "year"
    ).items():
        table(
            f"{stock}: {titled(quantity, unit).lower()}, forecast for {year}",
            ("Model", *_INTERVALS, "Past RMSE"),
            ((starred(r), *_intervals(r), amount(r["past_rmse"], unit)) for r in group),
            right=(1, 2, 3, 4),
        )
        years = group[0]["past_years"]
        paragraph(f"* Recommended: the lowest RMSE over the {years} years that all these forecast.")
        print_notes(group, "model")
        print()


def skipped_models(rows: Rows) -> None:
    if rows:
        table(
            "Skipped models",
            ("Stock", "Quantity", "Model", "Why"),
            ((r["stock"], words(r["quantity"]), r["model"], r["reason"]) for r in rows.records()),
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
                    starred(r),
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
