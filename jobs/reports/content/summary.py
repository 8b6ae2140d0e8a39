"""What a manager reads first: the warnings, the changes, the goals at risk and the headlines."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import itemgetter

from duckdb import DuckDBPyConnection

from jobs.issuing.issue import Issue
from jobs.reports.blocks import Record, capitalised
from jobs.reports.content import ocean_plans, spatial_fit
from jobs.reports.content.chances import figures_of, method, subject_of
from jobs.reports.content.inseason import notice_of, outlook
from jobs.reports.content.plan_changes import plan_changes
from jobs.reports.content.preseason import overtaken
from jobs.reports.findings import Findings, where
from warehouse import notice_wording, wording
from warehouse.model_names import model_in_words
from warehouse.outlook_wording import leading_comparison
from warehouse.queries import past_runs
from warehouse.queries.inseason import standing_warnings
from warehouse.wording import amount, chance, day, percent, words

AT_RISK = 0.25
_IS_CEILING = re.compile("upper|max", re.IGNORECASE)


@dataclass(frozen=True)
class Notice:
    """A notice that is about the whole workspace has no stock."""

    stock: str | None
    text: str


@dataclass(frozen=True)
class Panel:
    """A panel lists its most pressing notices first. The `note` stands below them, or alone."""

    title: str
    notices: Sequence[Notice]
    note: str = ""
    is_alarm: bool = False


@dataclass(frozen=True)
class Headline:
    """A headline is a row of the table of stocks. Without a `value`, it says why there is none."""

    stock: str
    description: str
    quantity: str
    outlook: Sequence[str]
    caveats: Sequence[str]
    year: str = ""
    data_to: str = ""
    value: float | None = None
    point: str = ""
    interval: str = ""


def warnings(db: DuckDBPyConnection, stocks: Sequence[Findings], issue: Issue) -> Panel:
    names = {stock.name for stock in stocks}
    standing = [r for r in standing_warnings(db).records() if r["stock"] in names]
    notices = [Notice(None, caution) for caution in issue.cautions]
    for warning in standing:
        # A notice names its stock already.
        text = wording.warning_sentence(warning).replace(f": {warning['stock']}, ", " in ", 1)
        notices.append(Notice(warning["stock"], text))
    for stock in stocks:
        notices += [Notice(stock.name, r["message"]) for r in where(stock.caveats, is_warning=True)]

    note = ""
    if not standing and any(stock.warnings for stock in stocks):
        note = "No survival warning stands."
    elif not notices:
        note = "No warnings."
    return Panel("Warnings", notices, note, is_alarm=bool(notices))


def changes(
    db: DuckDBPyConnection, stocks: Sequence[Findings], run_id: int | None, since: str
) -> Panel:
    if run_id is None:
        return Panel("What has changed", [], "There is no earlier issue to compare with.")
    names = {stock.name for stock in stocks}
    difference = past_runs.difference(db, run_id, None)
    rows = [row for row in difference.forecasts.records() if row["stock"] in names]
    series_of = itemgetter("stock", "quantity", "in_season")
    still_forecast = {series_of(row) for row in rows if row["point_after"] is not None}
    notices = []
    for row in sorted(rows, key=_size_of_change, reverse=True):
        # A forecast that has given way to the next year's was not withdrawn.
        if row["point_after"] is None and series_of(row) in still_forecast:
            continue
        if text := _change(row):
            notices.append(Notice(row["stock"], text))
    notices += [Notice(stock, text) for stock, text in plan_changes(db, stocks, run_id)]
    return Panel(f"Changes since {since}", notices, "" if notices else "No forecast has changed.")


def _size_of_change(row: Record) -> tuple[bool, float]:
    """Rank a change of warning above all others. A new or withdrawn forecast counts as 10%."""
    before = row["point_before"]
    after = row["point_after"]
    size = abs(math.log(after / before)) if before and after else math.log(1.1)
    return _warning_changed(row), size


def _warning_changed(row: Record) -> bool:
    return bool(row["warning_before"]) != bool(row["warning_after"])


def _change(row: Record) -> str | None:
    """Describe a change, unless rounding hides it and the warning is as it was."""
    before = amount(row["point_before"], row["unit"])
    after = amount(row["point_after"], row["unit"])
    when = "in-season" if row["in_season"] else "pre-season"
    what = f"{when} forecast of {row['year']} {words(row['quantity'])}"
    if not _warning_changed(row):
        verdict = ""
    elif row["warning_after"]:
        verdict = " A warning now stands."
    else:
        verdict = " The warning no longer stands."
    if not before:
        return f"New {what}: {after}.{verdict}"
    if not after:
        return f"The {what} is withdrawn.{verdict}"
    if before == after:
        return f"The {what} is still {after}.{verdict}" if verdict else None
    direction = "up" if row["point_after"] > row["point_before"] else "down"
    return f"The {what} is {direction} from {before} to {after}.{verdict}"


def goals(stocks: Sequence[Findings]) -> Panel:
    risks = []
    for stock in stocks:
        shortfalls = (
            *_goal_shortfalls(stock),
            *_spawner_shortfalls(stock),
            *_run_shortfalls(stock),
        )
        for probability, text in shortfalls:
            risks.append((probability, Notice(stock.name, text)))
    risks.sort(key=itemgetter(0), reverse=True)
    notices = [notice for probability, notice in risks if probability >= AT_RISK]
    doubtful = [stock.name for stock in stocks if any(r["caution"] for r in _open_risks(stock))]
    notes = []
    if not (risks or doubtful):
        notes.append("No goal is set for an open forecast.")
    elif risks and not notices:
        notes.append(f"No goal has a {AT_RISK:.0%} chance of being missed.")
    if doubtful:
        notes.append(f"S_max is in doubt, and so is not judged, for {wording.some_of(doubtful)}.")
    return Panel("Goals at risk", notices, " ".join(notes))


def _goal_shortfalls(stock: Findings) -> Iterator[tuple[float, str]]:
    """Yield the chance of missing each goal of an open season, with a sentence that says so.

    The top of a goal's range is not a goal to reach.
    """
    if where(stock.outcomes, quantity="run_size"):
        return
    if stock.morning is None:
        return
    if progress := stock.morning.goal:
        flag = " (flagged)" if progress["flagged"] else ""
        text = (
            f"{chance(progress['prob_below'])} chance that the {progress['year']} escapement falls "
            f"short of {amount(progress['goal_lower'], 'fish')} "
            f"{notice_wording.fishing_assumed(progress)}{flag}."
        )
        yield progress["prob_below"], text
    for goal in stock.morning.other_goals:
        if _IS_CEILING.search(goal["goal"]):
            continue
        probability = 0 if goal["passed"] else 1 - goal["prob_above"]
        flag = " (flagged)" if goal["flagged"] else ""
        text = (
            f"{chance(probability)} chance that the {goal['year']} {subject_of(dict(goal))} "
            f"falls short of {amount(goal['fish'], 'fish')} ({goal['goal']})"
            f"{wording.before_harvest(goal['basis'])}{flag}."
        )
        yield probability, text


def _open_risks(stock: Findings) -> list[Record]:
    """Return the goals' pre-season risks with no added fishing, unless they are overtaken."""
    if not stock.risks or _is_overtaken(stock, stock.risks[0]["year"]):
        return []
    return where(stock.risks, added_exploitation_rate=0, is_goal=True)


def _is_overtaken(stock: Findings, year: int) -> bool:
    """Say whether a later season has begun, or that year's own has goals in place of these."""
    has_lapsed = any(each["lapsed"] for each in where(stock.recommended, unit="fish", year=year))
    return has_lapsed or bool(where(stock.goals, year=year))


def _run_shortfalls(stock: Findings) -> Iterator[tuple[float, str]]:
    """Yield the chance that the run itself misses the goal, where the fishing is not known."""
    if stock.risks:
        return
    for r in where(stock.surplus, of_parts=False):
        if r["goal_end"] == "upper" or _is_overtaken(stock, r["year"]):
            continue
        text = (
            f"{chance(r['prob_no_surplus'])} chance that the {r['year']} {words(r['quantity'])} "
            f"falls short of {amount(r['goal'], 'fish')} (escapement goal), before any harvest."
        )
        yield r["prob_no_surplus"], text


def _spawner_shortfalls(stock: Findings) -> Iterator[tuple[float, str]]:
    """Yield the pre-season chance of missing each reference point, with a sentence that says so.

    A share of S_max does not count if S_max is in doubt.
    """
    for risk in where(_open_risks(stock), caution=None):
        name = risk["reference_point"].replace("s_max", "S_max")
        text = (
            f"{chance(risk['prob_below'])} chance of fewer than {amount(risk['spawners'], 'fish')} "
            f"spawners in {risk['year']} ({name}), {_fishing(risk['exploitation_rate'])}."
        )
        yield risk["prob_below"], text


def _fishing(rate: float) -> str:
    return f"at an exploitation rate of {percent(rate)}" if rate else "with no added fishing"


def headlines(stocks: Sequence[Findings]) -> list[Headline]:
    """Return the rows of the table of stocks. The seasons in progress come first."""
    rows = []
    for stock in stocks:
        for update in stock.latest_updates:
            statements = [*_decision(stock, update), *outlook(stock, update)]
            rows.append(_headline(stock, update, statements, f"To {day(update['as_of'])}"))
    for stock in stocks:
        rows += _before_season(stock)
    return rows


def _decision(stock: Findings, update: Record) -> list[str]:
    notice = notice_of(stock, update)
    sentences = notice_wording.decision(notice) if notice else ()
    return [sentence.removesuffix(".") for sentence in sentences]


def _before_season(stock: Findings) -> Iterator[Headline]:
    for forecast in stock.recommended:
        statements = []
        if later := overtaken(stock, forecast):
            statements.append(later)
        elif comparison := leading_comparison(forecast):
            statements.append(capitalised(comparison))
        yield _headline(stock, forecast, statements, "Pre-season")
    caveats = [caveat["message"] for caveat in stock.caveats]
    if stock.plans:
        yield _of_plans(stock)
    elif fit := spatial_fit.shown_fit(stock):
        caveats = [text for text in (spatial_fit.warning(fit), *caveats) if text]
        year = str(fit["year"])
        yield Headline(stock.name, stock.description, "Ocean distribution", [], caveats, year)
    elif not stock.has_results:
        skipped = stock.skipped[0]
        quantity = words(skipped["quantity"]).capitalize()
        reason = f"No forecast: the {model_in_words(skipped['model'])} {skipped['reason']}"
        yield Headline(stock.name, stock.description, quantity, [reason], caveats)


def _of_plans(stock: Findings) -> Headline:
    caveats = [caveat["message"] for caveat in where(stock.caveats, in_season=False)]
    catch = ocean_plans.usual_catch(stock)
    model = f"Model: {model_in_words(catch['model'])}."
    return Headline(
        stock=stock.name,
        description=stock.description,
        quantity="Ocean catch of tagged fish",
        outlook=list(ocean_plans.each_plan(stock)),
        caveats=[model, *(caution.text for caution in ocean_plans.cautions(stock)), *caveats],
        year=str(catch["year"]),
        data_to="Year ahead",
        value=catch["mean"],
        point=amount(round(catch["mean"]), "fish"),
        interval=ocean_plans.catch_interval(stock),
    )


def _headline(stock: Findings, forecast: Record, statements: list[str], data_to: str) -> Headline:
    is_in_season = "as_of" in forecast
    caveats = [r["message"] for r in stock.caveats if is_in_season or not r["in_season"]]
    if forecast["note"] or forecast["model"] != "ensemble":
        caveats.insert(0, method(forecast))
    point, interval = figures_of(forecast, stock.interval)
    return Headline(
        stock=stock.name,
        description=stock.description,
        quantity=subject_of(forecast).capitalize(),
        outlook=statements,
        caveats=caveats,
        year=str(forecast["year"]),
        data_to=data_to,
        value=forecast.get("point", forecast["p50"]),
        point=point,
        interval=interval,
    )
