"""Every pre-season model's forecast, and past forecasts against their outcomes, in the terminal."""

from cli.views.brevity import WHOLE, Brief
from cli.views.records import Record, grouped, print_notes, starred
from cli.views.terminal import paragraph, table
from warehouse.interval import Interval
from warehouse.queries.published import Rows
from warehouse.wording import (
    WITHHELD_NOTE,
    amount,
    percent,
    ratio,
    span,
    titled,
    words,
)

_WHY = {
    "ensemble": "the weighted mean of the models that have a weight",
    "lowest_rmse": "the lowest past RMSE of the published models",
    "best_naive": "the lowest past RMSE of the four naive models",
    "sum_of_parts": "the sum of its parts' forecasts",
    "smolts": "its smolts times their forecast survival",
    "combined": "our own forecast pooled with other people's",
    "override": "the analyst's override",
}


def every_model(rows: Rows, interval: Interval) -> None:
    series = grouped(rows.records(), "stock", "quantity", "unit", "year")
    for (stock, quantity, unit, year), group in series.items():
        table(
            f"{stock}: {titled(quantity, unit).lower()}, forecast for {year}",
            ("Model", "Forecast", interval.label, "Weight", "Past RMSE", "Rel. WIS (years)"),
            (
                (
                    starred(r),
                    amount(r["point"], unit),
                    span(*interval.ends(r), unit),
                    percent(r["weight"]),
                    amount(r["past_rmse"], unit),
                    _relative_wis(r),
                )
                for r in group
            ),
            right=range(1, 6),
        )
        paragraph(_legend(group))
        print_notes(group, "model")
        print()


def _relative_wis(r: Record) -> str:
    if r["relative_wis"] is None:
        return ""
    return f"{ratio(r['relative_wis'])} ({r['years_scored']})"


def _legend(group: list[Record]) -> str:
    best = group[0]
    rmse_years = [r["past_years"] for r in group if r["past_rmse"] is not None]
    sentences = [f"* Recommended: {_WHY[best['recommended_by']]}."]
    if rmse_years:
        sentences.append(f"Past RMSE is over {max(rmse_years)} common years.")
    if any(r["relative_wis"] for r in group):
        sentences.append("Rel. WIS below 1 beat the best naive model in hindcasts.")
    if any(map(_has_withheld_score, group)):
        sentences.append(WITHHELD_NOTE)
    return " ".join(sentences)


def _has_withheld_score(r: Record) -> bool:
    lacks_rmse = r["past_years"] and r["past_rmse"] is None
    lacks_relative_wis = r["years_scored"] and r["relative_wis"] is None
    return bool(lacks_rmse or lacks_relative_wis)


def skipped_models(rows: Rows, brief: Brief = WHOLE) -> None:
    """Print the skipped models. Those that were skipped for one reason share a row."""
    groups = list(grouped(rows.records(), "stock", "quantity", "reason").items())
    if groups:
        table(
            "Skipped models",
            ("Stock", "Quantity", "Model", "Why"),
            (
                (stock, words(quantity), ", ".join(r["model"] for r in group), reason)
                for (stock, quantity, reason), group in brief.first(groups)
            ),
        )
        brief.rest(groups, "reasons")


def hindcasts(rows: Rows, by_year: bool, interval: Interval) -> None:
    """Print a table for each year with a row for each stock, or else the other way round."""
    outer, inner = ("year", "stock") if by_year else ("stock", "year")
    for (name, quantity, unit), group in grouped(rows.records(), outer, "quantity", "unit").items():
        table(
            f"{name}: {titled(quantity, unit).lower()}, forecast against outcome",
            (inner.capitalize(), "Model", "Forecast", interval.label, "Observed", ""),
            (
                (
                    str(r[inner]),
                    starred(r),
                    amount(r["p50"], unit),
                    span(*interval.ends(r), unit),
                    amount(r["observed"], unit),
                    _place(r, interval),
                )
                for r in group
            ),
            right=(2, 3, 4),
        )
    paragraph("* Recommended at the time.")


def _place(r: Record, interval: Interval) -> str:
    """Say where the outcome fell: at what percentile, or on which side of the interval."""
    if "percentile" in r:
        return str(r["percentile"])
    low, high = interval.ends(r)
    if r["observed"] < low:
        return "below"
    if r["observed"] > high:
        return "above"
    return ""
