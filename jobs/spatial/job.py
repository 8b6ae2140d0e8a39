"""The spatial model: a task for each cohort of each stock that has a natal region."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from duckdb import DuckDBPyConnection

from forecasting.errors import CannotForecastError
from forecasting.spatial.fit import fit
from forecasting.spatial.likelihoods import LIKELIHOODS
from jobs.shared.rows import Row, listed
from jobs.shared.stock_settings import of_stock, tag_settings
from jobs.shared.task import Results, Task, as_results
from jobs.spatial import rows
from jobs.spatial.fisheries import placed_fisheries
from jobs.spatial.inputs import Cohort, cohort, read_cells
from jobs.spatial.regions import Effort, Regions, read_effort, read_regions
from schemas import spatial
from schemas.ocean_harvest import SPATIAL_PLANS
from schemas.results import SKIPPED_MODELS
from schemas.settings import Settings
from schemas.table import Table

_HAS_TAGS = ("counted", "incomplete")


def plan(db: DuckDBPyConnection, settings: Settings) -> list[Task]:
    query = "SELECT stock, natal_region FROM stocks WHERE natal_region NOT NULL"
    stocks = db.execute(query).fetchall()
    regions = read_regions(db, placed_fisheries(db, settings))
    efforts = read_effort(db, regions)
    tasks: list[Task] = []
    for stock, natal in sorted(stocks):
        tasks += _stock_tasks(db, settings, stock, natal, regions, efforts)
    return tasks


def _stock_tasks(
    db: DuckDBPyConnection,
    settings: Settings,
    stock: str,
    natal: str,
    regions: Regions,
    efforts: Mapping[int, Effort],
) -> Iterator[Task]:
    own = of_stock(settings, stock).spatial
    age = tag_settings(settings, stock).age
    cells = read_cells(db, stock, age)
    years = sorted({row["year"] for row in cells.records() if row["status"] in _HAS_TAGS})
    refused: dict[str, list[int]] = defaultdict(list)
    for year in years:
        try:
            inputs = cohort(stock, year, natal, regions, efforts, cells, own)
            inputs.data.check()
        except CannotForecastError as reason:
            refused[str(reason)].append(year)
            continue
        compute = partial(_compute, inputs, own.likelihood, year == years[-1], settings.seed)
        yield Task(f"{year} distribution of {stock}", compute)
    reasons = [f"{listed(its_years)}: {reason}" for reason, its_years in refused.items()]
    if not years:
        reasons = [f"needs recoveries of age {age} with a release, and effort in their weeks"]
    if reasons:
        yield Task(f"distribution of {stock}", partial(_skipped, stock, reasons))


def _skipped(stock: str, reasons: Sequence[str]) -> Results:
    row = {"stock": stock, "quantity": "distribution", "model": "spatial", "in_season": False}
    return as_results({SKIPPED_MODELS: [row | {"reason": reason} for reason in reasons]})


def _compute(cohort: Cohort, likelihood: str, is_latest: bool, seed: int) -> Results:
    chosen = fit(cohort.data, likelihood)
    summaries, parameters = [], []
    for name in LIKELIHOODS:
        is_chosen = name == likelihood
        fitted = chosen if is_chosen else fit(cohort.data, name, chosen.estimates)
        label: Row = {
            "likelihood": name,
            "chosen": is_chosen,
            "recommended": is_chosen and not fitted.is_doubtful,
            "warning": rows.warning(fitted, cohort),
        }
        summaries.append(label | rows.summary(fitted))
        parameters += [label | row for row in rows.parameters(fitted)]
    cells = list(rows.cells(chosen, cohort))
    tables: dict[Table, list[Row]] = {
        spatial.SPATIAL_FITS: summaries,
        spatial.SPATIAL_PARAMETERS: parameters,
        spatial.SPATIAL_ABUNDANCE: cells,
        spatial.SPATIAL_CATCHES: [cell for cell in cells if "observed" in cell],
    }
    if rows.can_plan(chosen):
        tables[SPATIAL_PLANS] = list(rows.plans(chosen, cohort, seed))
    if is_latest:
        tables[spatial.SPATIAL_SENSITIVITY] = list(rows.sensitivity(chosen, likelihood))
    # A row that has a warning of its own keeps it.
    shared: Row = {"stock": cohort.stock, "year": cohort.year}
    shared["warning"] = rows.warning(chosen, cohort)
    return as_results({table: [shared | row for row in part] for table, part in tables.items()})
