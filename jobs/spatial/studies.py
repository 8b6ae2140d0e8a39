"""The spatial model's bias and coverage, on data simulated at the Humptulips estimates."""

from collections.abc import Iterator, Sequence

import numpy as np

from forecasting.arrays import Floats
from forecasting.spatial.fit import Data, Fit, fit
from forecasting.spatial.likelihoods import LIKELIHOODS
from forecasting.spatial.model import USUALLY_FIXED, Season
from forecasting.spatial.scenarios import simulate_tags
from jobs.shared.progress import Progress
from jobs.spatial.regions import Regions
from warehouse.example import example_table
from warehouse.queries.published import Rows

# Section 4.1 of the Humptulips study, in the order of the parameters. The last two are the
# fishing coefficients of Canada and of the US.
PRINTED = {
    1985: (0.0152, 5.38, 2, 0, 0.22, 56.58, 3, 5.11, 1.77),
    1986: (0.0411, 3.27, 2, 0, 0.24, 41.73, 3, 2.93, 4.94),
    1987: (0.0142, 3.70, 2, 0, 0.58, 20.38, 3, 2.29, 2.71),
}
_AGE_AT_RETURN = 3


def example_season(year: int) -> tuple[Season, list[str]]:
    """Return the real regions and release with made-up effort, and the parameters' names."""
    regions = Regions.of(example_table("recovery_regions").rows())
    effort = (
        example_table("simulated_effort")
        .filter(year=year)
        .pivot("fishery", index="week", values="effort")
    )
    table = effort.select(regions.names).to_numpy().astype(float)
    release = example_table("humptulips_releases").filter(brood_year=year - _AGE_AT_RETURN)
    coast, sampled = regions.coast("Grays Harbor"), np.ones(table.shape)
    return Season(coast, release["tagged"].item(), table, sampled), regions.parameter_names


def recovery(replicates: int, seed: int, progress: Progress) -> Rows:
    """Return each parameter's median bias and coverage, by year and likelihood."""
    random = np.random.default_rng(seed)
    rows = []
    for year, printed in PRINTED.items():
        season, names = example_season(year)
        truth = np.array(printed)
        fits: dict[str, list[Fit]] = {likelihood: [] for likelihood in LIKELIHOODS}
        for _ in progress(range(replicates), str(year)):
            data = Data(season, simulate_tags(season, truth, random), names, USUALLY_FIXED)
            # The second likelihood starts from the first one's estimates.
            start = None
            for likelihood in LIKELIHOODS:
                fitted = fit(data, likelihood, start)
                fits[likelihood].append(fitted)
                start = fitted.estimates
        for likelihood in LIKELIHOODS:
            for scores in _bias_and_coverage(fits[likelihood], truth):
                rows.append(("simulated", year, likelihood, *scores))
    return Rows(("data", "year", "likelihood", "parameter", "median_bias", "coverage_90"), rows)


def _bias_and_coverage(fits: Sequence[Fit], truth: Floats) -> Iterator[tuple[str, float, float]]:
    """Yield each free parameter's name, median relative bias, and coverage at 90%."""
    medians = np.median([fitted.estimates for fitted in fits], axis=0)
    intervals = [fitted.interval(0.9) for fitted in fits]
    coverage = np.mean([(low <= truth) & (truth <= high) for low, high in intervals], axis=0)
    data = fits[0].data
    for i in np.flatnonzero(data.free).tolist():
        yield data.names[i], float(medians[i] / truth[i] - 1), float(coverage[i])
