"""What other settings would do, in the terminal."""

from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING

from cli.views.records import Record, grouped
from cli.views.terminal import paragraph, say, table
from warehouse.interval import Interval
from warehouse.wording import amount, percent, span, titled

if TYPE_CHECKING:  # The other commands have no need of the engine.
    from jobs.engine.trial import Trial

_ABOUT_ERRORS = (
    "Error is the hindcasts' usual miss, on the years that both have: 50% is a factor of 1.5. "
    "Closer counts the years in which the change would have done better. Of many changes tried, "
    "some will win by luck."
)


def forecasts(trial: "Trial", interval: Interval, stock: str | None) -> None:
    records = trial.forecasts.records()
    groups = grouped(records, "in_season", "quantity", "unit", "year")
    for (in_season, quantity, unit, year), group in groups.items():
        table(
            f"{titled(quantity, unit)}, {'in season' if in_season else 'forecast for'} {year}",
            ("Stock", "", "Forecast", interval.label, "Change", "Error", "Closer"),
            (row for record in group for row in _now_and_then(record, interval)),
            right=(2, 3, 4, 5, 6),
        )
    for record in records:
        old, new = record["model_now"], record["model_then"]
        if new == "override" != old:
            paragraph(f"{record['stock']}: an override has no hindcasts, so it has no error.")
        elif old and new and old != new:
            paragraph(f"{record['stock']}: the model would be {new}, in place of {old}.")
    if any(record["years_scored"] for record in records):
        paragraph(_ABOUT_ERRORS)
    if not records:
        paragraph(f"No forecast of {stock} would change." if stock else "No forecast would change.")
        if trial.tables:
            paragraph(f"These tables of the warehouse would: {', '.join(trial.tables)}.")


def how_to_keep(new_lines: str, settings_file: Path | None) -> None:
    steps = []
    if settings_file:
        steps.append(f"copy {settings_file} over salmoncast.toml")
    if new_lines:
        steps.append("set this in salmoncast.toml")
    advice = ", ".join([*steps, "and run `salmoncast refresh`"]).removeprefix("and ")
    say(f"Nothing was published. To keep the change, {advice}{':' if new_lines else '.'}")
    if new_lines:
        say("\n" + indent(new_lines, "  "))


def _now_and_then(record: Record, interval: Interval) -> list[tuple[str, ...]]:
    change = "" if record["change"] is None else f"{record['change']:+,.1%}"
    years = record["years_scored"]
    do_hindcasts_differ = years and record["years_closer"] + record["years_further"] > 0
    closer = f"{record['years_closer']} of {years}" if do_hindcasts_differ else ""
    now, then = (_figures(record, when, interval) for when in ("now", "then"))
    return [
        (record["stock"], "now", *now, "", percent(record["error_now"]), ""),
        ("", "then", *then, change, percent(record["error_then"]), closer),
    ]


def _figures(record: Record, when: str, interval: Interval) -> tuple[str, str]:
    forecast = record[f"forecast_{when}"]
    if forecast is None:
        return "none", ""
    low, high = record[f"{interval.low}_{when}"], record[f"{interval.high}_{when}"]
    return amount(forecast, record["unit"]), span(low, high, record["unit"])
