"""The description of a table that SQL, templates and the dictionary are all derived from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import pandera.polars as pa
import polars as pl

_SQL_TYPES: Mapping[Any, str] = {
    pl.String: "VARCHAR",
    pl.Int64: "BIGINT",
    pl.Float64: "DOUBLE",
    pl.Boolean: "BOOLEAN",
    pl.Date: "DATE",
    pl.Datetime: "TIMESTAMP",
    pl.List: "BIGINT[]",
}
_BOUNDS = {
    "greater_than_or_equal_to": "at least",
    "greater_than": "above",
    "less_than_or_equal_to": "at most",
    "less_than": "below",
}


def column(
    meaning: str,
    unit: str | None = None,
    *,
    optional: bool = False,
    nullable: bool = False,
    is_name: bool = False,
    also_called: tuple[str, ...] = (),
    code: Literal["tag", "positional"] | None = None,
    **checks: Any,
) -> Any:
    """Declare a pandera field with its meaning and unit.

    A file may leave out an `optional` column, and leave cells of a `nullable` one empty. Values
    of an `is_name` column that differ only in case or spacing are one name. The spaces inside a
    `code` are kept.
    """
    return pa.Field(
        description=meaning,
        nullable=nullable or optional,
        metadata={
            "unit": unit,
            "optional": optional,
            "is_name": is_name,
            "aliases": also_called,
            "code": code,
        },
        **checks,
    )


@dataclass(frozen=True)
class Column:
    name: str
    dtype: pl.DataType
    nullable: bool
    meaning: str
    allowed: str | None
    unit: str | None
    optional: bool
    is_name: bool
    aliases: tuple[str, ...]
    code: str | None

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES[self.dtype.base_type()]

    @property
    def comment(self) -> str:
        """The meaning, with the unit in brackets."""
        return f"{self.meaning} [{self.unit}]" if self.unit else self.meaning


@dataclass(frozen=True)
class Table:
    """A pandera model, with its name in the warehouse and the columns that identify a row.

    A file must hold all the columns of at least one group in `one_of`. A row that has all of
    `short_key` is identified by that part of the key alone.
    """

    model: type[pa.DataFrameModel] = field(compare=False)
    name: str
    key: tuple[str, ...] = field(default=(), compare=False)
    one_of: tuple[tuple[str, ...], ...] = field(default=(), compare=False)
    short_key: tuple[str, ...] = field(default=(), compare=False)
    added: tuple[Column, ...] = field(default=(), compare=False)

    @property
    def description(self) -> str:
        return " ".join((self.model.__doc__ or "").split())

    # Building every table's schema would be a tenth of a nightly refresh, which needs few.
    @cached_property
    def schema(self) -> pa.DataFrameSchema:
        return self.model.to_schema()

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        return (*columns_of(self.model), *self.added)

    @property
    def column_names(self) -> list[str]:
        return [c.name for c in self.columns]

    def column(self, name: str) -> Column:
        return self.columns[self.column_names.index(name)]

    def key_values(self) -> list[pl.Expr]:
        """The key's columns, emptied where they do not count."""
        if not self.short_key:
            return list(map(pl.col, self.key))
        counts = pl.any_horizontal(pl.col(self.short_key).is_null())
        return [
            pl.when(counts | (name in self.short_key)).then(name).alias(name) for name in self.key
        ]

    def key_sql(self, alias: str) -> list[str]:
        """The same in SQL, for a table under this alias."""
        counts = " OR ".join(f'{alias}."{name}" IS NULL' for name in self.short_key)
        whole = self.short_key or self.key
        return [
            f'{alias}."{n}"' if n in whole else f'if({counts}, {alias}."{n}", NULL)'
            for n in self.key
        ]

    def frame(self, rows: Sequence[Mapping[str, object]]) -> pl.DataFrame:
        """Rows as a frame of this table's columns and types."""
        return pl.DataFrame(rows, schema={c.name: c.dtype for c in self.columns}, orient="row")

    def conform(self, rows: pl.DataFrame, *extra: str) -> pl.DataFrame:
        """A frame in this table's columns and types, those that it lacks being empty."""
        columns = (
            (pl.col(c.name) if c.name in rows else pl.lit(None)).cast(c.dtype).alias(c.name)
            for c in self.columns
        )
        return rows.with_columns(columns).select(*self.column_names, *extra)


def columns_of(model: type[pa.DataFrameModel]) -> tuple[Column, ...]:
    return tuple(
        Column(name, c.dtype.type, c.nullable, c.description, _allowed(c.checks), **c.metadata)
        for name, c in model.to_schema().columns.items()
    )


def _allowed(checks: Sequence[pa.Check]) -> str | None:
    """A column's range in words: "at least 0 and below 1"."""
    phrases = []
    for check in checks:
        (limit,) = (check.statistics or {}).values()
        if check.name == "isin":
            phrases.append(f"one of {', '.join(limit)}")
        else:
            phrases.append(f"{_BOUNDS[str(check.name)]} {limit:{',' if limit >= 10_000 else ''}}")
    return " and ".join(phrases) or None
