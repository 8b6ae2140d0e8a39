"""What is said of an in-season forecast that is not to be trusted."""

from jobs.shared.rows import Row


def doubt_note(doubt: str | None, acceptance: str | None) -> str | None:
    if doubt is None:
        return None
    return (
        f"{doubt}, which the analyst accepts: {acceptance}" if acceptance else f"doubtful: {doubt}"
    )


def flag_advisories(
    stock: str,
    table: str,
    year: int,
    doubt: str | None,
    trouble: str | None,
    acceptance: str | None,
    is_latest: bool,
) -> list[Row]:
    """For a season's last update. `trouble` is what else flags it, which matters only while that
    forecast is current. A past season's `doubt` goes on to mislead the later ones."""
    why = doubt or (trouble if is_latest else None)
    if why is None:
        return []
    cure = "Mend it, or" if doubt else "To issue it as final,"
    cure = "Has the unit changed? " * (" times " in (doubt or "")) + cure
    ending = (
        f"The analyst accepts it: {acceptance}."
        if acceptance
        else f"{cure} `accept` it in the settings."
    )
    message = f"The forecast of {year} is flagged: {why}. {ending}"
    return [
        {
            "stock": stock,
            "table_name": table,
            "message": message,
            "flagged": is_latest and not acceptance,
        }
    ]
