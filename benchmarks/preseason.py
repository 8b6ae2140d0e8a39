"""Skill of the recommended pre-season forecast on the papers' 21 long series."""

import tempfile
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import SALMONCAST, seconds
from forecasting.scales import Scale
from forecasting.scores import skill

CASES = """
    SELECT observed, COLUMNS('^p[0-9]+$') FROM hindcasts WHERE recommended AND quantity = ? AND (
        regexp_matches(stock, '^Area |^Babine Lake$| Thompson$')
        OR (quantity = 'marine_survival' AND stock IN (
            SELECT stock FROM marine_survival WHERE return_year = 2001
        ))
    )
"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        seconds(SALMONCAST, "demo", folder)
        with duckdb.connect(Path(folder, "salmoncast.duckdb"), read_only=True) as db:
            skills = []
            for quantity, scale in (("total_return", Scale.LOG), ("marine_survival", Scale.LOGIT)):
                cases = np.array(db.execute(CASES, [quantity]).fetchall())
                skills.append(skill(cases[:, 1:], cases[:, 0], scale))
    counts = [each.n for each in skills]
    print(f"{sum(counts)} pre-season hindcasts")
    for score in ("wis", "coverage_50", "coverage_90"):
        print(f"{score}: {np.average([getattr(s, score) for s in skills], weights=counts):.3f}")


if __name__ == "__main__":
    main()
