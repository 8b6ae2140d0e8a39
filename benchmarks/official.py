"""Our hindcasts against the forecasts that agencies issued, on eight sets of stocks.

The error is the mean absolute log of forecast over outcome. Each agency's forecast is a case, and
both are scored against the outcome that is filed with it.
"""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import numpy as np

from benchmarks.timing import OUTSIDE_DATA, SALMONCAST, query, seconds

SETS = OUTSIDE_DATA / "official"
# These hold fish that are no part of the target, so they are loaded only with the settings.
NEED_SETTINGS = {
    "klamath_fall_chinook": {"river_run_by_age.csv": ["--set", "quantity=terminal_run"]},
    "somass_sockeye": {"returns_by_life_history.csv": []},
}
SETTINGS = {
    "klamath_fall_chinook": '[stocks.Klamath]\nsiblings_from = "terminal_run"',
    "somass_sockeye": '[stocks.Somass]\ncounted_ages = ["1.2", "1.3", "2.2", "2.3"]',
    "seak_pink": """[stocks.SEAK]
        covariates = [
            { covariate = "CPUE", quantity = "total_return" },
            { covariate = "NSEAK_SST_May", quantity = "total_return" },
        ]""",
}


def workspace(folder, name, kind):
    """`kind` is "plain", "settings" or "totals"."""
    root, data = Path(folder, f"{name}-{kind}"), SETS / name
    command, special = [SALMONCAST, "-w", root], NEED_SETTINGS.get(name, {})
    seconds(*command, "init")
    files = [file for file in sorted(data.glob("*.csv")) if file.name not in special]
    if kind == "totals":
        files = [data / "stocks.csv", data / "official.csv", root / "totals.csv"]
        totals = """SELECT stock, year, value AS fish FROM annual_series
                    WHERE quantity = 'total_return' AND value NOT NULL"""
        with duckdb.connect(Path(folder, f"{name}-plain", "salmoncast.duckdb"), True) as db:
            db.sql(totals).write_csv(str(files[-1]))
    seconds(*command, "import", *files)
    if kind == "settings":
        (root / "salmoncast.toml").write_text(SETTINGS[name])
        for file, options in special.items():
            seconds(*command, "import", data / file, *options)
    seconds(*command, "refresh")
    return root


def cases(root, name):
    """Columns of: the agency's error, ours, that of `combined`, and whether each interval held."""
    return np.array(
        query(
            root,
            f"""SELECT
                    abs(ln(COLUMNS('^(forecast|ours|combined)$') / outcome)),
                    outcome BETWEEN p25 AND p75, outcome BETWEEN p05 AND p95
                FROM outside_comparisons
                JOIN (SELECT stock, year, source, observed AS outcome
                      FROM '{SETS / name / "official.csv"}') USING (stock, year, source)
                JOIN (SELECT stock, quantity, year, model, p05, p25, p75, p95 FROM hindcasts)
                    USING (stock, quantity, year, model)""",
        ),
        dtype=float,
    )


def measured(folder, name):
    kinds = ["plain", "totals", *["settings"] * (name in SETTINGS)]
    found = {kind: cases(workspace(folder, name, kind), name) for kind in kinds}
    return {"settings": found["plain"]} | found


def row(name, found):
    agency, ours, combined, half, most = found["plain"].mean(axis=0)
    settings, totals = (found[kind][:, 1].mean() for kind in ("settings", "totals"))
    errors = (agency, ours, ours / agency, settings, settings / agency, totals, combined)
    figures = "".join(f"{each:9.3f}" for each in errors)
    return f"{name:22}{len(found['plain']):6}{figures}{half:9.1%}{most:9.1%}"


def main():
    if not SETS.exists():
        print("Skipped: the agencies' files are not beside this checkout.")
        return
    names = sorted(path.name for path in SETS.iterdir() if path.is_dir())
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        found = dict(zip(names, pool.map(lambda name: measured(folder, name), names), strict=True))
    pooled = {kind: np.vstack([each[kind] for each in found.values()]) for kind in found[names[0]]}
    headings = (
        "agency",
        "ours",
        "ratio",
        "settings",
        "ratio",
        "totals",
        "combined",
        "in 50",
        "in 90",
    )
    print(f"{'set':22}{'cases':>6}" + "".join(f"{each:>9}" for each in headings))
    for name in sorted(names, key=lambda name: -len(found[name]["plain"])):
        print(row(name, found[name]))
    print(row("all", pooled))
    half, most = pooled["settings"][:, 3:].mean(axis=0)
    print(f"With the settings, the intervals hold {half:.1%} and {most:.1%}.")


if __name__ == "__main__":
    main()
