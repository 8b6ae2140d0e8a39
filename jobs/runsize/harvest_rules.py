"""Goals and harvest rules from the settings, held against each day's forecast of the run.

`days` has a row for each calendar day. No rule is met on a day whose advice is `withheld`.
"""

from collections.abc import Mapping
from datetime import date

import polars as pl

from forecasting.densities import Densities
from jobs.runsize.standing import Standing
from schemas.settings.inseason import HarvestRule, TestFisherySettings
from warehouse.notice_wording import SEASON_OVER


def goal_chances(
    days: pl.DataFrame,
    run: Densities,
    goals: Mapping[str, float],
    escapement_goal: tuple[float, ...],
) -> pl.DataFrame:
    """Return, for each goal and day, the chance that the run exceeds it. There must be a goal.

    Fish that were caught do not help to pass an end of the `escapement_goal`.
    """
    chances = pl.concat(
        days.with_columns(goal=pl.lit(name), fish=float(fish), prob_above=run.chance_above(fish))
        for name, fish in goals.items()
    )
    is_of_escapement = pl.col("fish").is_in([float(end) for end in escapement_goal])
    so_far = pl.when(is_of_escapement).then("escaped").otherwise("counted")
    has_passed = (so_far > pl.col("fish")) & (pl.col("prob_above") == 1)
    return chances.with_columns(passed=has_passed.fill_null(False))


def harvest_advice(
    days: pl.DataFrame, standing: Standing, settings: TestFisherySettings, start: date
) -> pl.DataFrame:
    """Return the advice for each day on which any rule applies. There must be a rule.

    A rule is met when its trigger is exceeded with its probability: by default, by the median.
    """
    median = standing.run.median()
    days = days.with_columns(
        median=median,
        taken=standing.caught,
        catchable=standing.catchable(median),
        finished=standing.is_over,
    )
    candidates = pl.concat(
        _held_against(rule, days, standing).filter(
            pl.col("as_of").is_between(*_dates_in_force(rule, start))
        )
        for rule in settings.rules
    )
    advice = _one_rule_a_day(candidates)
    if settings.sliding_rules:
        advice = _slid_towards_next_step(advice, candidates)
    return _with_catch(advice)


def _held_against(rule: HarvestRule, days: pl.DataFrame, standing: Standing) -> pl.DataFrame:
    """Return the days with the rule's terms. `judged_run` is what it compares with its trigger."""
    is_advised = ~pl.col("withheld") & ~pl.col("finished")
    return days.with_columns(
        action=pl.lit(rule.action),
        harvest_rate=float(rule.harvest_rate),
        run_above=float(rule.run_above),
        share=float(rule.share),
        prob_above=standing.run.chance_above(rule.run_above / rule.share),
        judged_run=rule.share * standing.run_at(1 - rule.probability),
    ).with_columns(met=(pl.col("prob_above") >= rule.probability) & is_advised)


def _one_rule_a_day(candidates: pl.DataFrame) -> pl.DataFrame:
    """Return each day's rule: of those met, the highest rate and then the highest trigger. If none
    is met, return the lowest trigger, with no harvest."""
    is_met, trigger = pl.col("met"), pl.col("run_above")
    closed = (
        pl.when("withheld")
        .then(pl.lit("No advice"))
        .when("finished")
        .then(pl.lit(SEASON_OVER))
        .otherwise(pl.lit("No opening"))
    )
    advised = candidates.with_columns(
        action=pl.when(is_met).then("action").otherwise(closed),
        harvest_rate=pl.when(is_met).then("harvest_rate").otherwise(0.0),
    )
    rank_of_trigger = pl.when(is_met).then(trigger).otherwise(-trigger)
    best_last = advised.sort("as_of", is_met, "harvest_rate", rank_of_trigger)
    return best_last.unique("as_of", keep="last", maintain_order=True)


def _slid_towards_next_step(advice: pl.DataFrame, candidates: pl.DataFrame) -> pl.DataFrame:
    """Return the advice with each met rule's rate moved on a straight line towards that of the next
    trigger above, as far as the run has come between the two."""
    steps = candidates.select("as_of", "share", "run_above", "harvest_rate", "judged_run")
    trigger, next_trigger = pl.col("run_above"), pl.col("run_above_next")
    rate, next_rate = pl.col("harvest_rate"), pl.col("harvest_rate_next")
    progress = ((pl.col("judged_run_next") - trigger) / (next_trigger - trigger)).clip(0, 1)
    slid = (
        advice.filter("met")
        .join(steps, on=["as_of", "share"], suffix="_next")
        .filter(next_trigger > trigger, next_rate >= rate)
        .sort(next_trigger, next_rate)
        .unique("as_of", keep="first")
        .select("as_of", slid_rate=rate + progress * (next_rate - rate))
    )
    joined = advice.join(slid, on="as_of", how="left", maintain_order="left")
    return joined.with_columns(harvest_rate=pl.coalesce("slid_rate", rate))


def _with_catch(advice: pl.DataFrame) -> pl.DataFrame:
    """Return the advice with what its rate allows in the season, and what is left of that."""
    share, allowed = pl.col("share"), pl.col("harvest_rate") * pl.col("median")
    still_allowed = (allowed - pl.col("taken")).clip(0, pl.col("catchable"))
    return advice.with_columns(allowed_catch=share * allowed, potential_catch=share * still_allowed)


def _dates_in_force(rule: HarvestRule, start: date) -> tuple[date, date]:
    """Return a rule's first and last day in the season that begins at `start`."""
    first = _next_date(rule.start, start) if rule.start else start
    last = _next_date(rule.end, start) if rule.end else date.max
    if first > last:
        # The rule was already in force when the season began.
        return start, last
    return first, last


def _next_date(month_day: str, start: date) -> date:
    """Return the first date from `start` on that has this month and day, such as "10-01"."""
    year = start.year + 1 if month_day < f"{start:%m-%d}" else start.year
    return date.fromisoformat(f"{year}-{month_day}")
