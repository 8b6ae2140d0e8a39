"""Maximum likelihood for any subset of the parameters, with a verdict on how far to trust it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, ndtri

from forecasting.arrays import Bools, Floats
from forecasting.errors import CannotForecastError
from forecasting.peak import Peak, find_peak
from forecasting.spatial.likelihoods import LIKELIHOODS
from forecasting.spatial.model import FISHING, SURVIVAL, Season, expected_tags

MIN_TAGS = 20
# Each start's initial α, direction, step toward home, and mean weekly fishing mortality.
_STARTS = ((3.0, 0.3, 40.0, 0.05), (1.5, 1.0, 10.0, 0.15), (6.0, 0.1, 100.0, 0.02))
# A parameter that runs this far from its start, on the log scale, has no finite estimate.
_REACH = 10.0
_MAX_CV, _MAX_CORRELATION = 0.5, 0.98


@dataclass(frozen=True)
class Data:
    """`tags` is in the order of `expected_tags`, with NaN where there is no count.

    `names` are those of the parameters, and `fixed` the values of those not to be estimated.
    """

    season: Season
    tags: Floats
    names: Sequence[str]
    fixed: Mapping[str, float]

    @property
    def free(self) -> Bools:
        return np.array([name not in self.fixed for name in self.names])

    @property
    def crude_survival(self) -> float:
        """All recoveries, expanded for sampling, over the release."""
        sampled = np.append(self.season.sampled, self.season.terminal_sampled)
        return float(np.nansum(self.tags / sampled) / self.season.tagged)

    @property
    def by_week(self) -> Floats:
        """The tags by week and region, with the terminal recoveries as a last week."""
        last = np.full(len(self.season.coast.middles), np.nan)
        last[self.season.coast.natal] = self.tags[-1]
        return np.vstack([self.tags[:-1].reshape(self.season.effort.shape), last])

    def parameters(self, points: Floats) -> Floats:
        """From rows of the free parameters' logs, or for survival its logit."""
        working = np.zeros((len(points), len(self.names)))
        working[:, self.free] = points.clip(-30, 30)
        natural = np.exp(working)
        natural[:, SURVIVAL] = expit(working[:, SURVIVAL].clip(max=10))
        return np.where(self.free, natural, [self.fixed.get(name, 0) for name in self.names])

    def point(self, parameters: Floats) -> Floats:
        working = np.log(parameters.clip(1e-9))
        working[SURVIVAL] = logit(parameters[SURVIVAL])
        return np.asarray(working[self.free])


@dataclass(frozen=True)
class Fit:
    data: Data
    peak: Peak
    log_likelihood: float
    warnings: Sequence[str]

    @property
    def estimates(self) -> Floats:
        return np.asarray(self.data.parameters(self.peak.mode[None])[0])

    @property
    def cv(self) -> Floats:
        """NaN for a fixed parameter."""
        cv = np.full(len(self.data.names), np.nan)
        cv[self.data.free] = np.linalg.norm(self.peak.root, axis=1)
        cv[SURVIVAL] *= 1 - self.estimates[SURVIVAL]
        return cv

    def interval(self, chance: float) -> Floats:
        """A row of lower and a row of upper bounds."""
        reach = ndtri(0.5 + chance / 2) * np.linalg.norm(self.peak.root, axis=1)
        return self.data.parameters(np.array([self.peak.mode - reach, self.peak.mode + reach]))


def fit(data: Data, likelihood: str = "multinomial", start: Floats | None = None) -> Fit:
    """From several starts, unless given one: a vector of all the parameters."""
    seen = np.isfinite(data.tags)
    if not MIN_TAGS <= (total := data.tags[seen].sum()) < data.season.tagged:
        raise CannotForecastError(
            f"needs {MIN_TAGS} tags, and fewer than were released; has {total:,.0f}"
        )
    if not data.free.any():
        raise CannotForecastError("has no parameter left to estimate")
    starts = [data.point(each) for each in (_starts(data) if start is None else [start])]

    def log_likelihood(points: Floats) -> Floats:
        expected = expected_tags(data.season, data.parameters(points))[:, seen]
        beyond = np.maximum(np.abs(points - starts[0]) - _REACH, 0)
        heights = LIKELIHOODS[likelihood](data.tags[seen], expected, data.season.tagged)
        return np.asarray(heights - (beyond**2).sum(axis=1))

    peaks = [find_peak(log_likelihood, each) for each in starts]
    heights = log_likelihood(np.array([peak.mode for peak in peaks]))
    best = peaks[heights.argmax()]
    expected = expected_tags(data.season, data.parameters(best.mode[None]))[0, seen]
    dispersion = _dispersion(data.tags[seen], expected, len(best.mode))
    best = Peak(best.mode, best.root * dispersion**0.5, best.converged)
    warnings = list(_doubts(data, best, np.abs(best.mode - starts[0]) > _REACH - 1))
    if len(peaks) > 1 and (heights > heights.max() - 0.1).sum() == 1:
        warnings.append("only one start reached this peak, so there may be a higher one")
    if dispersion > 2:
        warnings.append(f"the catches vary {dispersion:.1f} times as much as the model allows")
    return Fit(data, best, float(heights.max()), warnings)


def _starts(data: Data) -> Iterator[Floats]:
    coast, jurisdictions = data.season.coast, len(data.names) - FISHING
    intensity = (data.season.effort / (coast.effort_scale * np.diff(coast.edges))).mean(axis=0)
    usual = np.array([intensity[coast.jurisdiction == j].mean() for j in range(jurisdictions)])
    survival = min(1.3 * data.crude_survival, 0.9)
    for alpha, direction, toward, fishing in _STARTS:
        yield np.array(
            [survival, alpha, 2, 50, direction, toward, 3, *(fishing / usual.clip(1e-12))]
        )


def _dispersion(tags: Floats, expected: Floats, parameters: int) -> float:
    """Pearson's, on the cells that expect a tag. Above 1, it widens the intervals."""
    full = expected >= 1
    squares = ((tags[full] - expected[full]) ** 2 / expected[full]).sum()
    return max(float(squares / max(full.sum() - parameters, 1)), 1.0)


def _doubts(data: Data, peak: Peak, ran_away: Bools) -> Iterator[str]:
    if not peak.converged:
        yield "the fit did not converge"
    names, sd = np.array(data.names)[data.free], np.linalg.norm(peak.root, axis=1)
    correlation = np.abs(peak.root @ peak.root.T / np.outer(sd, sd) - np.eye(len(sd)))
    if (vague := (sd > _MAX_CV) | ran_away | (correlation.max(axis=1) > _MAX_CORRELATION)).any():
        yield f"these data do not identify {', '.join(names[vague])}"
