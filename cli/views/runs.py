"""The difference between two runs in the terminal."""

from cli.views.records import Record
from cli.views.terminal import paragraph, table
from warehouse.queries import past_runs
from warehouse.wording import amount, words


def difference(changes: past_runs.Difference) -> None:
    first, second = changes.runs
    between = f"run {first} to run {second}"
    if changes.forecasts:
        rows = (
            (
                r["stock"],
                words(r["quantity"]),
                str(r["year"]),
                _state(r, "before"),
                _state(r, "after"),
            )
            for r in changes.forecasts.records()
        )
        table(
            f"Recommended forecasts, {between}",
            ("Stock", "Quantity", "Year", "Before", "After"),
            rows,
        )
    else:
        paragraph(f"No recommended forecast changed from {between}.")
    if changes.loads:
        loads = (
            (str(load_id), file, into, f"{added:,}", f"{revised:,}", "" if stands else "withdrawn")
            for load_id, file, into, added, revised, stands in changes.loads.values
        )
        table(
            "Loads between them",
            ("Load", "File", "Table", "Added", "Revised", ""),
            loads,
            right=(0, 3, 4),
        )
    for run_id, day in changes.replayed.items():
        paragraph(f"Run {run_id} used only what had been observed by {day}.")
    if changes.settings_changed:
        paragraph("The settings changed. `runs.settings` holds both.")


def _state(r: Record, when: str) -> str:
    """Describe a forecast as it stood "before" or "after", naming its model if that changed."""
    details = [amount(r[f"point_{when}"], r["unit"]) or "none"]
    if as_of := r[f"as_of_{when}"]:
        details.append(f"to {as_of:%d %b}")
    model = r[f"model_{when}"]
    if model and r["model_before"] != r["model_after"]:
        details.append(model)
    if r[f"warning_{when}"]:
        details.append("WARNING")
    return " ".join(details)
