"""A frame as the file that it would be saved as, so that it is read just as one is."""

import re
from io import BytesIO
from typing import Any

import polars as pl

from salmoncast._errors import DataError

_YEARS = range(1800, 2201)
# As bare headings, the values of such a level would pass for total ages.
_PART_OF_AN_AGE = re.compile(r"(?i)ocean|fresh|salt|sea|marine|winter")


def as_file(frame: Any, name: str) -> bytes:
    if isinstance(frame, pl.DataFrame | pl.LazyFrame):
        return _as_parquet(frame.lazy(), name)
    if not hasattr(frame, "to_csv"):
        raise TypeError(
            f"Give a polars or pandas frame, or the path of a file, not a {type(frame).__name__}."
        )
    frame = _with_named_index(frame)
    if hasattr(frame, "columns"):
        frame = _with_plain_columns(frame)
    return str(frame.to_csv(index=any(frame.index.names))).encode()


def _as_parquet(frame: pl.LazyFrame, name: str) -> bytes:
    file = BytesIO()
    try:
        without_nan = frame.with_columns(pl.col(pl.Float32, pl.Float64).fill_nan(None))
        without_nan.collect().write_parquet(file)
    except pl.exceptions.PolarsError as error:
        raise DataError(f"{name} has a column that cannot be read: {error}") from None
    return file.getvalue()


def _with_named_index(frame: Any) -> Any:
    """Name a pandas index of dates or years. Any other unnamed one only numbers the rows."""
    index = frame.index
    if any(index.names):
        return frame
    if index.inferred_type in ("date", "datetime64"):
        return frame.rename_axis("date")
    has_times = any(re.search("(?i)year|date", str(each)) for each in getattr(frame, "columns", ()))
    if index.inferred_type == "integer" and index.isin(_YEARS).all() and not has_times:
        return frame.rename_axis("year")
    return frame


def _with_plain_columns(frame: Any) -> Any:
    """Undo a pandas pivot whose headings mean nothing without the names of their levels."""
    levels = frame.columns.names
    named = [level for level in levels if level]
    if len(levels) == 1 and not (named and _PART_OF_AN_AGE.search(str(named[0]))):
        return frame
    if named:
        frame = frame.stack(named).dropna(how="all")
    if not hasattr(frame, "columns"):
        is_by_age = any(re.search("(?i)age", str(level)) for level in named)
        return frame.to_frame("fish" if is_by_age else "value")
    if frame.columns.nlevels > 1:
        return frame.set_axis([" ".join(map(str, each)) for each in frame.columns], axis=1)
    return frame
