"""A first refresh of 50 and of 500 simulated stocks, each with 50 years of returns and spawners.

The 500 are refreshed with assumed ages, and again with measured ones.
"""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import SALMONCAST, seconds


def table(stocks, has_ages):
    random = np.random.default_rng(1)
    logs = (
        8 + random.normal(0, 0.2, (stocks, 50)).cumsum(axis=1) + random.normal(0, 0.4, (stocks, 50))
    )
    fish = np.exp(logs + random.normal(0, 0.3, 50))
    young = random.beta(14, 6, fish.shape) if has_ages else np.full(fish.shape, 0.7)
    rows = (
        f"Simulated {i},{1970 + t},{fish[i, t]:.0f},{0.6 * fish[i, t]:.0f},0.4,"
        f"{young[i, t]:.3f},Region {i % 5}"
        for i, t in np.ndindex(fish.shape)
    )
    return "\n".join(["stock,year,fish,spawners,exploitation_rate,proportion_age3,region", *rows])


def refreshes(stocks, has_ages=False):
    """The seconds of the first, and of one with nothing new."""
    with tempfile.TemporaryDirectory() as folder:
        command, file = [SALMONCAST, "-w", folder], Path(folder, "stocks.csv")
        file.write_text(table(stocks, has_ages), encoding="utf-8")
        seconds(*command, "init")
        seconds(*command, "import", file)
        return seconds(*command, "refresh"), seconds(*command, "refresh")


def main():
    few, _ = refreshes(50)
    print(f"50 stocks: {few:.1f} s")
    for has_ages in (False, True):
        many, idle = refreshes(500, has_ages)
        print(
            f"500 stocks, ages {'measured' if has_ages else 'assumed'}: {many:.1f} s, "
            f"{many / few:.1f} x 50 stocks; with nothing new, {idle:.1f} s"
        )


if __name__ == "__main__":
    main()
