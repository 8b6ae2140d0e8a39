"""`drift`: the run from a pre-season prior, drifting catchability and the share that has passed."""

from dataclasses import dataclass

import numpy as np

from forecasting.arrays import Floats
from forecasting.densities import Densities, student
from forecasting.testfishery import catchability
from forecasting.testfishery.cpue import Season
from forecasting.testfishery.model import (
    FINAL_CPUE,
    RUN_SIZE,
    SPREAD,
    TIMING,
    Estimate,
    Estimates,
    LogNormal,
    Record,
)
from forecasting.testfishery.passage import DISCOUNT, Passage, passage, to_come

_LOG_RUNS = 0.4 * np.sinh(np.linspace(-3.7, 3.7, 241))
_DEVIATES = np.sinh(np.linspace(-3, 3, 121))
_HEAVY_TAILS = 7
# However steady the past, the prior may be wholly wrong. Without this, a collapse would read as a
# run that is still to come.
_CHANCE_OF_SURPRISE, _SURPRISE_SD = 0.05, 1.5


@dataclass(frozen=True)
class _Preseason:
    """Before any catch: the chance of each log run, times the density of log final CPUE."""

    log_runs: Floats
    log_finals: Floats
    joint: Floats

    def given_shares(self, seen: Floats, logits: Floats, chances: Floats) -> tuple[Floats, Floats]:
        """By day: the weight of each log run, and the updated chances of the share seen."""
        log_finals = np.log(seen)[:, None] + np.log1p(to_come(logits))
        places = np.interp(log_finals, self.log_finals, np.arange(len(self.log_finals)))
        lower = places.astype(int).clip(max=len(self.log_finals) - 2)
        days, on_grid = np.arange(len(seen))[:, None], np.zeros((len(seen), len(self.log_finals)))
        np.add.at(on_grid, (days, lower), chances * (1 - places + lower))
        np.add.at(on_grid, (days, lower + 1), chances * (places - lower))
        of_final = self.joint.sum(axis=1)
        updated = chances * np.interp(log_finals, self.log_finals, of_final)
        return on_grid @ self.joint, updated / updated.sum(axis=1, keepdims=True)


def drift(record: Record, season: Season) -> Estimates:
    before = _preseason(record, season.year)
    passed = passage(record.seasons, season)

    def update(mean: Floats, variance: Floats) -> tuple[Densities, Floats, Floats]:
        # Where the catch says nothing yet, so wide a share leaves the prior as it is.
        sd = np.where(passed.informative, np.sqrt(variance), 4)
        logits = np.where(passed.informative, mean, -10)[:, None] + sd[:, None] * _DEVIATES
        of_run, updated = before.given_shares(passed.seen, logits, _chances(passed))
        return Densities.of(np.exp(before.log_runs), of_run), logits, updated

    run, logits, updated = update(passed.mean[:, 0], passed.covariance[:, 0, 0])
    if_average, _, _ = update(*passed.if_average)
    error = run.edge_mass() + updated[:, [0, 1, -2, -1]].sum(axis=1)
    return {
        RUN_SIZE: Estimate(run, error, if_average.median()),
        FINAL_CPUE: Estimate(_final_cpue(passed, logits, updated), error),
        TIMING: Estimate(_of_curve(passed, 1, updated), error),
        SPREAD: Estimate(_of_curve(passed, 2, updated), error),
    }


def _preseason(record: Record, year: int) -> _Preseason:
    """An even mixture of two views. One updates the prior with the CPUE that each run would give.
    It counts last year's error twice, as that lies in both the prior and the catchability. The
    other regresses the run on CPUE, and so makes no use of the prior."""
    seasons, runs = record.calibrated
    years = np.array([*(season.year for season in seasons), year])
    past_runs, past_finals = np.log(runs), np.log([season.final for season in seasons])
    prior = record.prior or _recent_runs(runs, year - years[:-1])
    log_runs, widths = np.log(prior.median) + _LOG_RUNS, np.gradient(_LOG_RUNS)

    mean, sd = catchability.predict(years, past_runs, past_finals, log_runs)
    log_finals = np.median(mean) + 0.8 * np.sinh(np.linspace(-3.2, 3.2, 301))
    updated = student((log_finals[:, None] - mean) / sd, _HEAVY_TAILS) / sd
    expected, surprise = (
        student(_LOG_RUNS / sd, _HEAVY_TAILS) / sd for sd in (prior.cv, _SURPRISE_SD)
    )
    updated *= (expected + _CHANCE_OF_SURPRISE * surprise) * widths

    mean, sd = catchability.predict(years, past_finals, past_runs, log_finals)
    regressed = student((log_runs - mean[:, None]) / sd[:, None], _HEAVY_TAILS) * widths
    regressed *= (updated.sum(axis=1) / regressed.sum(axis=1))[:, None]
    return _Preseason(log_runs, log_finals, updated + regressed)


def _recent_runs(runs: Floats, ages: Floats) -> LogNormal:
    mean = np.average(np.log(runs), weights=DISCOUNT**ages)
    return LogNormal(float(np.exp(mean)), LogNormal.vague(runs).cv)


def _final_cpue(passed: Passage, logits: Floats, chances: Floats) -> Densities:
    """It leaves out what passed before the first day, and cannot be less than what is caught."""
    rest = (1 - min(passed.missed, 0.999)) * to_come(logits[:, ::-1])
    return Densities.of(passed.seen[:, None] * (1 + rest), chances[:, ::-1])


def _of_curve(passed: Passage, column: int, chances: Floats) -> Densities:
    """Timing or spread. A catch larger than the prior expects hints that the run is early."""
    loading = passed.covariance[:, 0, column] / np.sqrt(passed.covariance[:, 0, 0])
    loading = loading * passed.informative
    shift = chances @ _DEVIATES
    variance = passed.covariance[:, column, column] - loading**2
    variance += loading**2 * (chances @ _DEVIATES**2 - shift**2)
    values = (passed.mean[:, column] + loading * shift)[:, None] + np.outer(
        np.sqrt(variance), _DEVIATES
    )
    return Densities.of(values.clip(0), _chances(passed))


def _chances(passed: Passage) -> Floats:
    return np.asarray(student(_DEVIATES, passed.degrees_of_freedom) * np.gradient(_DEVIATES))
