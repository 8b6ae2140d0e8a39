"""The columns that result rows of several products share."""

from collections.abc import Iterable
from itertools import groupby

from forecasting.arrays import Floats
from schemas.inseason import MAX_NUMERICAL_ERROR
from schemas.results import QUANTILE_COLUMNS

Row = dict[str, object]


def quantile_columns(quantiles: Floats) -> Row:
    return dict(zip(QUANTILE_COLUMNS, quantiles.tolist(), strict=True))


def accuracy_columns(numerical_error: float) -> Row:
    return {"numerical_error": numerical_error, "flagged": numerical_error > MAX_NUMERICAL_ERROR}


def joined(notes: Iterable[str | None]) -> str | None:
    return "; ".join(filter(None, notes)) or None


def listed(numbers: Iterable[int]) -> str:
    """Years or weeks, with three or more in a row as a range: "1988, 1990–1994"."""
    runs = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    consecutive = ([str(number) for _, number in run] for _, run in runs)
    return ", ".join(f"{r[0]}–{r[-1]}" if len(r) > 2 else ", ".join(r) for r in consecutive)
