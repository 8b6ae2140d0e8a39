"""Every table of the warehouse, by kind."""

from schemas import (
    annual,
    assessment,
    bookkeeping,
    environment,
    inseason,
    results,
    tags,
    testfishery,
)

INPUTS = (
    annual.STOCKS,
    annual.RETURNS,
    annual.ESCAPEMENTS,
    annual.AGE_SHARES,
    annual.MARINE_SURVIVAL,
    annual.INSIDE_SHARES,
    environment.COVARIATES,
    environment.SALINITY,
    environment.SEA_TEMPERATURE,
    annual.RECOVERY_REGIONS,
    tags.RELEASES,
    tags.CWT_RECOVERIES,
    tags.EFFORT,
    testfishery.TEST_FISHERY,
)
VIEWS = (
    annual.ANNUAL_SERIES,
    tags.TAG_CATCHES,
    testfishery.TEST_FISHERY_SETS,
    environment.COVARIATE_VALUES,
    results.REPORT_CARD,
)
RESULTS = (
    results.FORECASTS,
    results.HINDCASTS,
    results.MODEL_SKILL,
    results.RULE_SKILL,
    results.ENSEMBLE_WEIGHTS,
    results.AGE_FORECASTS,
    assessment.DERIVED_SERIES,
    assessment.AGGREGATE_ESTIMATES,
    assessment.BROOD_TABLE,
    assessment.REFERENCE_POINTS,
    assessment.OUTLOOK,
    assessment.HARVEST_RISK,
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
