"""Regressions as rows of model_fits and model_fit_points."""

from collections.abc import Mapping, Sequence

import numpy as np
import polars as pl

from forecasting.fits import Describe
from jobs.shared.rows import Row
from schemas.fits import MODEL_FIT_POINTS, MODEL_FITS
from schemas.table import Table


def fit_tables(
    series: Row, by_model: Mapping[str, Sequence[Describe]]
) -> dict[Table, pl.DataFrame]:
    """`series` has the stock, quantity and year, and in season the date."""
    fits = [(model, describe()) for model, own in by_model.items() for describe in own]
    coefficients = [
        series | vars(fit) | each._asdict() | {"model": model}
        for model, fit in fits
        for each in fit.coefficients
    ]
    terms = [(model, fit, term) for model, fit in fits for term in fit.predictors]
    if not terms:
        return {}
    names = MODEL_FIT_POINTS.frame(
        [series | {"model": model, "part": fit.part, "term": term} for model, fit, term in terms]
    )
    cases = np.arange(len(terms)).repeat([len(fit.years) for _, fit, _ in terms])
    x, observed, fitted = np.hstack(
        [(fit.predictors[term], fit.observed, fit.fitted) for _, fit, term in terms]
    )
    values = {
        "case_year": np.concatenate([fit.years for _, fit, _ in terms]),
        "x": x,
        "observed": observed,
        "fitted": fitted,
        "residual": observed - fitted,
    }
    named = names.drop(values)[cases]
    points = named.hstack(pl.DataFrame(values, nan_to_null=True))
    return {MODEL_FITS: MODEL_FITS.frame(coefficients), MODEL_FIT_POINTS: points}
