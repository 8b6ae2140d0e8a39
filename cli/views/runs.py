"""The difference between two runs in the terminal."""

from cli.views.records import Record
from cli.views.terminal import paragraph, table
from warehouse.queries import past_runs
from warehouse.wording import amount, words


def difference(found: past_runs.Difference) -> None:
    between = "run {} to run {}".format(*found.runs)
    if found.forecasts:
        rows = (
            (
                r["stock"],
                words(r["quantity"]),
                str(r["year"]),
                _state(r, "before"),
                _state(r, "after"),
            )
            for r in found.forecasts.records()
        )
        table(
            f"Recommended forecasts, {between}",
            ("Stock", "Quantity", "Year", "Before", "After"),
            rows,
        )
    else:
        paragraph(f"No recommended forecast changed from {between}.")
    if found.loads:
        loads = (
            (str(load_id), file, into, f"{added:,}", f"{revised:,}", "" if stands else "withdrawn")
            for load_id, file, into, added, revised, stands in found.loads.values
        )
        table(
            "Loads between them",
            ("Load", "File", "Table", "Added", "Revised", ""),
            loads,
            right=(0, 3, 4),
        )
    for run_id, day in found.replayed.items():
        paragraph(f"Run {run_id} used only what had been observed by {day}.")
    if found.settings_changed:
        paragraph("The settings changed. `runs.settings` holds both.")


def _state(r: Record, when: str) -> str:
    details = [
        r[f"as_of_{when}"] and f"to {r[f'as_of_{when}']:%d %b}",
        r["model_before"] != r["model_after"] and r[f"model_{when}"],
        r[f"warning_{when}"] and "WARNING",
    ]
    return " ".join(filter(None, [amount(r[f"p50_{when}"], r["unit"]) or "none", *details]))
