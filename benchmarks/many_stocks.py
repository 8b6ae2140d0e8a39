"""A first refresh of 50 and of 500 simulated stocks, each with 50 years of returns and spawners."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.timing import SALMONCAST, seconds


def table(stocks):
    random = np.random.default_rng(1)
    logs = (
        8 + random.normal(0, 0.2, (stocks, 50)).cumsum(axis=1) + random.normal(0, 0.4, (stocks, 50))
    )
    fish = np.exp(logs + random.normal(0, 0.3, 50))
    rows = (
        f"Simulated {i},{1970 + t},{fish[i, t]:.0f},{0.6 * fish[i, t]:.0f},0.4,0.7,Region {i % 5}"
        for i, t in np.ndindex(fish.shape)
    )
    return "\n".join(["stock,year,fish,spawners,exploitation_rate,proportion_age3,region", *rows])


def main():
    times = {}
    for stocks in (50, 500):
        with tempfile.TemporaryDirectory() as folder:
            command, file = [SALMONCAST, "-w", folder], Path(folder, "stocks.csv")
            file.write_text(table(stocks))
            seconds(*command, "init")
            seconds(*command, "import", file)
            times[stocks] = seconds(*command, "refresh")
            idle = seconds(*command, "refresh")
            print(f"{stocks} stocks: {times[stocks]:.1f} s; with nothing new, {idle:.1f} s")
    print(f"{times[500] / times[50]:.1f} times as long for ten times the stocks")


if __name__ == "__main__":
    main()
