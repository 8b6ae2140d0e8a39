"""The rows of `surplus_forecasts`: the recommended run less each end of its escapement goal."""

from collections.abc import Iterator
from dataclasses import dataclass

from forecasting.distributions import P50, Distribution
from forecasting.preseason.backtest import YearForecast
from forecasting.preseason.sum_of_parts import SumOfStocks
from forecasting.preseason.surplus import Surplus, chance_of_none
from jobs.preseason.parts import has_no_fish_in
from jobs.preseason.subject import Subject
from jobs.shared.rows import Row, joined, quantile_columns

_LOWER, _UPPER = 0, -1
_OF_ESCAPEMENT = "the forecast is of escapement, so this is what the usual fisheries would leave"
_PART_BY_PART = "the surplus is worked out for each part, and then added up"
_POOLED = "the parts' goals are taken together, so one's shortfall is set against another's surplus"


@dataclass(frozen=True)
class _OverGoal:
    """A surplus, with what it is at the run's mean."""

    goal: float
    surplus: Distribution
    at_mean: float
    is_pooled: bool = False


def surplus_rows(subject: Subject, forecast: YearForecast, chosen: str | None) -> Iterator[Row]:
    if not (chosen and subject.is_the_run and _has_goal(subject)):
        return
    prediction = forecast.predictions[chosen]
    if prediction.distribution is None:
        return
    lower = _over_goal(subject, prediction.distribution, prediction.mean, _LOWER)
    upper = _over_goal(subject, prediction.distribution, prediction.mean, _UPPER)
    ends = {"single": lower} if lower.goal == upper.goal else {"lower": lower, "upper": upper}
    for name, end in ends.items():
        quantiles = end.surplus.quantiles()
        yield quantile_columns(quantiles) | {
            "model": chosen,
            "recommended": True,
            "goal": end.goal,
            "goal_end": name,
            "of_parts": not subject.settings.escapement_goal,
            "run": subject.point_of(prediction),
            "point": end.at_mean if subject.issues_means else float(quantiles[P50]),
            "prob_no_surplus": chance_of_none(end.surplus),
            "note": _note(subject, end),
        }


def _has_goal(subject: Subject) -> bool:
    """Say whether the stock has a goal, or is a sum whose parts all have."""
    if subject.settings.escapement_goal:
        return True
    return bool(subject.parts) and all(part and _has_goal(part) for part in subject.parts.values())


def _over_goal(subject: Subject, run: Distribution, mean: float, end: int) -> _OverGoal:
    """Return the surplus over one end of the goal. A sum without a goal adds up its parts'."""
    has_own_goal = bool(subject.settings.escapement_goal)
    if has_own_goal or not isinstance(run, SumOfStocks):
        goal = _goal(subject, end)
        return _OverGoal(goal, Surplus(run, goal), max(mean - goal, 0), is_pooled=not has_own_goal)

    parts = []
    for name, part_run in run.parts.items():
        part = subject.parts[name]
        assert part, "A stock without a series has no forecast to add."
        parts.append(_over_goal(part, part_run, run.means[name], end))
    return _OverGoal(
        goal=sum(part.goal for part in parts),
        surplus=run.sum_of([part.surplus for part in parts]),
        at_mean=sum(part.at_mean for part in parts),
        is_pooled=any(part.is_pooled for part in parts),
    )


def _goal(subject: Subject, end: int) -> float:
    if ends := subject.settings.escapement_goal:
        return ends[end]
    parts = [part for part in subject.parts.values() if part]
    return sum(_goal(part, end) for part in parts if not has_no_fish_in(part, subject.year))


def _note(subject: Subject, end: _OverGoal) -> str | None:
    notes = []
    if subject.quantity == "escapement":
        notes.append(_OF_ESCAPEMENT)
    if not subject.settings.escapement_goal:
        notes.append(_POOLED if end.is_pooled else _PART_BY_PART)
    note = joined(notes)
    return note[0].upper() + note[1:] if note else None
