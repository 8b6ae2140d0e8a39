"""The regressions behind a forecast: their coefficients, and a plot of each."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby
from operator import itemgetter

from jobs.issuing.report.blocks import Block, Chart, Record, Table, Text, sentence
from jobs.issuing.report.findings import Findings, where
from jobs.issuing.report.vega_lite import BLACK, BLUE, GREY, RED, Mark, Value, chart

# The latest years stand out, since a line that drifts follows them and not the rest.
_RECENT = 8


def fits(own: Findings, quantity: str, in_use: Collection[str]) -> Iterator[Block | None]:
    """The models `in_use` are behind the recommended forecast, and come first."""
    coefficients = sorted(
        where(own.coefficients, quantity=quantity), key=lambda r: r["model"] not in in_use
    )
    regressions = [list(rows) for _, rows in groupby(coefficients, itemgetter("model", "part"))]
    yield Table(
        "Fitted coefficients",
        ("Model", "Response", "Term", "Estimate", "Standard error", "Cases", "Residual error"),
        [_row(r, is_first=r is rows[0]) for rows in regressions for r in rows],
        figures=range(3, 7),
    )
    notes: dict[str, dict[str, None]] = {}
    for r in coefficients:
        notes.setdefault(r["note"], {})[r["model"]] = None
    yield from (
        Text(f"{', '.join(m)}: {sentence(note)}", "small") for note, m in notes.items() if note
    )
    points = where(own.points, quantity=quantity)
    for fit, *_ in regressions:
        if drawn := _plot(fit, where(points, model=fit["model"], part=fit["part"])):
            is_main = fit["model"] in in_use or fit["model"] == "sibling"
            yield replace(drawn, aside=not is_main)


def _name(fit: Record) -> str:
    return str(fit["model"] if fit["part"] == "all" else f"{fit['model']}, {fit['part']}")


def _figure(value: float | None) -> str:
    if value is None:
        return ""
    text = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:#.4g}" if value else "0"
    return text.replace("-", "−")


def _row(r: Record, is_first: bool) -> tuple[str, ...]:
    name, response, cases, error = (
        (_name(r), r["response"], str(r["cases"]), _figure(r["residual_error"]))
        if is_first
        else ("",) * 4
    )
    return (
        name,
        response,
        r["term"],
        _figure(r["estimate"]),
        _figure(r["standard_error"]),
        cases,
        error,
    )


def _plot(fit: Record, points: list[Record]) -> Chart | None:
    """Against the predictor; or, where there are several, against what they give together."""
    term = points[0]["term"] if points else None
    x = Value(term or f"Fitted {fit['response']}", "number")
    rows, last = [], max((r["year"] for r in points if r["observed"] is not None), default=0)
    for r in points:
        place, fitted = (float(f"{r[name]:.4g}") for name in ("x" if term else "fitted", "fitted"))
        seen = r["observed"] and float(f"{r['observed']:.4g}")
        style = "recent" if r["year"] > last - _RECENT else "earlier"
        value = (
            {"y": fitted, "ahead": fitted}
            if seen is None
            else {"y": seen, "seen": seen, style: seen}
        )
        rows.append({"x": place, "year": r["year"], "fitted": fitted} | value)
    marks = [
        Mark("line", BLUE, "fitted", "Fit") if term else Mark("dotted", GREY, "fitted", "Equal"),
        Mark("rings", GREY, "earlier", "Earlier"),
        Mark("dots", BLACK, "recent", f"Since {last - _RECENT + 1}"),
        Mark("diamond", RED, "ahead", "Forecast"),
    ]
    shown = {"year": Value("Year", "whole")} | ({"x": Value("Predictor", "number")} if term else {})
    return chart(
        f"The fit of {_name(fit)}" + ", at its latest level" * ("drifts" in (fit["note"] or "")),
        rows,
        x,
        Value(fit["response"], "number"),
        marks,
        shown | {"seen": Value("Observed", "number"), "fitted": Value("Fitted", "number")},
        hover="nearest",
        from_zero=False,
    )
