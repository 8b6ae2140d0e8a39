"""Skill of the tag models on real weekly recoveries of chinook, against two plain rules."""

import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds
from forecasting.distributions import LEVELS, P05, P50, P95

WEEKS = (27, 28, 30, 36)
SETTINGS = '[tags]\nage = 4\nfisheries = ["Alaska troll"]\nexploitation_cap = 0.6\n'
LOGS = np.arange(-14, 0, 0.02)
CATCHES = """
    SELECT stock, year, week, observed, coalesce(last_value(sampled IGNORE NULLS)
        OVER (PARTITION BY stock ORDER BY year, week), 1), findable
    FROM tag_catches
    WHERE fishery = 'Alaska troll' AND year - brood_year = 4 AND status IN ('counted', 'zero')
"""
SURVIVALS = "SELECT stock, year, value FROM annual_series WHERE quantity = 'marine_survival'"
# The survivals that chance alone moves little: those with ten fish in the escapement.
WELL_MEASURED = """
    SELECT stock, return_year, survival FROM tag_outcomes WHERE exploitation_rate NOT NULL
"""
HINDCASTS = "SELECT model, stock, year, week, COLUMNS('^p[0-9]+$') FROM inseason_hindcasts"
TAG_WEEKS = """
    SELECT stock, year, list(last_week) FROM tag_catches
    WHERE fishery = 'Alaska troll' AND year - brood_year = 4 AND status = 'counted' GROUP BY ALL
"""
# Without zeros or sampling records, a season's forecast stands at its last tag.
AT_LAST_TAG = f"""
    SELECT count(*) FILTER (critical AND warned), count(*) FILTER (critical),
        count(*) FILTER (warned AND NOT critical), count(*) FILTER (NOT critical),
        count(*) FILTER (warned IS NULL)
    FROM (
        SELECT bool_or(observed <= critical_survival) AS critical,
            arg_max(warning, week) FILTER (list_contains(weeks, week)) AS warned
        FROM survival_warnings LEFT JOIN ({TAG_WEEKS}) AS _(stock, year, weeks) USING (stock, year)
        WHERE model = 'calibrated' AND observed NOT NULL GROUP BY stock, year
    )
"""
WARNINGS = """
    SELECT model, sum(detected), sum(critical_years), sum(false_warnings), sum(other_years),
        sum(weeks_of_notice * detected) / sum(detected), sum(cost)
    FROM warning_skill GROUP BY ALL ORDER BY ALL
"""
# The rate that came about is the season's expanded tags over the survivors.
CAP_RISK = f"""
    SELECT scored, count(*), avg((rate > p90)::INT), avg((rate < p10)::INT), avg(p50), avg(rate)
    FROM (
        SELECT stock, year, scored, p10, p50, p90
        FROM exploitation_advice, unnest({list(WEEKS)}) AS _(scored)
        WHERE model = 'calibrated' AND week <= scored
        QUALIFY week = max(week) OVER (PARTITION BY stock, year, scored)
    ) JOIN (
        SELECT stock, year, sum(tags / sampled / tagged) / any_value(survival) AS rate
        FROM ({CATCHES}) AS _(stock, year, week, tags, sampled, tagged)
        JOIN ({SURVIVALS}) AS survivals(stock, year, survival) USING (stock, year)
        GROUP BY ALL
    ) USING (stock, year)
    GROUP BY ALL ORDER BY ALL
"""
INDICATORS = """
    SELECT source, count(*), avg(ln(fold_with)) / avg(ln(fold_without)) - 1,
        avg(wis_with) / avg(wis_without) - 1
    FROM indicator_contributions WHERE wis_with NOT NULL GROUP BY ALL ORDER BY ALL
"""


def quantiles(weights):
    return np.exp(np.interp(LEVELS, (weights.cumsum() - weights / 2) / weights.sum(), LOGS))


def plain_rules(catches, earlier, year, week):
    """Earlier survivals alone; and those times a negative binomial of the tags so far."""
    years, values = np.array([*earlier.items()]).T
    prior = stats.t.pdf((LOGS - np.average(np.log(values), weights=0.6 ** (year - years))) / 0.9, 6)
    caught = survivors = 0
    for past in earlier.keys() & catches.keys():
        weeks, tags, sampled, tagged = np.array(catches[past]).T
        caught += 0.7 ** (year - past) * (tags / sampled)[weeks <= week].sum()
        survivors += 0.7 ** (year - past) * earlier[past] * tagged[0]
    _, tags, sampled, tagged = np.array([row for row in catches[year] if row[0] <= week]).T
    expected = np.exp(LOGS) * tagged[0] * sampled.mean() * max(caught, 0.5) / survivors
    likelihood = stats.nbinom.pmf(tags.sum(), 4, 4 / (4 + expected))
    return {"no tags": quantiles(prior), "plain rule": quantiles(prior * likelihood)}


def cases(folder, outcomes):
    """Each model's quantiles, in the stock-years that have four earlier seasons."""
    tag_weeks = {row[:2]: row[2] for row in query(folder, TAG_WEEKS)}
    catches, survivals, said = {}, {}, {}
    for stock, year, *row in query(folder, CATCHES):
        catches.setdefault(stock, {}).setdefault(year, []).append(row)
    for stock, year, value in query(folder, outcomes):
        survivals.setdefault(stock, {})[year] = value
    for model, stock, year, week, *values in query(folder, f"{HINDCASTS} ORDER BY week"):
        for scored in (each for each in WEEKS if each >= week):
            said.setdefault((stock, year, scored), {})[model] = np.array(values)
            if model == "calibrated" and week in tag_weeks.get((stock, year), ()):
                said[stock, year, scored]["calibrated, with no zeros loaded"] = np.array(values)
    for (stock, year, week), models in said.items():
        earlier = {y: value for y, value in survivals[stock].items() if y < year}
        if year in survivals[stock] and len(earlier.keys() & catches[stock].keys()) >= 4:
            rules = plain_rules(catches[stock], earlier, year, week)
            for model, values in (models | rules).items():
                yield model, week, np.log(values / survivals[stock][year])


def print_scores(found):
    for model in sorted({model for model, _, _ in found}):
        weeks = np.array([week for name, week, _ in found if name == model])
        errors = np.array([logs for name, _, logs in found if name == model])
        wis = 2 * np.maximum(-LEVELS * errors, (1 - LEVELS) * errors).mean(axis=1)
        by_week = ", ".join(f"{wis[weeks == week].mean():.3f}" for week in WEEKS)
        inside = np.mean((errors[:, P05] <= 0) & (errors[:, P95] >= 0))
        print(
            f"{model}: n {len(wis)}, WIS {wis.mean():.3f} ({by_week}), in 90 {inside:.0%}, "
            f"mean log error {errors[:, P50].mean():+.2f}"
        )


def print_indicators(folder):
    for row in query(folder, INDICATORS):
        print("{}: n {}, interval {:+.0%}, WIS {:+.0%}".format(*row))


def report(folder):
    print_scores(list(cases(folder, SURVIVALS)))
    print_scores(
        [
            ("calibrated, where ten fish escaped", week, errors)
            for model, week, errors in cases(folder, WELL_MEASURED)
            if model == "calibrated"
        ]
    )
    for model, detected, critical, false, others, notice, cost in query(folder, WARNINGS):
        print(
            f"{model}: {detected} of {critical} detected, {notice:.1f} weeks of notice, "
            f"{false} false of {others}, cost {cost:g}"
        )
    said = "with no zeros loaded: {} of {} detected, {} false of {}; {} seasons have no forecast"
    print(said.format(*query(folder, AT_LAST_TAG)[0]))
    said = "exploitation, week {}: n {}, above p90 {:.0%}, below p10 {:.0%}, mean {:.1%} for {:.1%}"
    for row in query(folder, CAP_RISK):
        print(said.format(*row))
    print_indicators(folder)


def with_chinook(report):
    """Refresh a workspace from the weekly recoveries, and call `report` with its folder."""
    rmis = OUTSIDE_DATA / "rmis"
    if not (rmis / "weekly_chinook").exists():
        print(f"Skipped: {rmis} is absent.")
        return
    files = [*(rmis / "weekly_chinook").iterdir(), rmis / "alaska_troll_effort_weekly.csv"]
    with tempfile.TemporaryDirectory() as name:
        seconds(SALMONCAST, "-w", name, "init")
        Path(name, "salmoncast.toml").write_text(SETTINGS, encoding="utf-8")
        seconds(SALMONCAST, "-w", name, "import", *files)
        seconds(SALMONCAST, "-w", name, "refresh")
        report(Path(name))


if __name__ == "__main__":
    with_chinook(report)
