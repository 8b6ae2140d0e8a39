"""`status`: what stands, and what needs a look."""

from typing import Annotated

import typer

from cli.options import AllOption, Format, FormatOption, workspace_of
from cli.views import preseason as preseason_views
from cli.views.brevity import Brief
from cli.views.terminal import paragraph, show, table
from warehouse.queries import inseason as inseason_queries
from warehouse.queries import selection as queries
from warehouse.queries import status as state
from warehouse.queries.published import Rows, open_published
from warehouse.wording import warning_sentence, words

_PROBLEMS = ("faults", "remarks on the last run", "advisories")


def status(
    context: typer.Context,
    format: FormatOption = Format.TABLE,
    check: Annotated[
        bool,
        typer.Option(
            "--check", help="For a monitor: list only what is wrong, and then exit with 1."
        ),
    ] = False,
    everything: AllOption = False,
) -> None:
    """Show warnings, the last and next run, data and skipped models."""
    workspace = workspace_of(context)
    with open_published(workspace) as db:
        warnings, faults = (
            inseason_queries.standing_warnings(db).records(),
            state.faults(db, workspace),
        )
        if check:
            alarms = [warning_sentence(r) for r in warnings if r["warning"]]
            print("\n".join([*alarms, *faults]) or "OK")
            raise typer.Exit(1 if alarms or faults else 0)
        problems, data, skipped = (
            dict(zip(_PROBLEMS, (faults, *state.remarks(db)), strict=True)),
            state.freshness(db),
            queries.skipped_models(db, None),
        )
        runs = list(filter(None, [state.last_run(db)]))
    if due := state.next_run(workspace):
        runs.append(f"Next run: {due:%Y-%m-%d %H:%M %Z}.")
    if format is not Format.TABLE:
        items = [
            *(("warning", r["stock"], warning_sentence(r)) for r in warnings),
            *(("problem", "", problem) for kind in problems.values() for problem in kind),
            *(("run", "", run) for run in runs),
            *(("data", name, f"{n} rows, latest {latest}") for name, n, latest, *_ in data.values),
            *(
                ("skipped", r["stock"], f"{words(r['quantity'])}, {r['model']}: {r['reason']}")
                for r in skipped.records()
            ),
        ]
        show(Rows(("kind", "subject", "detail"), items), format)
        return
    brief = Brief("status", everything)
    brief.lines(list(map(warning_sentence, warnings)), "warnings")
    for kind, lines in problems.items():
        brief.lines([f"! {line}" for line in lines], kind)
    for line in runs:
        paragraph(line, "  ")
    print()
    if data:
        table(
            "Data",
            ("Table", "Rows", "Latest", "Last load", "Loaded (UTC)"),
            (
                (name, f"{count:,}", latest or "", str(load_id), f"{loaded_at:%Y-%m-%d %H:%M}")
                for name, count, latest, load_id, loaded_at in data.values
            ),
            right=(1, 2, 3, 4),
        )
    else:
        paragraph("No data yet. `salmoncast template returns` shows a layout to import.")
    preseason_views.skipped_models(skipped, brief)
