"""The pre-season forecast's tails and its years of few parents, on 108 real stocks.

The plain rule is each year's best naive model. The same hindcasts are then scored for escapement.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks import escapement
from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds
from forecasting.distributions import P05, P50, P95
from forecasting.scales import Scale
from forecasting.scores import weighted_interval_score

BROODS = OUTSIDE_DATA / "broods"
HINDCASTS = """
    SELECT (stock, year), observed, COLUMNS('^p[0-9]+$') FROM hindcasts
    WHERE {} AND quantity = 'total_return'
"""
# A year's parents are the spawners of its broods, weighted by the stock's usual ages.
FEW_PARENTS = """
    WITH shares AS (
        -- Only pink salmon lack an age.
        SELECT stock, return_year, coalesce(age, 2) AS age,
            fish / nullif(sum(fish) OVER (PARTITION BY stock, return_year), 0) AS share
        FROM returns
    ),
    usual AS (
        SELECT stock, age, avg(share) AS share, count(*) OVER (PARTITION BY stock) AS ages
        FROM shares GROUP BY stock, age
    ),
    parents AS (
        SELECT stock, return_year + age AS year, sum(share * spawners) / sum(share) AS parents
        FROM escapements JOIN usual USING (stock)
        GROUP BY ALL HAVING count(spawners) = max(ages)
    )
    SELECT stock, year FROM parents
    SEMI JOIN (SELECT stock, return_year AS year FROM returns) USING (stock, year)
    WINDOW earlier AS (
        PARTITION BY stock ORDER BY year ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    )
    QUALIFY count(*) OVER earlier >= 8 AND parents < min(parents) OVER earlier / 2
"""
ADVISED = "SELECT (SELECT count(DISTINCT stock) FROM advisories), (SELECT count(*) FROM stocks)"


def refreshed(root):
    files = [BROODS / f"{name}.csv" for name in ("stocks", "returns", "escapements")]
    for arguments in (["init"], ["import", *files], ["refresh"]):
        seconds(SALMONCAST, "-w", root, *arguments)


def report(root):
    found = {
        name: {row[0]: row[1:] for row in query(root, HINDCASTS.format(name))}
        for name in ("recommended", "best_naive")
    }
    cases = sorted(set.intersection(*map(set, found.values())))
    for name in found:
        rows = np.array([found[name][case] for case in cases])
        observed, quantiles = rows[:, 0], rows[:, 1:]
        wis = weighted_interval_score(quantiles, observed, Scale.LOG)
        below, above = observed < quantiles[:, P05], observed > quantiles[:, P95]
        few_parents = set(query(root, FEW_PARENTS))
        few = np.array([case in few_parents for case in cases])
        errors = np.log(quantiles[few, P50] / observed[few].clip(min=0.5))
        print(
            f"{name}: {len(cases):,} hindcasts, WIS {wis.mean():.4f}, {below.mean():.1%} below "
            f"p05, {above.mean():.1%} above p95. In {few.sum()} years of few parents the median "
            f"log error is {np.median(errors):+.2f}, and {np.mean(~(below | above)[few]):.0%} are "
            "inside p05–p95."
        )
    ((advised, stocks),) = query(root, ADVISED)
    print(f"{advised} of {stocks} stocks carry an advisory.")


def main():
    if not BROODS.exists():
        print(f"Skipped: {BROODS} is absent.")
        return
    with tempfile.TemporaryDirectory() as folder:
        refreshed(Path(folder))
        report(Path(folder))
        escapement.score(Path(folder))


if __name__ == "__main__":
    main()
