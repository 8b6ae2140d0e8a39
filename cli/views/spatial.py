"""The spatial model's results in the terminal."""

from duckdb import DuckDBPyConnection

from cli.views.records import Record, grouped
from cli.views.terminal import paragraph, table
from warehouse.queries import selection as queries
from warehouse.wording import amount, percent, span, words


def parameters(db: DuckDBPyConnection, selection: queries.Selection, fits: list[Record]) -> None:
    estimates = queries.selected(
        db, "spatial_parameters", selection, "fixed, parameter, year"
    ).records()

    def estimate(r: Record) -> str:
        is_rate = r["parameter"] == "initial_survival"
        value = amount(r["estimate"], "proportion") if is_rate else f"{r['estimate']:.3g}"
        return f"{value} ({'fixed' if r['fixed'] else percent(r['cv'])})"

    shown = fits[-4:]
    years = [r["year"] for r in shown]
    chosen = (r for r in estimates if r["recommended"] and r["year"] in years)
    rows = [
        (
            words(name),
            *(next((estimate(r) for r in group if r["year"] == year), "") for year in years),
        )
        for (name,), group in grouped(chosen, "parameter").items()
    ]
    crude = ("crude survival", *(amount(r["crude_survival"], "proportion") for r in shown))
    title = f"{selection.stock}: estimates, with coefficients of variation"
    table(title, ("", *map(str, years)), [*rows, crude], right=range(1, 5))
    for r in fits:
        if r["warning"]:
            paragraph(f"! {r['year']}: {r['warning']}.", "  ")


def regions(db: DuckDBPyConnection, selection: queries.Selection) -> None:
    source = "spatial_plans LEFT JOIN recovery_regions ON outcome = region"
    plans = queries.selected(
        db, source, selection, "plan <> 'as fished', plan, south DESC, outcome DESC"
    )
    if not plans:
        return
    by_outcome = grouped(plans.records(), "outcome")
    table(
        f"Tagged fish in {selection.year}, simulated: median and 90% interval",
        ("", *(r["plan"] for r in by_outcome["escapement",])),
        (
            (
                outcome,
                *(
                    f"{amount(r['p50'], 'fish')} ({span(r['p05'], r['p95'], 'fish')})"
                    for r in group
                ),
            )
            for (outcome,), group in by_outcome.items()
        ),
    )


def sensitivity(db: DuckDBPyConnection, selection: queries.Selection) -> None:
    refits = queries.selected(db, "spatial_sensitivity", selection, "change").records()
    if survivals := [r for r in refits if r["parameter"] == "initial_survival"]:
        rows = (
            (words(r["change"]), amount(r["estimate"], "proportion"), r["warning"] or "")
            for r in survivals
        )
        table("Sensitivity", ("Change", "Initial survival", ""), rows, right=(1,))
    paragraph("`spatial_abundance` has the fish, harvest and movement by region and week.")
