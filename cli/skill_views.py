"""The models' skill in the terminal."""

from cli.figures import amount, percent, titled
from cli.output import paragraph, table
from cli.records import Record, grouped, starred
from warehouse.published import Rows

_SCORES = ("RMSE", "MAD", "MAPE", "WIS", "In 50", "In 90")
_LEGEND = (
    "RMSE, MAD and MAPE measure the error of the forecast, and WIS that of its whole distribution; "
    "lower is better. In 50 and In 90 are the shares of outcomes inside the 50% and 90% intervals."
)


def preseason(rows: Rows) -> None:
    for (quantity, unit), group in grouped(rows.records(), "quantity", "unit").items():
        table(
            f"{titled(quantity, unit)}: skill in hindcasts, best RMSE first",
            ("Stock", "Model", "Years", *_SCORES),
            ((r["stock"] if r["rank"] == 1 else "", *_scores(r)) for r in group),
            right=range(2, 9),
        )
    paragraph(
        f"* Recommended now, on its RMSE over the whole record, early years included. {_LEGEND}"
    )


def in_season(rows: Rows, detailed: bool) -> None:
    for (quantity, unit), group in grouped(rows.records(), "quantity", "unit").items():
        labelled = ((_when(r) if detailed else r["stock"] * (_when(r) == "all"), r) for r in group)
        table(
            f"{titled(quantity, unit)}: skill of in-season hindcasts",
            ("When" if detailed else "Stock", "Model", "Cases", *_SCORES),
            ((label, *_scores(r)) for label, r in labelled if label),
            right=range(2, 9),
        )
    paragraph(f"* Recommended. {_LEGEND}")


def _when(r: Record) -> str:
    """Empty for rows that only SQL and --format give: a run is shown twice a month."""
    if r["week"] is not None:
        return f"week {r['week']}"
    is_run = r["quantity"] == "run_size"
    if r["month_day"] is not None:
        return str(r["month_day"]) if is_run and r["month_day"].endswith(("-01", "-15")) else ""
    if r["days_from_peak"] is not None:
        return (
            f"peak{r['days_from_peak']:+d}"
            if is_run and r["days_from_peak"] in (-14, -7, 0, 7, 14)
            else ""
        )
    return "all"


def _scores(r: Record) -> tuple[str, ...]:
    return (
        starred(r),
        str(r["n"]),
        amount(r["rmse"], r["unit"]),
        amount(r["mad"], r["unit"]),
        percent(r["mape"]),
        f"{r['wis']:.2f}",
        percent(r["coverage_50"]),
        percent(r["coverage_90"]),
    )
