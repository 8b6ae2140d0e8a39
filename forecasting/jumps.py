"""A jump of scale in an input, as when its unit has changed."""

import numpy as np

from forecasting.arrays import Floats

# Hours for days is 24-fold, and minutes for hours 60-fold. Fisheries do vary fourfold.
_FROM_USUAL, _BEYOND_RANGE = 9, 4
_LEVELS = np.array([0.02, 0.5, 0.98])


def jump(value: float, earlier: Floats) -> float | None:
    """Its ratio to the usual value, if it lies far outside the earlier ones."""
    earlier = earlier[earlier > 0]
    if len(earlier) < 2 or value <= 0:
        return None
    low, usual, high = np.interp(
        _LEVELS * (len(earlier) - 1), np.arange(len(earlier)), np.sort(earlier)
    )
    is_inside = (
        min(usual / _FROM_USUAL, low / _BEYOND_RANGE)
        <= value
        <= max(usual * _FROM_USUAL, high * _BEYOND_RANGE)
    )
    return None if is_inside else float(value / usual)


def described(what: str, ratio: float) -> str:
    fold = f"{float(f'{max(ratio, 1 / ratio):.2g}'):,.0f}"
    return f"{what} is about {fold} times {'more' if ratio > 1 else 'less'} than in earlier seasons"
