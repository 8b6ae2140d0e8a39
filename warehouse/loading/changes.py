"""What the rows in the table `incoming` would change in the store."""

from collections.abc import Sequence
from itertools import pairwise

from duckdb import DuckDBPyConnection

from schemas.table import Table

# A dry run shows this many rows from each end, and this many revisions.
_ENDS = 3
_REVISIONS = 20


def known_and_unchanged(db: DuckDBPyConnection, table: Table) -> tuple[int, int]:
    """How many incoming rows have a key that is in the table, and how many of those match it."""
    ((known, unchanged),) = db.execute(f"""
        SELECT count(*), count(*) FILTER ({same_values(table.column_names)})
        FROM incoming JOIN {table.name} AS stored ON {same_key(table)}
    """).fetchall()
    return known, unchanged


def is_read_anew(db: DuckDBPyConnection, table: Table, load_id: int) -> bool:
    """Whether rows that stand from this load of the same file lack what is now read from it."""
    filled = " OR ".join(
        f'(stored."{name}" IS NULL AND incoming."{name}" NOT NULL)' for name in table.column_names
    )
    return bool(
        db.execute(f"""
            SELECT 1 FROM incoming JOIN {table.name} AS stored ON {same_key(table)}
            WHERE load_id = {load_id} AND ({filled}) LIMIT 1
        """).fetchall()
    )


def emptied_cells(db: DuckDBPyConnection, table: Table) -> list[str]:
    """A row supersedes the old one whole, so a file with fewer columns can blank some."""
    counts = ", ".join(
        f'count(stored."{name}") FILTER (incoming."{name}" IS NULL)' for name in table.column_names
    )
    (emptied,) = db.execute(
        f"SELECT {counts} FROM incoming JOIN {table.name} AS stored ON {same_key(table)}"
    ).fetchall()
    return [
        f"{name} is now empty in {count} row(s) that had a value"
        for name, count in zip(table.column_names, emptied, strict=True)
        if count
    ]


def overruled_ages(db: DuckDBPyConnection, load_id: int) -> list[str]:
    """Warn where the sums of a load of life histories take the place of returns by total age."""
    ((count,),) = db.execute(
        """SELECT count(*) FROM returns AS summed
           JOIN returns_history AS stated USING (stock, return_year, age)
           WHERE summed.load_id = $load AND status = 'current'
               AND abs(summed.fish - stated.fish) > 1""",
        {"load": load_id},
    ).fetchall()
    return [f"its sums by age replace {count:,} other figures of returns"] if count else []


def examples(db: DuckDBPyConnection, table: Table) -> list[str]:
    """The first and last rows as they would be stored, and the first that would be revised."""
    headings = table.column_names
    examples = []
    columns = [f'{side}."{name}"' for side in ("incoming", "stored") for name in headings]
    order = ", ".join(f'incoming."{name}"' for name in table.key)
    same = same_values(headings)
    for action, place, *values in db.execute(f"""
        SELECT
            if(stored.load_id IS NULL, 'add', if({same}, 'keep', 'revise')) AS action,
            row_number() OVER (ORDER BY {order}) AS place, {", ".join(columns)}
        FROM incoming LEFT JOIN {table.name} AS stored ON {same_key(table)}
        QUALIFY place <= {_ENDS} OR place > count(*) OVER () - {_ENDS}
            OR action = 'revise'
                AND row_number() OVER (PARTITION BY action ORDER BY {order}) <= {_REVISIONS}
        ORDER BY place
    """).fetchall():
        examples.append((place, f"  {action}: {_in_words(headings, values, action == 'revise')}"))
    lines = [f"{table.name}:"]
    for (before, _), (place, line) in pairwise([(0, ""), *examples]):
        if place > before + 1:
            lines.append("  …")
        lines.append(line)
    return lines


def revisions(db: DuckDBPyConnection, table: Table) -> list[str]:
    """Describe each row that will be revised, with its old values."""
    headings = table.column_names
    columns = [f'{side}."{name}"' for side in ("incoming", "stored") for name in headings]
    rows = db.execute(f"""
        SELECT {", ".join(columns)} FROM incoming JOIN {table.name} AS stored ON {same_key(table)}
        WHERE NOT ({same_values(headings)}) ORDER BY place
    """).fetchall()
    return [f"Revised: {_in_words(headings, values, True)}" for values in rows]


def _in_words(headings: Sequence[str], values: Sequence[object], is_revision: bool) -> str:
    """Write a row, from its incoming values and then its stored ones."""
    shown = [f"{value:.10g}" if isinstance(value, float) else value for value in values]
    return ", ".join(
        f"{name} {old or 'empty'} → {new or 'empty'}"
        if is_revision and new != old
        else f"{name} {new}"
        for name, new, old in zip(headings, shown, shown[len(headings) :], strict=False)
        if (new, old) != (None, None)
    )


def same_key(table: Table) -> str:
    pairs = zip(table.key_sql("stored"), table.key_sql("incoming"), strict=True)
    return " AND ".join(f"{stored} IS NOT DISTINCT FROM {incoming}" for stored, incoming in pairs)


def same_values(columns: Sequence[str]) -> str:
    return " AND ".join(f'stored."{n}" IS NOT DISTINCT FROM incoming."{n}"' for n in columns)
