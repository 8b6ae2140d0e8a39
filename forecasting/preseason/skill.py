"""Scores of a backtest's models, and of the rules that choose among them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting.distributions import P50
from forecasting.preseason.backtest import Backtest, Rule, YearForecast
from forecasting.scores import Skill, skill, weighted_interval_score

# A model is ranked with the others only if they then share this much of the longest record.
_SHARE_IN_COMMON = 2 / 3


@dataclass(frozen=True)
class Scores:
    """`Skill`, and the rest of ForecastR's measures. An error is the forecast minus the outcome.

    `relative_wis` is against the best naive model of each year.
    """

    skill: Skill
    mre: float
    mpe: float | None
    mase: float | None
    relative_wis: float | None
    is_compared: bool = True


def model_scores(result: Backtest) -> Mapping[str, Scores]:
    """On common years. A model with much fewer hindcasts is scored apart, on its own years.

    So is one that stands aside and lacks any of them, since it is not to cut the others' short.
    """
    hindcasts = result.hindcasts
    names = dict.fromkeys(name for year in hindcasts for name in year.quantiles)
    years = {name: {year.year for year in hindcasts if name in year.quantiles} for name in names}
    main = [own for name, own in years.items() if name not in result.aside] or years.values()
    common, compared = max(main, key=len, default=set[int]()), set[str]()
    enough = _SHARE_IN_COMMON * len(common)
    for name in sorted(years, key=lambda name: (name in result.aside, -len(years[name]))):
        if len(common & years[name]) >= (len(common) if name in result.aside else enough):
            common, compared = common & years[name], compared | {name}
    scored = {name: common if name in compared else years[name] for name in names}
    return {
        name: _scores(
            result, [(y, name) for y in hindcasts if y.year in scored[name]], name in compared
        )
        for name in names
    }


def rule_scores(result: Backtest, rules: Sequence[Rule]) -> Mapping[Rule, Scores]:
    """Of what each rule would have recommended at the time."""
    years = [year for year in result.hindcasts if year.chosen]
    return {
        rule: _scores(result, [(year, str(year.recommended(rule))) for year in years])
        for rule in (rules if years else ())
    }


def _scores(
    result: Backtest, cases: Sequence[tuple[YearForecast, str]], is_compared: bool = True
) -> Scores:
    quantiles = np.array([year.quantiles[name] for year, name in cases])
    naive = np.array([year.quantiles[year.chosen.get("best_naive", name)] for year, name in cases])
    observed = np.array([year.observed for year, _ in cases])
    own, errors = skill(quantiles, observed, result.scale), quantiles[:, P50] - observed
    naive_wis = float(weighted_interval_score(naive, observed, result.scale).mean())
    change = float(np.abs(observed - [year.previous for year, _ in cases]).mean())
    return Scores(
        skill=own,
        mre=float(errors.mean()),
        mpe=float((errors[observed > 0] / observed[observed > 0]).mean())
        if observed.any()
        else None,
        mase=own.mad / change if change else None,
        relative_wis=own.wis / naive_wis if naive_wis > 1e-9 else None,
        is_compared=is_compared,
    )
