"""Every table of the warehouse, by kind."""

from schemas import annual, bookkeeping, inseason, results, tags, testfishery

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
    testfishery.TEST_FISHERY,
)
VIEWS = (annual.ANNUAL_SERIES, tags.TAG_CATCHES, testfishery.TEST_FISHERY_SETS)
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
    testfishery.DAILY_CPUE,
    testfishery.TEST_FISHERY_SEASONS,
    testfishery.GOAL_CHANCES,
    testfishery.HARVEST_ADVICE,
    results.SKIPPED_MODELS,
    results.ADVISORIES,
)
BOOKKEEPING = (bookkeeping.LOADS, bookkeeping.RUNS, bookkeeping.TASKS, bookkeeping.STORE_FORMAT)
