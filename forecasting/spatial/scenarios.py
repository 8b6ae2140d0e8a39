"""The paper's section 5: sensitivity to what was fixed, and the outcome of another effort plan."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forecasting.arrays import Floats
from forecasting.spatial.fit import MIN_TAGS, Fit, fit
from forecasting.spatial.model import NATURAL, USUALLY_FIXED, Season, expected_tags, fates

_FACTORS = (2 / 3, 1.5)
# Natural mortality of 1% a week, which stands in where it is fixed at zero.
_SOME_MORTALITY = 100.0
_DRAWS = 200
_SEASONS_PER_DRAW = 10


def sensitivity(base: Fit, likelihood: str) -> Iterator[tuple[str, Fit]]:
    """Refits: with each fixed value changed, with none fixed, and without the terminal count."""
    data, start = base.data, base.estimates
    for name, value in data.fixed.items():
        usual = [_SOME_MORTALITY] if name == "natural_mortality" else []
        for other in [factor * value for factor in _FACTORS] if value else usual:
            if name != "initial_survival" or other < 1:
                yield (
                    f"{name} = {other:.3g}",
                    fit(replace(data, fixed={**data.fixed, name: other}), likelihood, start),
                )
    start[NATURAL] = start[NATURAL] or _SOME_MORTALITY
    still_fixed = {name: value for name, value in data.fixed.items() if name not in USUALLY_FIXED}
    yield (
        "the paper's three estimated too",
        fit(replace(data, fixed=still_fixed), likelihood, start),
    )
    if np.isfinite(data.tags[-1]) and np.nansum(data.tags[:-1]) >= MIN_TAGS:
        yield (
            "no terminal count",
            fit(replace(data, tags=np.append(data.tags[:-1], np.nan)), likelihood, base.estimates),
        )


def plan_outcomes(base: Fit, effort: Floats, seed: int) -> Floats:
    """Simulated seasons of the same cohort: each region's catch, then the escapement.

    Each draws the parameters from their uncertainty, then every fish's fate.
    """
    random, season = np.random.default_rng(seed), replace(base.data.season, effort=effort)
    points = (
        base.peak.mode + random.standard_normal((_DRAWS, len(base.peak.mode))) @ base.peak.root.T
    )
    chances = fates(season, base.data.parameters(points))
    outcomes = np.hstack([chances.caught.sum(axis=1), chances.alive[:, -1, [season.coast.natal]]])
    return _multinomial(random, season.tagged, outcomes.repeat(_SEASONS_PER_DRAW, axis=0))


def simulate_tags(season: Season, parameters: Floats, random: np.random.Generator) -> Floats:
    """In the order of `expected_tags`, with NaN for a cell without effort."""
    tags = _multinomial(
        random, season.tagged, expected_tags(season, parameters[None]) / season.tagged
    )[0]
    return np.where(np.append(season.effort > 0, True), tags, np.nan)


def _multinomial(random: np.random.Generator, fish: float, chances: Floats) -> Floats:
    with_the_rest = np.pad(chances, ((0, 0), (0, 1)))
    return random.multinomial(round(fish), with_the_rest)[:, :-1].astype(float)
