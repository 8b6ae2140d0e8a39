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


def in_season(rows: Rows, by_week: bool) -> None:
    for (quantity, unit), group in grouped(rows.records(), "quantity", "unit").items():
        table(
            f"{titled(quantity, unit)}: skill of in-season hindcasts",
            ("Week" if by_week else "Stock", "Model", "Cases", *_SCORES),
            (
                (str(r["week"] or "all") if by_week else r["stock"], *_scores(r))
                for r in group
                if by_week or r["week"] is None
            ),
            right=range(2, 9),
        )
    paragraph(f"* Recommended. {_LEGEND}")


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
