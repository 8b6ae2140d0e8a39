"""`smolts`: a return as its cohort's smolts × a forecast of survival, so that the two agree."""

from collections.abc import Callable
from functools import partial

import numpy as np

from forecasting.distributions import P50, Scaled
from forecasting.errors import CannotForecastError
from forecasting.preseason.composite import Record
from forecasting.preseason.history import History
from forecasting.preseason.model import Prediction
from forecasting.preseason.predictors import beyond_earlier_releases, extrapolations
from forecasting.preseason.reasons.explanation import Explain, Explanation
from forecasting.preseason.reasons.usual import Usual
from forecasting.scales import Scale
from forecasting.series import Series

NAME = "smolts"
# Survivals are often printed to two figures, so two that differ by this proportion are the same.
_SURVIVAL_TOLERANCE = 0.05


def per_smolt(history: History) -> History:
    """Return a count's history as that of its fish per smolt, with what can inform a survival."""
    counts = history.target.as_first_known()
    smolts = history.smolts.at(counts.years)
    rates = Series(counts.years, counts.values / np.where(smolts > 0, smolts, np.nan))
    return History(
        rates.where(rates.values <= 1),
        Scale.LOGIT,
        history.species,
        smolts=history.smolts,
        jacks=history.jacks,
        borrowed=history.borrowed,
        covariates=history.covariates,
        indicator=history.indicator,
    )


def predictor(
    history: History, fish_per_smolt: Callable[[], Record], survival: Record | None
) -> Callable[[int], Prediction]:
    """Return a function that forecasts a return of one cohort from its smolts.

    It uses the stock's forecast of `survival`, while its fish per smolt have been that survival.
    Otherwise, as where survival is of tagged fish alone, it asks for forecasts of `fish_per_smolt`.
    """
    as_rates = per_smolt(history)
    rates = as_rates.target

    def predict(year: int) -> Prediction:
        smolts = history.smolts.get(year)
        if smolts is None:
            raise CannotForecastError(f"has no smolts for the cohort of {year}")
        # The forecast of the rate has been widened for all that is found here.
        beyond = beyond_earlier_releases(history, year, share=1)
        found = [beyond] if beyond else []
        if survival and year in survival.forecasts and _agree(rates, survival.observed, year):
            record, what = survival, "its forecast survival"
        else:
            record, what = fish_per_smolt(), "its forecast fish per smolt"
            # This rate is not shown, so the return must carry its cautions.
            of_rate = extrapolations(as_rates.known_before(year), year, parents=None)
            found += [each for each in of_rate if each != beyond]
        rate = record.forecasts.get(year)
        if rate is None:
            raise CannotForecastError("needs 3 years with both smolts and fish")
        median = float(rate.quantiles()[P50])
        note = f"{smolts:,.0f} smolts at {what} of {100 * median:.3g}%"
        explain = partial(_explanation, history, year, record.explanations[year])
        return Prediction(
            smolts * median, Scaled(rate, smolts), note, extrapolations=found, explain=explain
        )

    return predict


def _explanation(history: History, year: int, explain_rate: Explain) -> Explanation:
    """Return the rate's reasons in fish, with the change in smolts since the last return."""
    usual = Usual(history.known_before(year), year)
    smolts = usual.reason("releases", "smolts", history.smolts, "fish")
    now = smolts.value or 0.0
    before = next(each for each in (smolts.last_value, smolts.usual, now) if each is not None)
    return explain_rate().with_releases(before, {smolts: now - before})


def _agree(fish_per_smolt: Series, survival: Series, year: int) -> bool:
    """Return whether the two were usually the same before `year`."""
    earlier = fish_per_smolt.known_before(year)
    stated = survival.at(earlier.years)
    differences = np.abs(earlier.values / np.where(stated > 0, stated, np.nan) - 1)
    if not np.isfinite(differences).any():
        return False
    return bool(np.nanmedian(differences) <= _SURVIVAL_TOLERANCE)
