"""Series that are built from others: stream indices, filled years and scaled-up aggregates.

    average stream     pmax[t] = mean over streams of count[s, t] / max(count[s])
    contingency fill   count[s, t] = row[s] × column[t], by iterative proportional fitting
    ratio estimator    aggregate[t] = indicator[t] / mean(indicator / aggregate)

Tables run by stream or area, then year, and hold NaN where there was no survey.
"""

import numpy as np

from forecasting.arrays import Bools, Floats

_YEARS_TO_SHOW_LARGEST = 10


def average_stream(counts: Floats) -> tuple[Floats, float]:
    """Holtby et al. (2000), equation 7: each year's mean share of its streams' largest counts, and
    the mean of those largest counts. Their product is the escapement of the average stream."""
    largest = np.nan_to_num(counts).max(axis=1)
    return _mean_share(counts, largest), float(largest.sum() / max(np.count_nonzero(largest), 1))


def linked_average_stream(counts: Floats) -> tuple[Floats, float]:
    """Equation 7, but a stream with few years has not shown its largest count. That is taken to be
    what makes its shares match the established streams' in the years that it has."""
    years = np.isfinite(counts).sum(axis=1) * (np.nan_to_num(counts).max(axis=1) > 0)
    is_established = years >= min(_YEARS_TO_SHOW_LARGEST, (years.max() + 1) // 2)
    pmax, mean_largest = average_stream(counts[is_established])
    linked = np.isfinite(counts) & np.isfinite(pmax)
    own, theirs = np.where(linked, counts, 0).sum(axis=1), linked @ np.nan_to_num(pmax)
    seen = np.nan_to_num(counts).max(axis=1)
    implied = np.where((own > 0) & (theirs > 0), np.maximum(own / theirs.clip(1e-12), seen), 0)
    return _mean_share(counts, np.where(is_established, seen, implied)), mean_largest


def _mean_share(counts: Floats, largest: Floats) -> Floats:
    shares = counts[largest > 0] / largest[largest > 0, None]
    surveyed = np.isfinite(shares).sum(axis=0)
    return np.asarray(np.nansum(shares, axis=0) / np.where(surveyed, surveyed, np.nan))


def contingency_fill(table: Floats) -> Floats:
    """Brown (1974): an empty cell is its row's total times its column's over the grand total, those
    totals including the filled cells. A cell stays empty if the surveys say nothing of it, as when
    the only stream seen that year has no fish in any other."""
    seen = np.isfinite(table)
    by_row, by_column = np.nansum(table, axis=1), np.nansum(table, axis=0)
    columns, fitted = np.ones(table.shape[1]), np.zeros_like(table)
    for _ in range(1000):
        rows = by_row / np.maximum(seen @ columns, 1e-300)
        columns = by_column / np.maximum(rows @ seen, 1e-300)
        fitted, before = np.outer(rows, columns), fitted
        if (np.abs(fitted - before) <= 1e-9 * fitted).all():
            break
    settled = np.abs(fitted - before) <= 1e-4 * fitted
    fillable = np.outer(seen.any(axis=1), rows @ seen > 0) & settled
    return np.where(seen | ~fillable, table, fitted)


def adjusted_for_effort(best: Floats, trend: Floats, counted: Bools) -> Floats:
    """Simpson et al. (2001), section 2.1: scale up the years before surveys were improved.

    A stream's scalar is the geometric mean of its best over its trend estimates. With fewer than
    two it takes that of all streams. `counted` streams, such as those with a fence, are left alone.
    """
    paired = (best > 0) & (trend > 0)
    if not paired.any():
        return best
    logs = np.log(np.divide(best, trend, where=paired, out=np.ones(best.shape)))
    pairs = paired.sum(axis=1)
    scalars = np.where(pairs > 1, logs.sum(axis=1) / pairs.clip(1), logs.sum() / pairs.sum())
    earlier = np.arange(best.shape[1]) < paired.any(axis=0).argmax()
    return np.asarray(best * np.exp(np.outer(scalars * ~counted, earlier)))


def indicator_share(returns: Floats, abundance: Floats) -> float | None:
    """Simpson et al. (2001), equations 1 and 4: an indicator's mean share of its aggregate."""
    known = np.isfinite(returns) & (abundance > 0)
    return float((returns[known] / abundance[known]).mean()) if known.any() else None
