"""Every table of the warehouse, by kind."""

from schemas import annual, bookkeeping, inseason, results, tags

INPUTS = (
    annual.STOCKS,
    annual.RETURNS,
    annual.ESCAPEMENTS,
    annual.AGE_SHARES,
    annual.MARINE_SURVIVAL,
    annual.COVARIATES,
    annual.RECOVERY_REGIONS,
    tags.RELEASES,
    tags.CWT_RECOVERIES,
    tags.EFFORT,
)
VIEWS = (annual.ANNUAL_SERIES, tags.TAG_CATCHES)
RESULTS = (
    results.FORECASTS,
    results.HINDCASTS,
    results.MODEL_SKILL,
    inseason.INSEASON_FORECASTS,
    inseason.INSEASON_HINDCASTS,
    inseason.INSEASON_SKILL,
    inseason.SURVIVAL_WARNINGS,
    inseason.WARNING_SKILL,
    inseason.FISHERY_RATES,
    results.SKIPPED_MODELS,
    results.ADVISORIES,
)
BOOKKEEPING = (bookkeeping.LOADS, bookkeeping.RUNS, bookkeeping.TASKS, bookkeeping.STORE_FORMAT)
