"""A fitted regression as a reviewer asks to see it: its coefficients, and the cases behind them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from forecasting.arrays import Floats, Ints

INTERCEPT = "intercept"


class Coefficient(NamedTuple):
    """It has no standard error if it was published, or is held at a bound."""

    term: str
    estimate: float
    standard_error: float | None


@dataclass(frozen=True)
class Regression:
    """`observed`, `fitted` and each predictor have a value for each of the `years`, on the scale
    of the fit. The years that are being forecast come last, and are observed as NaN.

    `part` tells apart the regressions of one model.
    """

    response: str
    coefficients: Sequence[Coefficient]
    cases: int
    residual_error: float
    years: Ints
    predictors: Mapping[str, Floats]
    observed: Floats
    fitted: Floats
    part: str = "all"
    note: str | None = None

    @classmethod
    def linear(
        cls,
        response: str,
        coefficients: Sequence[Coefficient],
        residual_error: float,
        years: Ints,
        predictors: Mapping[str, Floats],
        observed: Floats,
    ) -> Self:
        """The intercept comes first, and then a slope for each predictor. The years after the last
        of `observed` are being forecast. A year that lacks a value is left out."""
        x = np.reshape(list(predictors.values()), (len(predictors), len(years)))
        y = np.append(observed, np.full(len(years) - len(observed), np.nan))
        kept = np.isfinite(x).all(axis=0) & (np.isfinite(y) | (np.arange(len(y)) >= len(observed)))
        intercept, *slopes = (each.estimate for each in coefficients)
        return cls(
            response,
            coefficients,
            int(np.isfinite(y[kept]).sum()),
            residual_error,
            years[kept],
            dict(zip(predictors, x[:, kept], strict=True)),
            y[kept],
            intercept + np.array(slopes) @ x[:, kept],
        )


# A model is fitted for every past year, and described only for the current one.
Describe = Callable[[], Regression]


def standard_errors(design: Floats, variance: float) -> list[float]:
    """Of least squares: the roots of the diagonal of variance × (XᵀX)⁻¹."""
    lengths = np.linalg.norm(design, axis=0).clip(1e-300)
    solver = np.linalg.pinv(design / lengths) / lengths[:, None]
    return list(map(float, np.sqrt(variance * (solver**2).sum(axis=1))))
