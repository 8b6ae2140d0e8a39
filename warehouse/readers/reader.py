"""A layout that files come in, and the way from it to the input tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Self

import polars as pl

from schemas.table import Table

Tables = Mapping[Table, pl.DataFrame]


@dataclass(frozen=True)
class Reader:
    """`convert` takes rows that keep the rules of `layout`, and passes on the `line` of each.

    `table` is the chief table that it fills, by which `--table` chooses it.
    """

    layout: Table
    table: Table
    convert: Callable[[pl.DataFrame], Tables]

    @classmethod
    def native(cls, table: Table) -> Self:
        return cls(table, table, lambda rows: {table: rows})
