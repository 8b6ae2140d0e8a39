"""The spatial model's bias and coverage, on data simulated at the paper's estimates."""

import numpy as np

from forecasting.arrays import Floats
from forecasting.spatial.fit import Data, fit
from forecasting.spatial.likelihoods import LIKELIHOODS
from forecasting.spatial.model import USUALLY_FIXED, Season
from forecasting.spatial.scenarios import simulate_tags
from jobs.shared.progress import Progress
from jobs.spatial.regions import Regions
from warehouse.example import example_table
from warehouse.queries.published import Rows

# The paper's section 4.1, in the order of the parameters: Canada's coefficient, then that of the
# US.
PRINTED = {
    1985: (0.0152, 5.38, 2, 0, 0.22, 56.58, 3, 5.11, 1.77),
    1986: (0.0411, 3.27, 2, 0, 0.24, 41.73, 3, 2.93, 4.94),
    1987: (0.0142, 3.70, 2, 0, 0.58, 20.38, 3, 2.29, 2.71),
}


def example_season(year: int) -> tuple[Season, list[str]]:
    """The real regions and release with the example's made-up effort, and the parameters' names."""
    regions = Regions.of(example_table("recovery_regions").rows())
    effort = (
        example_table("simulated_effort")
        .filter(year=year)
        .pivot("fishery", index="week", values="effort")
    )
    table = effort.select(regions.names).to_numpy().astype(float)
    tagged = example_table("humptulips_releases").filter(brood_year=year - 3)["tagged"].item()
    return Season(
        regions.coast("Grays Harbor"), tagged, table, np.ones(table.shape)
    ), regions.parameter_names


def recovery(replicates: int, seed: int, progress: Progress) -> Rows:
    random, rows = np.random.default_rng(seed), []
    for year, printed in PRINTED.items():
        (season, names), truth = example_season(year), np.array(printed)
        results: dict[str, list[Floats]] = {name: [] for name in LIKELIHOODS}
        for _ in progress(range(replicates), str(year)):
            data, start = (
                Data(season, simulate_tags(season, truth, random), names, USUALLY_FIXED),
                None,
            )
            for name, found in results.items():
                fitted = fit(data, name, start)
                start = fitted.estimates
                found.append(np.vstack([start, fitted.interval(0.9)]))
        for name, found in results.items():
            estimates, lows, highs = np.array(found).swapaxes(0, 1)
            medians, inside = (
                np.median(estimates, axis=0),
                ((lows <= truth) & (truth <= highs)).mean(axis=0),
            )
            rows += [
                (
                    "simulated",
                    year,
                    name,
                    names[i],
                    float(medians[i] / truth[i] - 1),
                    float(inside[i]),
                )
                for i in np.flatnonzero(data.free)
            ]
    return Rows(("data", "year", "likelihood", "parameter", "median_bias", "coverage_90"), rows)
