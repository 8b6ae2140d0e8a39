"""The morning notice of a run in season, in the words that the terminal and the bulletin share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from warehouse import wording
from warehouse.caution_wording import is_estimate
from warehouse.interval import Interval
from warehouse.wording import amount, chance, counted, day, percent, words

Record = Mapping[str, Any]
# A label and its figures.
Line = tuple[str, str]

SEASON_OVER = "Season over"

_DAYS_LISTED = 7
_BARELY_BEGUN = 0.1
_NEGLIGIBLE_CHANCE = 0.01
_NEARLY_OVER = 0.99
_MIN_YEARS_SCORED = 5
_SHARE_WORTH_TELLING = 0.01
_PRIOR_LABELS = {
    "settings": "Prior, from the settings",
    "past runs": "Prior, from past runs",
    "the analyst's override of the pre-season forecast": "Pre-season forecast, the analyst's",
}


@dataclass(frozen=True)
class Morning:
    """What is known of one stock's run on one day, by the recommended model.

    Attributes:
        runs: The season's forecasts of the run, by date. The last is the day's.
        progress: The season's rows of `goal_progress` to that day, likewise.
        timing: The day's forecast of the 50% date, if there is one.
        goals: The day's rows of `goal_chances`.
        advice: The day's row of `harvest_advice`, if there is one.
        outside: Others' pre-season forecasts of the run.
        hindcasts: The `p10`, `p50`, `p90` and `observed` of this date in earlier seasons.
    """

    runs: Sequence[Record]
    progress: Sequence[Record]
    timing: Sequence[Record]
    goals: Sequence[Record]
    advice: Sequence[Record]
    outside: Sequence[Record]
    hindcasts: Sequence[Record]

    @property
    def run(self) -> Record:
        return self.runs[-1]

    @property
    def goal(self) -> Record | None:
        """The day's progress, if the stock has an escapement goal."""
        return self.progress[-1] if self.progress else None

    @property
    def is_advising(self) -> bool:
        """Whether the day's advice takes the run to be still going."""
        if self.goal:
            return not self.goal["finished"]
        return any(rule["action"] != SEASON_OVER for rule in self.advice)

    @property
    def surely_escaped(self) -> float:
        """The escapement that is beyond doubt. An estimate from stock shares is not."""
        if self.goal is None or is_estimate(self.run):
            return 0
        return float(self.goal["escaped"] or 0)

    @property
    def is_goal_met(self) -> bool:
        return self.goal is not None and self.surely_escaped >= self.goal["goal_lower"]

    @property
    def is_goal_assured(self) -> bool:
        """Whether it is met, or will be by the fish that have passed the fishery already."""
        goal = self.goal
        if goal is None or goal["escaped"] is None:
            return False
        past_the_fishery = goal["escaped"] + (goal["uncounted"] or 0) + (self.run["in_river"] or 0)
        is_safe = past_the_fishery >= goal["goal_lower"] and goal["prob_below"] < _NEGLIGIBLE_CHANCE
        return bool(self.is_goal_met or is_safe)

    @property
    def other_goals(self) -> list[Record]:
        """The chances of the goals that are no end of the escapement goal."""
        ends = (self.goal["goal_lower"], self.goal["goal_upper"]) if self.goal else ()
        return [other for other in self.goals if other["fish"] not in ends]


def decision(morning: Morning) -> Iterator[str]:
    """Yield the sentences that a manager acts on."""
    goal, is_met = morning.goal, morning.is_goal_assured
    if goal:
        yield from _goal_decision(morning, goal)
    for rule in morning.advice:
        if goal and goal["catch_at_risk"] is None:
            continue
        yield _rule_decision(rule)
        if goal and not is_met and rule["potential_catch"] >= goal["catch_at_risk"] + 1:
            yield "The rule allows more than the goal can spare at that risk."
    if goal and goal["catch_at_risk"] is not None:
        if not is_met:
            yield from _reasons_for_caution(morning.run, goal)
        yield from _if_not_late(morning.run, goal, is_met)


def _reasons_for_caution(run: Record, goal: Record) -> Iterator[str]:
    if run["usual_share"] is not None and run["usual_share"] < _BARELY_BEGUN:
        yield "The run has barely begun, so this rests mostly on the prior."
    if goal["days_ahead"] is not None and goal["days_ahead"] <= -1:
        yield f"The count is {counted(round(-goal['days_ahead']), 'day')} behind its objective."


def _if_not_late(run: Record, goal: Record, is_assured: bool) -> Iterator[str]:
    """Say so if the advice rests on the run's being late, which a weak run looks like."""
    on_time = run["p50_if_average_timing"]
    if on_time is None or run["basis"] != goal["basis"]:
        return
    would_escape = max(on_time - (goal["caught"] or 0), 0)
    if not is_assured and would_escape < goal["goal_lower"] <= goal["final_escapement"]:
        yield (
            "The goal is met only if the run is late: with average timing, "
            f"about {_fish(would_escape)} would escape."
        )
    elif goal["catch_at_risk"] >= 1 and on_time < run["p10"]:
        yield (
            f"This counts on a late run. With average timing the run would be about "
            f"{_fish(on_time)}, not {_fish(run['p50'])}."
        )
    else:
        return
    if run["p50_if_late"] is not None and run["p50"] > run["p50_if_late"]:
        yield "The forecast takes the run to be unusually late, as it is in under 1 year in 15."


def _goal_decision(morning: Morning, goal: Record) -> Iterator[str]:
    name = f"the goal of {goal_range(goal)}"
    if goal["finished"]:
        yield "The season is over, so there is no advice."
    elif goal["catch_at_risk"] is None:
        yield "No advice: the forecast is flagged."
    elif morning.is_goal_assured:
        if not morning.is_goal_met:
            yield f"The fish that have passed the fishery should reach {name}."
        elif goal["goal_upper"] and _is_past_top(morning, goal):
            yield f"Escapement is above {name}."
        else:
            yield f"Escapement has reached {name}."
        yield (
            f"About {_fish(goal['to_come'])} more fish can still be caught, with a "
            f"{percent(goal['risk'])} risk that there are under {_fish(goal['catch_at_risk'])}."
        )
    elif goal["catch_at_risk"] >= 1:
        most, risk = _fish(goal["catch_at_risk"]), percent(goal["risk"])
        yield (
            f"Up to {most} fish can be taken over the rest of the season, "
            f"at a {risk} risk of missing {name}."
        )
    else:
        yield f"No fish can be spared at a {percent(goal['risk'])} risk of missing {name}."
        shortfall = chance(goal["prob_below"])
        yield f"The chance of missing it is {shortfall} {fishing_assumed(goal)}."
    has_surplus = goal["catch_at_risk"] is not None and goal["catch_at_risk"] >= 1
    if has_surplus and goal["basis"] == "total_return" and goal["caught"] is None:
        yield "No catch is loaded, so take off any that has been made."


def _rule_decision(rule: Record) -> str:
    if not rule["harvest_rate"]:
        return f"Harvest rule: {rule['action']}."
    rate, left = percent(rule["harvest_rate"]), _fish(rule["potential_catch"])
    opening = f"Harvest rule: {rule['action']}. Its rate of {rate} allows"
    # Results from an earlier release have no allowed_catch.
    allowed = _fish(rule["allowed_catch"] or rule["potential_catch"])
    if allowed == left:
        unknown_catch = ", less any already caught" if rule["caught"] is None else ""
        return f"{opening} {left} fish{unknown_catch}."
    return f"{opening} {allowed} fish in the season, of which {left} can still be taken."


def fishing_assumed(goal: Record) -> str:
    """Write what the chances assume. Without its catch, a count follows earlier years' fishing."""
    if goal["caught"] is None and goal["basis"] != "total_return":
        return "with usual fishing"
    return "if fishing stops"


def _is_past_top(morning: Morning, goal: Record) -> bool:
    return bool(morning.surely_escaped > (goal["goal_upper"] or goal["goal_lower"]))


def _fish(value: float) -> str:
    return amount(round(value), "fish")


def goal_range(goal: Record) -> str:
    ends = (goal["goal_lower"], goal["goal_upper"])
    return "–".join(f"{end:,.0f}" for end in ends if end is not None)


def objective_band(goal: Record) -> tuple[float, float]:
    """Return the day's objectives for the two ends of the goal, which may be one number."""
    upper = goal["goal_upper"] or goal["goal_lower"]
    return goal["objective"], goal["objective"] * upper / goal["goal_lower"]


def _objective(goal: Record | None) -> str:
    if goal is None or goal["objective"] is None:
        return ""
    return "–".join(dict.fromkeys(map(_fish, objective_band(goal))))


def count_lines(morning: Morning, interval: Interval) -> Iterator[Line]:
    """Yield the fish seen so far, and how they stand against the goals."""
    run, goal = morning.run, morning.goal
    if run["caught"] is not None:
        yield "Caught so far", _so_far(run, "caught")
        yield "Escaped so far", _so_far(run, "escaped")
        if run["in_river"]:
            yield "Between fishery and count", f"about {_fish(run['in_river'])}"
    elif run["counted"] is not None:
        yield "Estimated so far" if is_estimate(run) else "Counted so far", _so_far(run, "counted")
    if goal and goal["objective"] is not None:
        yield from _pace_lines(goal)
    if goal:
        yield from _chance_lines(morning, goal, interval)
    yield from _other_goal_lines(morning)


def _so_far(run: Record, column: str) -> str:
    fish = run[column] or 0
    return f"about {_fish(fish)}" if is_estimate(run) and fish else f"{fish:,.0f}"


def seen_so_far(run: Record) -> str:
    """Write the fish so far, with how they are known, as in "1,204 counted so far"."""
    if is_estimate(run):
        return f"An estimated {_fish(run['counted'])} so far"
    how = "counted" if run["caught"] is None else "caught or counted"
    return f"{run['counted']:,.0f} {how} so far"


def goal_statements(morning: Morning) -> Iterator[str]:
    """Yield the chances of every goal, each in a few words."""
    if goal := morning.goal:
        chances = _chances(morning, goal)
        yield f"Against the goal of {goal_range(goal)}, {fishing_assumed(goal)}: {chances}"
    yield from (f"{label}: {figures}" for label, figures in _other_goal_lines(morning))


def _other_goal_lines(morning: Morning) -> Iterator[Line]:
    for other in morning.other_goals:
        name = words(other["goal"]).removesuffix("goal").strip()
        kind = f"{name} goal" if name else "goal"
        is_passed = other.get("passed") and not is_estimate(morning.run)
        above = wording.goal_chance({**other, "passed": is_passed})
        yield f"Above {kind} of {_fish(other['fish'])}", above


def _pace_lines(goal: Record) -> Iterator[Line]:
    escaped = goal["escaped"] or 0
    smaller_figure = min(escaped, abs(goal["goal_lower"] - escaped))
    if goal["uncounted"] >= max(1, _SHARE_WORTH_TELLING * smaller_figure):
        yield "Passed uncounted", f"about {_fish(goal['uncounted'])}"
    if goal["finished"]:
        return
    yield "Objective for today", _objective(goal)
    if goal["days_ahead"] is not None:
        days = round(goal["days_ahead"])
        side = "ahead of" if days > 0 else "behind"
        pace = f"{counted(abs(days), 'day')} {side}" if days else "level with"
        yield "Pace", f"{pace} the objective for {goal['goal_lower']:,.0f}"
    if goal["needed_per_day"]:
        days_left = counted(round(goal["days_left"]), "day")
        in_all = _fish(goal["needed_per_day"] * goal["days_left"])
        daily = amount(goal["needed_per_day"], "fish")
        yield "Still needed", f"{in_all}, or {daily} a day for {days_left}"


def _chance_lines(morning: Morning, goal: Record, interval: Interval) -> Iterator[Line]:
    label = "Escapement" if goal["finished"] else f"Escapement {fishing_assumed(goal)}"
    yield label, f"about {_fish(goal['final_escapement'])}"
    yield f"Against the goal of {goal_range(goal)}", _chances(morning, goal)
    if not goal["finished"]:
        low, high = map(_fish, interval.ends(goal, "surplus_"))
        surplus = f"{_fish(goal['surplus_p50'])} ({interval.label} {low}–{high})"
        yield "Surplus still to come", "none" if high == "0" else surplus
        excess = goal["final_escapement"] - (goal["goal_upper"] or goal["final_escapement"])
        if 1 <= excess <= goal["to_come"] and goal["prob_below"] < _NEGLIGIBLE_CHANCE:
            yield f"Catch to stay under {goal['goal_upper']:,.0f}", f"about {_fish(excess)} more"


def _chances(morning: Morning, goal: Record) -> str:
    """Write the chances against the goal. Only fish that have been counted make one certain."""
    below = "0%" if morning.is_goal_met else chance(goal["prob_below"])
    within, above = chance(goal["prob_within"]), chance(goal["prob_above"])
    if _is_past_top(morning, goal):
        within, above = "0%", "100%"
    if goal["goal_upper"]:
        return f"{below} below, {within} within, {above} above"
    return f"{below} below, {above} above"


def what_is_forecast(run: Record) -> str:
    """Name the run. A count is "final", lest it be taken for the count so far."""
    if run["basis"] != "count":
        return words(run["basis"])
    return "final count" if run.get("caught") is None else "total return"


def run_lines(morning: Morning, interval: Interval) -> Iterator[Line]:
    """Yield the forecast, what it began from, its timing, and its record on this date."""
    run = morning.run
    label = what_is_forecast(run).capitalize()
    yield label, _with_interval(run, "", interval)
    yield from _change_lines(morning.runs)
    yield from _prior_lines(morning, interval)
    yield from _timing_lines(morning, interval)
    if errors := error_on_this_date(morning):
        yield f"Past years on {day(run['as_of'])}", errors
    if (observed := run.get("observed")) is not None:
        yield "Post-season estimate", f"{observed:,.0f}" if run["counted"] else _fish(observed)


def _with_interval(run: Record, prefix: str, interval: Interval) -> str:
    median, ends = wording.with_interval(run, prefix, interval)
    return f"{median} ({interval.label} {ends})"


def _change_lines(runs: Sequence[Record]) -> Iterator[Line]:
    run = runs[-1]
    earlier = [r for r in runs if r["last_fished"] < run["last_fished"] and r["p50"] >= 1]
    if earlier:
        before = earlier[-1]
        change = f"{round(100 * (run['p50'] / before['p50'] - 1)):+d}%"
        yield f"Since {day(before['last_fished'])}", f"{change}, from {_fish(before['p50'])}"


def _prior_lines(morning: Morning, interval: Interval) -> Iterator[Line]:
    run = morning.run
    source = run["prior_source"]
    if source in ("settings", "past runs"):
        yield _PRIOR_LABELS[source], _with_interval(run, "prior_", interval)
    elif run["preseason_p50"] is not None:
        label = _PRIOR_LABELS.get(source, "Pre-season forecast")
        yield label, _with_interval(run, "preseason_", interval)
    for other in morning.outside:
        of = (
            f" ({words(other['quantity'])})"
            if other["quantity"] not in (None, run["basis"])
            else ""
        )
        yield f"Forecast by {other['source']}", f"{_fish(other['forecast'])}{of}"


def _timing_lines(morning: Morning, interval: Interval) -> Iterator[Line]:
    run = morning.run
    if run["usual_share"] is not None:
        yield "Usually passed by now", percent(run["usual_share"])
    is_running = run["usual_share"] is None or run["usual_share"] < _NEARLY_OVER
    expected = run["expected_by_now"]
    if is_running and run["counted"] is not None and expected is not None and expected >= 1:
        share = wording.share_in_words(run["counted"] / expected)
        seen = "the count" if run["caught"] is None else "catch plus escapement"
        yield "Expected by now", f"{_fish(expected)}; {seen} is {share} of that"
    if morning.timing and run["p50"] >= 1:
        quantiles = (interval.low, "p50", interval.high)
        early, middle, late = (wording.day_of_season(morning.timing[-1], q) for q in quantiles)
        yield "50% date", middle if early == late else f"{middle} ({early} to {late})"
    if is_running:
        for timing, fish in _runs_by_timing(run).items():
            yield f"If timing were {timing}", _fish(fish)


def _runs_by_timing(run: Record) -> Mapping[str, float]:
    """Return the run under each timing. Early and late are left out once they are out of order,
    as happens near the end, when timing no longer matters."""
    early, average, late = run["p50_if_early"], run["p50_if_average_timing"], run["p50_if_late"]
    if average is None:
        return {}
    if early is None or late is None or not early <= average <= late:
        return {"average": average}
    return {"early": early, "average": average, "late": late}


def error_on_this_date(morning: Morning) -> str:
    """Write how earlier seasons' forecasts did on this date, or nothing if they are too few."""
    past = [r for r in morning.hindcasts if r["observed"] > 0]
    if len(past) < _MIN_YEARS_SCORED:
        return ""
    error = sum(abs(r["p50"] / r["observed"] - 1) for r in past) / len(past)
    held = sum(r["p10"] <= r["observed"] <= r["p90"] for r in past)
    return (
        f"forecasts missed by {wording.share_in_words(error)} on average; "
        f"the 80% interval held in {held} of {len(past)} seasons"
    )


def daily_counts(morning: Morning) -> tuple[Sequence[str], Sequence[Sequence[str]]]:
    """Return the headings and rows of the latest days' counts. An index has no rows."""
    has_catch = morning.run["caught"] is not None
    so_far = "escaped" if has_catch else "counted"
    progress = {r["as_of"]: r for r in morning.progress}
    eve = {"counted": 0, "escaped": 0, "caught": 0}
    rows = []
    for before, run in list(pairwise([eve, *morning.runs]))[-_DAYS_LISTED:]:
        if run[so_far] is None:
            continue
        cells = {"Day": day(run["as_of"])}
        if has_catch:
            cells["Catch"] = _of_day(before, run, "caught")
        cells["Estimate" if is_estimate(morning.run) else "Count"] = _of_day(before, run, so_far)
        cells["Escaped so far" if has_catch else "So far"] = f"{run[so_far]:,.0f}"
        if _objective(morning.goal):
            cells["Objective"] = _objective(progress.get(run["as_of"]))
        rows.append(cells)
    return tuple(rows[0]) if rows else (), [tuple(cells.values()) for cells in rows]


def _of_day(before: Record, run: Record, column: str) -> str:
    if run["last_fished"] < run["as_of"]:
        return "no data"
    return f"{(run[column] or 0) - (before[column] or 0):,.0f}"
