"""The Bayes decision rule of Cox et al. (2003), and their three criteria for a warning scheme.

With p the chance of a critical year, warn if

    p × the cost of a miss > (1 − p) × the cost of a false warning
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from statistics import fmean

from forecasting.series import Series


@dataclass(frozen=True)
class Costs:
    """Table 4. Expected costs within the share `too_close` of the larger decide nothing clearly."""

    missed_warning: float = 2.0
    false_warning: float = 1.0
    too_close: float = 0.2


@dataclass(frozen=True)
class Decision:
    cost_if_warned: float
    cost_if_not_warned: float
    warning: bool
    too_close: bool


def decide(prob_critical: float, costs: Costs) -> Decision:
    """Take the conclusion with the lower expected cost."""
    if_warned = costs.false_warning * (1 - prob_critical)
    if_not = costs.missed_warning * prob_critical
    too_close = abs(if_warned - if_not) <= costs.too_close * max(if_warned, if_not)
    return Decision(if_warned, if_not, if_not > if_warned, too_close)


def critical_survival(stated: float | None, survival: Series, year: int) -> float | None:
    """As stated, or else half the earlier years' mean, which is how the paper chose its values."""
    earlier = survival.known_before(year).values
    return stated or (float(earlier.mean() / 2) if earlier.any() else None)


@dataclass(frozen=True)
class PastSeason:
    """Whether survival proved critical, and by week whether a warning stood."""

    critical: bool
    warnings: Mapping[int, bool]


@dataclass(frozen=True)
class WarningSkill:
    critical_years: int
    detected: int
    weeks_of_notice: float | None
    other_years: int
    false_warnings: int
    cost: float


def warning_skill(seasons: Sequence[PastSeason], opening: int | None, costs: Costs) -> WarningSkill:
    """Judge the advice that stood when the fishery would open; by default, after the last count."""
    critical = [_notice(season, opening) for season in seasons if season.critical]
    others = [_notice(season, opening) for season in seasons if not season.critical]
    detected = list(filter(None, critical))
    missed, false = len(critical) - len(detected), sum(map(bool, others))
    return WarningSkill(
        critical_years=len(critical),
        detected=len(detected),
        weeks_of_notice=fmean(detected) if detected else None,
        other_years=len(others),
        false_warnings=false,
        cost=missed * costs.missed_warning + false * costs.false_warning,
    )


def _notice(season: PastSeason, opening: int | None) -> int:
    """For how many weeks a warning had stood unbroken at the opening; 0 if none stood."""
    opening = opening or max(season.warnings) + 1
    latest_first = sorted((week for week in season.warnings if week < opening), reverse=True)
    return opening - min(takewhile(season.warnings.__getitem__, latest_first), default=opening)
