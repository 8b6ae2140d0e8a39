"""`combined`: a weighted geometric mean of our own forecast and other people's,

    log forecast = Σ w[i] × log forecast[i],    Σ w[i] = 1

Ours starts with half the weight, and the others share the rest. The weights and the interval are
then learned from past errors, as the ensemble's are.
"""

from collections.abc import Callable, Mapping

from forecasting.errors import CannotForecastError
from forecasting.preseason.backtest import across_gap
from forecasting.preseason.ensemble import Ensemble, Membership
from forecasting.preseason.history import MAX_FOLD_BEYOND_RECORD, History
from forecasting.preseason.model import Prediction

NAME = "combined"
# No source's name is empty.
_OURS = ""


def pooled(
    history: History, ours: Mapping[int, float], outside: Mapping[str, Mapping[int, float]]
) -> Callable[[int], Prediction]:
    """Both are medians by year, the `outside` ones for each source."""
    blender, outcomes = Ensemble(history.scale), history.target.as_first_known().as_dict()
    found, reasons = {}, {}
    for year, own in sorted(ours.items()):
        known = history.known_before(year)
        low, high = known.plausible
        given = {source: by_year[year] for source, by_year in outside.items() if year in by_year}
        theirs = {
            source: value for source, value in given.items() if value and low <= value <= high
        }
        refused = [
            f"leaves out {source}, more than {MAX_FOLD_BEYOND_RECORD}-fold outside the record"
            for source in given
            if source not in theirs
        ]
        medians = {_OURS: own, **theirs}
        priors = {_OURS: Membership(1)} | {source: Membership(1 / len(theirs)) for source in theirs}
        blend = blender.blend(medians, priors, across_gap(known, year)[0])
        if theirs:
            shares = ", ".join(f"{blend.weights[source]:.0%} {source}" for source in theirs)
            note = "; ".join([f"is {blend.weights[_OURS]:.0%} ours, {shares}", *refused])
            found[year] = Prediction(blend.prediction.median, blend.prediction.distribution, note)
        reasons[year] = "; ".join(refused) or f"has no outside forecast for {year}"
        if year in outcomes:
            outcome = known.z_of_next(year, outcomes[year])
            blender.learn(medians, blend.prediction.median, outcome)

    def predict(year: int) -> Prediction:
        if year not in found:
            raise CannotForecastError(reasons.get(year, "has no forecast of our own to pool"))
        return found[year]

    return predict
