"""One fit of the spatial model to 11 regions and 16 weeks of simulated recoveries."""

import time

import numpy as np

from forecasting.spatial.fit import Data, fit
from forecasting.spatial.model import USUALLY_FIXED
from forecasting.spatial.scenarios import simulate_tags
from jobs.spatial.studies import PRINTED, example_season


def main():
    season, names = example_season(1986)
    tags = simulate_tags(season, np.array(PRINTED[1986]), np.random.default_rng(1))
    for likelihood in ("multinomial", "gaussian"):
        start = time.perf_counter()
        fit(Data(season, tags, names, USUALLY_FIXED), likelihood)
        print(f"{likelihood}, from three starts: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main()
