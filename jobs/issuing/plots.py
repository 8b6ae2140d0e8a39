"""The bulletin's plots.

Each draws on one panel, in colours that the colour-blind can tell apart.
"""

import base64
from collections.abc import Callable, Sequence
from io import BytesIO
from itertools import cycle

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from warehouse.wording import amount, words

# From Okabe and Ito's palette.
BLUE, ORANGE, GREEN, RED, GREY = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#999999"
Plot = Callable[[Axes], None]


def as_image(plot: Plot) -> str:
    """An address that holds the picture itself."""
    figure, file = Figure(figsize=(4.8, 3)), BytesIO()
    axes = figure.add_axes((0.18, 0.17, 0.78, 0.72))
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8)
    plot(axes)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(
            fontsize=7,
            frameon=False,
            ncols=4,
            loc="lower left",
            bbox_to_anchor=(-0.1, 1),
            columnspacing=1,
            handlelength=1.5,
        )
    figure.savefig(file, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(file.getvalue()).decode()}"


def _label(axes: Axes, x: str, y: str, unit: str = "") -> None:
    axes.set_xlabel(x, fontsize=9)
    axes.set_ylabel(f"{y} ({'%' if unit == 'proportion' else unit})" if unit else y, fontsize=9)
    axes.set_ylim(bottom=0)
    if unit:
        axes.yaxis.set_major_formatter(_in(unit))


def _in(unit: str) -> FuncFormatter:
    return FuncFormatter(
        lambda value, _: f"{100 * value:g}" if unit == "proportion" else amount(float(value), unit)
    )


def _whole_numbers(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))


def _dates(axes: Axes) -> None:
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(DateFormatter("%d %b"))  # type: ignore[no-untyped-call]


def _name(rows: pl.DataFrame) -> tuple[str, str]:
    return words(rows["quantity"][0]).capitalize(), rows["unit"][0]


def record(past: pl.DataFrame, forecast: pl.DataFrame, axes: Axes) -> None:
    now = forecast.row(0, named=True)
    every_year = (
        past.select(year=pl.int_range(pl.col("year").min(), pl.col("year").max() + 1))
        if len(past)
        else past.select("year")
    )
    gappy = every_year.join(past, "year", how="left", maintain_order="left")
    axes.plot(
        gappy["year"],
        gappy["value"],
        "o-",
        color="black",
        markersize=2.5,
        linewidth=0.8,
        label="Observed",
    )
    for low, high, width, label in (("p05", "p95", 0.25, "90%"), ("p25", "p75", 0.6, "50%")):
        axes.bar(
            now["year"],
            now[high] - now[low],
            0.8,
            now[low],
            color=BLUE,
            alpha=width,
            label=f"{label} interval",
        )
    axes.plot(now["year"], now["p50"], "D", color=RED, markersize=4, label="Forecast")
    axes.set_xlim(min([*past["year"], now["year"] - 5]) - 1, now["year"] + 1)
    _label(axes, "Return year", *_name(forecast))
    _whole_numbers(axes)


def hindcasts(rows: pl.DataFrame, axes: Axes) -> None:
    axes.vlines(
        rows["year"],
        rows["p05"],
        rows["p95"],
        color=BLUE,
        alpha=0.3,
        linewidth=4,
        label="90% interval",
    )
    axes.plot(rows["year"], rows["p50"], "_", color=BLUE, label="Hindcast")
    axes.plot(rows["year"], rows["observed"], "o", color="black", markersize=3, label="Observed")
    axes.set_xlim(rows["year"][0] - 1, rows["year"][-1] + 1)
    _label(axes, "Return year", *_name(rows))
    _whole_numbers(axes)


def season_so_far(days: pl.DataFrame, year: int, axes: Axes) -> None:
    is_count = bool(days.filter(year=year)["is_count"].any())
    days = days.filter(is_count=is_count)
    start = days.filter(year=year).select(pl.col("date") - pl.duration(days="day")).item(0, 0)
    for place, season in enumerate(days.filter(pl.col("year") <= year).partition_by("year")):
        is_now = season["year"][0] == year
        label = str(year) if is_now else "Past seasons" if place == 0 else None
        dates = np.datetime64(start) + season["day"].to_numpy()
        axes.plot(
            dates,
            season["so_far"],
            color=RED if is_now else GREY,
            linewidth=2 if is_now else 0.6,
            label=label,
        )
    _label(axes, "Date", "Fish counted" if is_count else "Cumulative catch per unit effort")
    _dates(axes)


def updates(rows: pl.DataFrame, levels: Sequence[float], axes: Axes) -> None:
    """`levels` are the goals of a run, or the critical survival."""
    by_week = rows["week"][0] is not None
    x = rows["week" if by_week else "as_of"].to_numpy()
    if by_week:
        axes.vlines(
            x, rows["p10"], rows["p90"], color=BLUE, alpha=0.3, linewidth=8, label="80% interval"
        )
    else:
        axes.fill_between(
            x, rows["p10"], rows["p90"], color=BLUE, alpha=0.25, linewidth=0, label="80% interval"
        )
    axes.plot(x, rows["p50"], "o-" if by_week else "-", color=BLUE, markersize=4, label="Forecast")
    for place, level in enumerate(levels):
        axes.axhline(
            level,
            color=RED,
            linestyle="--",
            linewidth=1,
            label=None if place else "Critical" if by_week else "Goal",
        )
    _label(axes, "Data to statistical week" if by_week else "Data to", *_name(rows))
    if by_week:
        _weeks(axes, x.tolist())
    else:
        _dates(axes)


def _weeks(axes: Axes, weeks: Sequence[int]) -> None:
    axes.set_xlim(weeks[0] - 1, weeks[-1] + 1)
    _whole_numbers(axes)


def costs(rows: pl.DataFrame, axes: Axes) -> None:
    axes.plot(rows["week"], rows["cost_if_warned"], "o-", color=BLUE, label="Of warning")
    axes.plot(rows["week"], rows["cost_if_not_warned"], "s--", color=ORANGE, label="Of not warning")
    _label(axes, "Data to statistical week", "Expected cost (relative)")
    _weeks(axes, rows["week"].to_list())


def stock_recruit(broods: pl.DataFrame, points: pl.DataFrame, axes: Axes) -> None:
    fit = points.row(0, named=True)
    spawners = np.linspace(0, max(broods["spawners"]), 100)
    axes.plot(
        broods["spawners"], broods["recruits"], "o", color="black", markersize=3, label="Broods"
    )
    axes.plot(
        spawners,
        spawners * np.exp(fit["a"] * (1 - spawners / fit["b"])),
        color=BLUE,
        label="Ricker",
    )
    axes.plot(spawners, spawners, ":", color=GREY, label="Replacement")
    axes.axvline(fit["s_msy"], color=RED, linestyle="--", linewidth=1, label="S_MSY")
    _label(axes, "Spawners (fish)", "Recruits", "fish")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(_in("fish"))


def harvest_risk(rows: pl.DataFrame, axes: Axes) -> None:
    styles = cycle(zip((BLUE, ORANGE, GREEN, RED, GREY), cycle(("-", "--", "-.", ":"))))
    for point, (colour, line) in zip(rows.partition_by("spawners"), styles, strict=False):
        label = f"{amount(point['spawners'][0], 'fish')} spawners"
        axes.plot(
            100 * point["added_exploitation_rate"],
            point["prob_below"],
            line,
            color=colour,
            label=label,
        )
    _label(axes, "Added exploitation rate (%)", "Chance of fewer", "proportion")
    axes.set_ylim(0, 1.03)


def abundance(rows: pl.DataFrame, axes: Axes) -> None:
    """`rows` run from south to north."""
    table = rows.pivot("week", index="region", values="smoothed")
    weeks = [int(week) for week in table.columns[1:]]
    axes.set_position((0.24, 0.17, 0.68, 0.78))
    mesh = axes.pcolormesh(
        weeks, range(len(table)), table.drop("region").to_numpy(), cmap="cividis"
    )
    axes.set_yticks(range(len(table)), table["region"], parse_math=False)
    axes.set_xlabel("Statistical week", fontsize=9)
    _whole_numbers(axes)
    axes.figure.colorbar(mesh, label="Tagged fish alive").ax.tick_params(labelsize=8)
