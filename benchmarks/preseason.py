"""Skill of the recommended pre-season forecast against the papers' rule, on four sets of data."""

import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds
from forecasting.scales import Scale
from forecasting.scores import losses

PAPERS_SERIES = """
    regexp_matches(stock, '^Area |^Babine Lake$|^(South|North|Lower) Thompson$')
    OR (quantity = 'marine_survival'
        AND stock IN (SELECT stock FROM marine_survival WHERE return_year = 2001))
"""
# For each outside file, the queries that put it into layouts which can be imported.
INTERIOR = 'ConservationUnit AS stock, ReturnYear AS year, "Total.Prefishery.Abundance" AS fish'
OREGON = "(UNPIVOT file ON AdltPUB, AdltSRS, AdltMSM INTO NAME stock VALUE adults)"
OUTSIDE = {
    "north_central_coast_coho.csv": ["FROM file"],
    "interior_fraser_coho.csv": [
        f"""SELECT {INTERIOR}, "Total.Return" AS spawners, 'Fraser' AS region, 'coho' AS species
            FROM file"""
    ],
    "oregon_hatchery_coho.txt": [
        f"SELECT stock, Year, 1000 * adults AS fish FROM {OREGON}",
        f"""SELECT stock, Year + 1 AS year, 1000 * JackOPI AS jacks
            FROM file, (SELECT DISTINCT stock FROM {OREGON})""",
    ],
}


def scores(workspace, which, series="true"):
    by_scale = []
    for unit, scale in (("fish", Scale.LOG), ("proportion", Scale.LOGIT)):
        cases = query(
            workspace,
            f"""SELECT observed, COLUMNS('^p[0-9]+$') FROM hindcasts
                WHERE {which} AND unit = '{unit}' AND ({series})""",
        )
        if cases:
            by_scale.append(losses(np.array(cases)[:, 1:], np.array(cases)[:, 0], scale))
    return {name: np.concatenate([each[name] for each in by_scale]) for name in by_scale[0]}


def compare(name, workspace, series="true"):
    ours, naive = (scores(workspace, which, series) for which in ("recommended", "best_naive"))
    print(f"{name}: {len(ours['wis'])} cases, ratio {ours['wis'].mean() / naive['wis'].mean():.3f}")
    for label, each in (("recommended", ours), ("best naive", naive)):
        wis, half, most = (each[score].mean() for score in ("wis", "coverage_50", "coverage_90"))
        print(f"  {label}: WIS {wis:.3f}, in 50 {half:.1%}, in 90 {most:.1%}")


def load(workspace, file, layouts):
    seconds(SALMONCAST, "-w", workspace, "init")
    with duckdb.connect() as db:
        missing = "null_padding = true, nullstr = ['NA', '']"
        db.execute(f"CREATE TABLE file AS FROM read_csv(?, header = true, {missing})", [str(file)])
        for number, layout in enumerate(layouts):
            db.sql(layout).write_csv(str(workspace / "inbox" / f"{number}.csv"))
    seconds(SALMONCAST, "-w", workspace, "refresh")


def main():
    with tempfile.TemporaryDirectory() as folder:
        example = Path(folder, "example")
        seconds(SALMONCAST, "demo", example)
        compare("the papers' 21 series", example, PAPERS_SERIES)
        inside = scores(example, "model = 'ricker'", "stock SIMILAR TO 'Area .*|Babine Lake'")[
            "coverage_90"
        ]
        print(
            f"ricker: {inside.mean():.1%} of {len(inside)} northern hindcasts in the 90% interval"
        )
        for name, layouts in OUTSIDE.items():
            if (file := OUTSIDE_DATA / "returns" / name).exists():
                load(Path(folder, name), file, layouts)
                compare(name, Path(folder, name), "quantity = 'total_return'")


if __name__ == "__main__":
    main()
