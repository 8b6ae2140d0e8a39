"""Pandera's findings, put in terms of the file's lines, columns and values."""

import polars as pl
from pandera.errors import SchemaErrors

from schemas.table import Table
from warehouse.errors import MAX_FAULTS_LISTED, Fault
from warehouse.reading.sheet import TOTALS, header_key


def schema_faults(table: Table, rows: pl.DataFrame, text: pl.DataFrame) -> list[Fault]:
    """What breaks the table's rules. `text` holds the same rows as written, with their `line`."""
    try:
        table.schema.validate(rows.select(table.column_names), lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.select("schema_context", "column", "check", "index")
    else:
        return []
    column_of_check = {check.error: check.name for check in table.schema.checks}
    faults = []
    for context, name, check, index in cases.head(MAX_FAULTS_LISTED + 1).iter_rows():
        name = name if context == "Column" else column_of_check[check]
        line, written = text["line"][index], text[name][index]
        if written is None:
            cause = "a value is required" if context == "Column" else check
        elif check == "not_nullable":
            continue  # It could not be parsed, which is reported already.
        elif context == "Column":
            cause = f'"{written}" must be {_range(table, name)}'
        else:
            cause = f'"{written}" {check}'
        faults.append(Fault(cause, line, name))
    return faults


def _range(table: Table, name: str) -> str:
    column = table.column(name)
    hint = " (a proportion: write 0.25 or 25%)" if column.unit == "proportion" else ""
    return f"{column.allowed}{hint}"


def rows_of_totals(table: Table, text: pl.DataFrame) -> list[Fault]:
    """Streams and fisheries get added up, so a total among them would count the fish twice."""
    advice = "looks like a total of other rows; delete the row, or give it another name"
    return [
        Fault(f'"{name}" {advice}', line, column.name)
        for column in table.columns
        if column.is_name and column.name in ("stream", "fishery")
        for name in text[column.name].drop_nulls().unique()
        if header_key(name) in TOTALS
        for line in text.filter(pl.col(column.name) == name)["line"].unique()
    ]


def repeated_keys(table: Table, rows: pl.DataFrame) -> list[Fault]:
    if not table.key:
        return []
    keys = rows.select(*table.key_values(), "line")
    # Hashes find the few candidates among millions of rows far sooner than the keys themselves.
    repeats = (
        keys.filter(keys.drop("line").hash_rows().is_duplicated())
        .with_columns(first=pl.col("line").first().over(table.key))
        .filter(~pl.struct(table.key).is_first_distinct())
        .head(MAX_FAULTS_LISTED + 1)
    )
    return [
        Fault(
            f"repeats line {row['first']} ("
            + ", ".join(f"{name} {row[name]}" for name in table.key if row[name] is not None)
            + "); keep one of the two",
            row["line"],
        )
        for row in repeats.iter_rows(named=True)
    ]
