"""The models' skill in the terminal."""

from cli.views.records import Record, grouped, starred
from cli.views.terminal import paragraph, table
from warehouse.queries.published import Rows
from warehouse.wording import amount, percent, ratio, titled

_COVERAGE = "In 50 and In 90 are the shares of outcomes inside the 50% and 90% intervals."


def rules(rows: Rows) -> None:
    records = rows.records()
    naive = next(r["wis"] for r in records if r["model"] == "best_naive")
    table(
        "Rules for recommending a model, each hindcast as it would have chosen",
        ("Rule", "Cases", "WIS", "Rel. WIS", "In 50", "In 90"),
        (
            (
                starred(r),
                str(r["n"]),
                f"{r['wis']:.3f}",
                ratio(r["wis"] / naive if naive else None),
                *_coverage(r),
            )
            for r in records
        ),
        right=range(1, 6),
    )


def preseason(rows: Rows, all_models: bool) -> None:
    shown = [r for r in rows.records() if all_models or r["recommended"]]
    for (quantity, unit), group in grouped(shown, "quantity", "unit").items():
        stocks = grouped(group, "stock")
        for part in stocks.values() if all_models else [group]:
            title = (
                f"{part[0]['stock']}: {titled(quantity, unit).lower()}"
                if all_models
                else titled(quantity, unit)
            )
            table(
                f"{title}, skill in hindcasts",
                (
                    "Model" if all_models else "Stock",
                    "Years",
                    "MAPE",
                    "WIS",
                    "Rel. WIS",
                    "In 50",
                    "In 90",
                ),
                (
                    (
                        *(
                            starred(r) if all_models else r["stock"],
                            str(r["n"]),
                            percent(r["mape"]),
                        ),
                        *(ratio(r["wis"]), ratio(r["relative_wis"]), *_coverage(r)),
                    )
                    for r in part
                ),
                right=range(1, 7),
            )
            if all_models:
                table(
                    None,
                    ("Model", "MRE", "MAE", "MPE", "MAPE", "MASE", "RMSE"),
                    map(_errors, part),
                    right=range(1, 7),
                )
    paragraph(
        "* Recommended. WIS measures the error of the whole distribution, and Rel. WIS sets it "
        f"against each year's best naive model; lower is better. Models are scored on the years "
        f"that they share, and rules on all. {_COVERAGE} "
        + (
            "A positive MRE or MPE means forecasts ran high."
            if all_models
            else "--stock or --all-models shows every model and measure."
        )
    )


def _errors(r: Record) -> tuple[str, ...]:
    mre, mae, rmse = (amount(r[name], r["unit"]) for name in ("mre", "mae", "rmse"))
    return starred(r), mre, mae, percent(r["mpe"]), percent(r["mape"]), ratio(r["mase"]), rmse


def _coverage(r: Record) -> tuple[str, str]:
    return percent(r["coverage_50"]), percent(r["coverage_90"])


def in_season(rows: Rows, detailed: bool) -> None:
    for (quantity, unit), group in grouped(rows.records(), "quantity", "unit").items():
        labelled = ((_when(r) if detailed else r["stock"] * (_when(r) == "all"), r) for r in group)
        table(
            f"{titled(quantity, unit)}: skill of in-season hindcasts",
            (
                "When" if detailed else "Stock",
                "Model",
                "Cases",
                "MAD",
                "MAPE",
                "WIS",
                "In 50",
                "In 90",
            ),
            (
                (
                    label,
                    starred(r),
                    str(r["n"]),
                    amount(r["mad"], unit),
                    percent(r["mape"]),
                    ratio(r["wis"]),
                    *_coverage(r),
                )
                for label, r in labelled
                if label
            ),
            right=range(2, 8),
        )
    paragraph(
        "* Recommended. MAD and MAPE measure the error of the median, and WIS that of the whole "
        f"distribution; lower is better. {_COVERAGE}"
    )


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
