"""Empty files to fill in."""

from warehouse.reading.options import input_table


def template(table_name: str) -> tuple[str, list[str]]:
    """An input table's CSV header, and what to put in the table and in each column."""
    table = input_table(table_name)
    explanations = [f"{table.description} A row is identified by {', '.join(table.key)}."]
    if table.one_of:
        explanations.append(f"Give {', or '.join(' and '.join(group) for group in table.one_of)}.")
    for column in table.columns:
        name = f"{column.name} (optional)" if column.optional else column.name
        allowed = f"; {column.allowed}" if column.allowed else ""
        explanations.append(f"  {name}: {column.comment}{allowed}")
    return ",".join(table.column_names), explanations
