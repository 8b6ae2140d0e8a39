"""Every table of the warehouse, by kind."""

from schemas import annual, bookkeeping, results

INPUTS = (
    annual.STOCKS,
    annual.RETURNS,
    annual.ESCAPEMENTS,
    annual.AGE_SHARES,
    annual.MARINE_SURVIVAL,
    annual.COVARIATES,
    annual.RECOVERY_REGIONS,
)
VIEWS = (annual.ANNUAL_SERIES,)
RESULTS = (results.FORECASTS, results.HINDCASTS, results.MODEL_SKILL, results.SKIPPED_MODELS)
BOOKKEEPING = (bookkeeping.LOADS, bookkeeping.RUNS, bookkeeping.TASKS, bookkeeping.STORE_FORMAT)
