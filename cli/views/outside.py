"""Other people's forecasts beside ours, in the terminal."""

from cli.views.records import Record, grouped, print_if_withheld
from cli.views.terminal import paragraph, table
from warehouse.queries.published import Rows
from warehouse.wording import OUTSIDE_CAVEAT, amount, ratio, titled, words

_ERRORS = ("error", "our_error", "combined_error")


def skill(rows: Rows) -> None:
    for (quantity,), group in grouped(rows.records(), "quantity").items():
        scored = [r for r in group if r["error"] is not None]
        totals = [
            _pooled(stocks, source)
            for (source,), stocks in grouped(scored, "source").items()
            if len(stocks) > 1
        ]
        table(
            f"Other people's forecasts of {words(quantity)}: mean absolute log error",
            ("Stock", "Source", "Years", "Theirs", "Ours", "Combined", "We were closer"),
            (
                (
                    r["stock"],
                    r["source"],
                    str(r["n"]),
                    *(ratio(r[name]) for name in _ERRORS),
                    f"{r['years_we_were_closer']} of {r['n']}",
                )
                for r in (*group, *totals)
            ),
            right=range(2, 7),
        )
    if rows:
        paragraph(OUTSIDE_CAVEAT)
        print_if_withheld(rows.records(), "error")
        print()


def ahead(rows: Rows) -> None:
    for r in rows.records():
        if r["observed"] is None:
            theirs = amount(r["forecast"], r["unit"])
            ours = amount(r["ours"], r["unit"])
            paragraph(f"For {r['year']}, {r['source']} forecasts {theirs} and we forecast {ours}.")


def _pooled(group: list[Record], source: str) -> Record:
    """Return one source's skill over all its stocks, each year counting alike."""
    counts = {name: sum(r[name] for r in group) for name in ("n", "years_we_were_closer")}
    errors = {name: sum(r["n"] * r[name] for r in group) / counts["n"] for name in _ERRORS}
    return {"stock": "All", "source": source, **counts, **errors}


def by_year(rows: Rows) -> None:
    series = grouped(rows.records(), "stock", "quantity", "unit")
    for (stock, quantity, unit), group in series.items():
        table(
            f"{stock}: {titled(quantity, unit).lower()}, other people's forecasts",
            ("Year", "Source", "Theirs", "Our median", "Combined", "Observed"),
            map(_year_row, group),
            right=range(2, 6),
        )


def _year_row(r: Record) -> tuple[str, ...]:
    figures = [amount(r[name], r["unit"]) for name in ("forecast", "ours", "combined", "observed")]
    return str(r["year"]), r["source"], *figures
