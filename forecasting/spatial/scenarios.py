"""Sensitivity to what was fixed, and the outcome of another plan (Humptulips study, section 5)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from forecasting.arrays import Floats
from forecasting.spatial.fit import MIN_TAGS, Fit, fit
from forecasting.spatial.model import NATURAL, USUALLY_FIXED, Season, expected_tags, fates

_SENSITIVITY_FACTORS = (2 / 3, 1.5)
# Natural mortality of 1% a week, which stands in where it is fixed at zero.
_SOME_MORTALITY = 100.0
_PARAMETER_DRAWS = 200
_SEASONS_PER_DRAW = 10


def sensitivity(base: Fit, likelihood: str) -> Iterator[tuple[str, Fit]]:
    """Yield each change that tests the fit, with its refit.

    Each fixed value is changed in turn. Then the usual three are estimated. Then the terminal count
    is left out.
    """
    data = base.data
    for name, value in data.fixed.items():
        for other in _other_values(name, value):
            changed = replace(data, fixed={**data.fixed, name: other})
            yield f"{name} = {other:.3g}", fit(changed, likelihood, base.estimates)

    start = base.estimates
    if start[NATURAL] == 0:
        start[NATURAL] = _SOME_MORTALITY
    still_fixed = {name: value for name, value in data.fixed.items() if name not in USUALLY_FIXED}
    freed = replace(data, fixed=still_fixed)
    yield "the paper's three estimated too", fit(freed, likelihood, start)

    at_sea, terminal = data.tags[:-1], data.tags[-1]
    if np.isfinite(terminal) and np.nansum(at_sea) >= MIN_TAGS:
        without_terminal = replace(data, tags=np.append(at_sea, np.nan))
        yield "no terminal count", fit(without_terminal, likelihood, base.estimates)


def _other_values(name: str, value: float) -> list[float]:
    """Return the values to try in place of a fixed one."""
    if value == 0:
        return [_SOME_MORTALITY] if name == "natural_mortality" else []
    others = [factor * value for factor in _SENSITIVITY_FACTORS]
    if name == "initial_survival":
        return [other for other in others if other < 1]
    return others


def plan_outcomes(base: Fit, effort: Floats, seed: int) -> Floats:
    """Return a row for each simulated season of the cohort: each region's catch, then escapement.

    Each draws the parameters from their uncertainty, and then every fish's fate.
    """
    random = np.random.default_rng(seed)
    season, peak = replace(base.data.season, effort=effort), base.peak
    points = peak.mode + random.standard_normal((_PARAMETER_DRAWS, len(peak.mode))) @ peak.root.T
    chances = fates(season, base.data.parameters(points))
    outcomes = np.hstack([chances.caught.sum(axis=1), chances.alive[:, -1, [season.coast.natal]]])
    return _multinomial(random, season.tagged, outcomes.repeat(_SEASONS_PER_DRAW, axis=0))


def simulate_tags(season: Season, parameters: Floats, random: np.random.Generator) -> Floats:
    """Return tags in the order of `expected_tags`, with NaN for a cell without effort."""
    chances = expected_tags(season, parameters[None]) / season.tagged
    (tags,) = _multinomial(random, season.tagged, chances)
    at_sea, terminal = tags[:-1], tags[-1]
    return np.append(np.where(season.effort.ravel() > 0, at_sea, np.nan), terminal)


def _multinomial(random: np.random.Generator, fish: float, chances: Floats) -> Floats:
    """Return the fish that meet each fate, for each row of chances. Other fates are left out."""
    # numpy gives the last column whatever chance remains.
    with_other_fates = np.hstack([chances, np.zeros((len(chances), 1))])
    return random.multinomial(round(fish), with_other_fates)[:, :-1].astype(float)
