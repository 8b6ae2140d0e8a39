"""How much of the run has passed, and its timing, learned from the daily curves of other seasons.

Each earlier season's curve is moved to a range of plausible timings. On these copies, a regression
for each day tells what the shape of the catch so far says of the whole. Real curves bring their
skew, their pulses and their day-to-day noise with them, so no error model has to be assumed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Bools, Floats
from forecasting.testfishery.cpue import Season, unknown_days

# A season counts this much less with each year of age, since timing and gear change.
DISCOUNT = 0.9
_SHIFTS = np.linspace(-3, 3, 13)
_MIN_SEASONS_FISHING = 3
# Added to the odds of what is still to come. Without it, trifles at the season's end would spread
# the logit so widely that its tail allowed a second run.
_LITTLE_TO_COME = 0.02
# The timing of a run varies by about a quarter of its spread. This counts as two seasons.
_USUAL_TIMING_SD, _WEIGHT_OF_USUAL = 0.25, 2


@dataclass(frozen=True)
class Passage:
    """By fished day: the mean and covariance of the logit of the share seen, timing and spread.

    `if_average` is the mean and variance of that logit were timing average. A day is not
    `informative` if other seasons had not begun by then. `seen` is the cumulative CPUE, kept above
    zero, and `missed` the share that usually passes before this season's first day.
    """

    mean: Floats
    covariance: Floats
    if_average: Floats
    informative: Bools
    seen: Floats
    missed: float
    degrees_of_freedom: float


def to_come(logits: Floats) -> Floats:
    """The catch still to come, as a multiple of that seen."""
    return np.asarray(np.exp(-logits.clip(-30)) - _LITTLE_TO_COME).clip(0)


def passage(others: Sequence[Season], season: Season) -> Passage:
    recency = DISCOUNT ** np.array([season.year - other.year for other in others])
    recency /= recency.sum()
    seasons_in_effect = 1 / (recency @ recency)
    spreads = np.array([other.spread for other in others]).clip(1)
    timings = _plausible_timings(others, recency, recency @ spreads)
    moved = timings - np.array([other.timing for other in others])[:, None]

    # From here on, copies run by season and shift, and their days from the eve of the first.
    days = np.append(season.days[0] - 1, season.calendar)
    curves = np.array([o.cumulative(days - m[:, None]) for o, m in zip(others, moved, strict=True)])
    finals = np.array([other.final for other in others])[:, None, None]
    least = min(other.cpue[other.cpue > 0].min() for other in others) / 2
    recent, fished = max(1, round(recency @ spreads / 2)), season.days - season.days[0]
    # The copies go unfished on the same days, so what passed then is part of what was not seen.
    is_seen = ~unknown_days(season, others)
    caught = (np.diff(curves) * is_seen).cumsum(axis=-1)
    shares = ((caught + least) / (finals + 2 * least))[..., fished]
    outcomes = np.stack(
        np.broadcast_arrays(
            -np.log(1 / shares - 1 + _LITTLE_TO_COME), timings[:, None], spreads[:, None, None]
        ),
        axis=-1,
    )
    begun = season.days - moved[..., None] >= np.array([o.days[0] for o in others])[:, None, None]
    informative = begun[:, len(_SHIFTS) // 2].sum(axis=0) >= _MIN_SEASONS_FISHING
    weights = np.outer(recency, np.exp(-(_SHIFTS**2) / 2))[..., None] * (begun | ~informative)

    own = (season.daily * is_seen).cumsum()
    mean, covariance = _regress(
        _by_day(_shape(caught, least, recent)[:, :, fished]) * informative[:, None, None],
        _by_day(outcomes),
        _by_day(weights[..., None]),
        _shape(own, least, recent)[fished],
        seasons_in_effect,
    )
    central = weights[:, len(_SHIFTS) // 2] / weights[:, len(_SHIFTS) // 2].sum(axis=0)
    at_average = outcomes[:, len(_SHIFTS) // 2, :, 0]
    average = (central * at_average).sum(axis=0)
    inflation = 1 + 1 / seasons_in_effect
    return Passage(
        mean=mean,
        covariance=covariance + 1e-4 * np.eye(3),
        if_average=np.stack(
            [average, inflation * (central * (at_average - average) ** 2).sum(axis=0) + 1e-4]
        ),
        informative=informative,
        seen=own[fished] + least,
        missed=float(recency @ (curves[:, len(_SHIFTS) // 2, 0] / finals[:, 0, 0])),
        degrees_of_freedom=seasons_in_effect + 2,
    )


def _plausible_timings(others: Sequence[Season], recency: Floats, spread: float) -> Floats:
    timings, seasons = np.array([other.timing for other in others]), 1 / (recency @ recency)
    mean = recency @ timings
    squares = seasons * recency @ (timings - mean) ** 2
    variance = (squares + _WEIGHT_OF_USUAL * (_USUAL_TIMING_SD * spread) ** 2) / (
        seasons - 1 + _WEIGHT_OF_USUAL
    )
    return np.asarray(mean + np.sqrt(variance) * _SHIFTS)


def _shape(cumulative: Floats, least: float, recent: int) -> Floats:
    """For each day: how long ago the mean fish was caught, and the log odds that it was lately."""
    earlier = np.zeros(cumulative.shape)
    earlier[..., recent:] = cumulative[..., :-recent]
    age = cumulative.cumsum(axis=-1) / (cumulative + least)
    return np.stack([age, np.log((cumulative - earlier + least) / (earlier + least))], axis=-1)


def _by_day(values: Floats) -> Floats:
    """From season, shift, day and column to day, copy and column."""
    return values.reshape(-1, *values.shape[2:]).swapaxes(0, 1)


def _regress(
    shapes: Floats, outcomes: Floats, weights: Floats, own: Floats, seasons: float
) -> tuple[Floats, Floats]:
    """Weighted least squares for each day. The error grows as the shape grows unlike those seen,
    and with few `seasons` behind the copies."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    centre, mean = ((weights * each).sum(axis=1, keepdims=True) for each in (shapes, outcomes))
    x, y = np.sqrt(weights) * (shapes - centre), np.sqrt(weights) * (outcomes - mean)
    inverse = np.linalg.inv(x.swapaxes(1, 2) @ x + 1e-3 * np.eye(2))
    slopes = inverse @ x.swapaxes(1, 2) @ y
    residuals = y - x @ slopes
    low, high = shapes.min(axis=1), shapes.max(axis=1)
    offset = own.clip(low - (high - low) / 2, high + (high - low) / 2)[:, None] - centre
    distance = offset @ inverse @ offset.swapaxes(1, 2)
    covariance = residuals.swapaxes(1, 2) @ residuals * (1 + (1 + distance) / seasons)
    return (mean + offset @ slopes)[:, 0], covariance
