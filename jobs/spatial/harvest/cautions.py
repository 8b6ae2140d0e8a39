"""What a planner should know before trusting a plan's figures."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np
import polars as pl

from forecasting.arrays import Floats
from forecasting.distributions import P10, P90
from forecasting.spatial.record import TERMINAL, YEARS_POOLED, Cells, Record
from jobs.spatial.harvest.waters import Waters
from warehouse.wording import percent, share_in_words, some_of

_FEW_YEARS = 4
_MOST_EFFORT_WITHIN_RECORD = 1.25
# Where less of the fish than this were found at home, the river was probably not fully sampled.
_LEAST_SHARE_AT_HOME = 0.1
# A fault of fewer than this share of the tags draws no caution.
_NOTABLE_SHARE = 0.05


def of_inputs(tags: pl.DataFrame, in_gaps: pl.Series, waters: Waters, year: int) -> Iterator[str]:
    """Yield the cautions on the placed tags. Those `in_gaps` are of a year without their effort."""
    if (last := max(waters.effort["year"])) > year:
        yield f"effort is loaded for {last}, but the tags end in {year - 1}, so this is for {year}"
    if unplaced := [name for name, latest in waters.unplaced.items() if latest >= year]:
        yield (
            f"the {year} effort of {some_of(unplaced, 4)} is not used, since no region has that "
            "name. Is it misspelt?"
        )
    lacking = tags.filter(in_gaps, pl.col("tags") > 0, year=year - 1)["fishery"].unique().sort()
    if len(lacking):
        yield (
            f"{year - 1} has tags but no effort for {some_of(list(lacking), 4)}, which no plan "
            "can then change. Load that effort"
        )
    tags = tags.filter(pl.col("year").is_between(year - YEARS_POOLED, year - 1))
    notable = _NOTABLE_SHARE * float(tags["tags"].sum())
    unexpanded, vague = tags.filter("is_unexpanded"), tags.filter("is_vague")
    if unexpanded["tags"].sum() > notable:
        names = some_of(sorted({*unexpanded["fishery"]}), 4)
        yield f"tags of {names} have no expansion, so each counts as one fish"
    if vague["tags"].sum() > notable:
        names = some_of(sorted({*vague["fishery"]}), 4)
        yield f"tags of {names} are dated only by season, so their weeks are taken to be alike"


def of_record(record: Record, year: int) -> Iterator[str]:
    """Yield the cautions that hold for any plan."""
    cells = record.cells
    years = len(np.unique(record.fished.year))
    if years < _FEW_YEARS:
        yield f"it rests on only {years} earlier year{'s' if years > 1 else ''}"
    brood = year - record.age
    if brood in record.tagged and not np.isfinite(cells.tags[cells.brood == brood]).any():
        yield "no younger fish of this brood are known, so its survival follows earlier broods"
    own = cells[(cells.age == record.age) & np.isfinite(cells.catch)]
    at_home = own[own.fishery == TERMINAL]
    found = own.catch[np.isin(own.year, at_home.year)].sum()
    if not len(at_home):
        yield "it has no tags from home, and so no escapement or exploitation rate"
    elif at_home.catch.sum() < _LEAST_SHARE_AT_HOME * found:
        yield (
            f"{share_in_words(at_home.catch.sum() / found)} of its fish were found at home. If the "
            "river is not fully sampled, the escapement is too low and the exploitation rate "
            "too high"
        )


def of_last_rate(record: Record, effort_year: int, quantiles: Floats) -> Iterator[str]:
    """Yield a caution if a past year's effort is given a rate unlike the one that it had."""
    cells = record.cells
    own = cells[(cells.age == record.age) & (cells.year == effort_year)]
    at_home = own.catch[own.fishery == TERMINAL].sum()
    if at_home > 0 and np.isfinite(own.catch).all():
        rate = 1 - at_home / own.catch.sum()
        if not quantiles[P10] <= rate <= quantiles[P90]:
            side = "low" if rate > quantiles[P90] else "high"
            yield (
                f"the exploitation rates may be too {side}: in {effort_year} the first plan's "
                f"effort took {percent(rate)}"
            )


def of_effort(
    record: Record, cells: Cells, effort: Floats, names: Sequence[str], listed: Collection[str]
) -> Iterator[str]:
    """Yield the cautions for one plan, which has this effort in each cell.

    The `listed` fisheries have a row of effort in the year that it starts from.
    """
    past = record.fished
    is_forecast = record.has_tags_in(cells)
    beyond, unknown, untagged = [], [], []
    for fishery in np.unique(cells.fishery[cells.has_effort & (effort > 0)]):
        is_own = cells.fishery == fishery
        own = past[past.fishery == fishery]
        if not is_forecast[is_own].any():
            untagged.append(names[fishery])
        elif not len(own):
            unknown.append(names[fishery])
        else:
            times = effort[is_own].sum() / np.bincount(own.year, own.effort).max()
            if times > _MOST_EFFORT_WITHIN_RECORD:
                beyond.append(f"{names[fishery]} ({times:.1f} times)")
    if beyond:
        yield f"its effort is beyond the most in the record in {some_of(beyond, 4)}"
    if unknown:
        yield f"the catch in {some_of(unknown, 4)} is a guess, as it has no recent record"
    if untagged:
        yield f"it leaves out {some_of(untagged, 3)}, since no tag has come from that gear"
    last_year = np.unique(past.fishery[past.year == past.year.max()])
    if absent := [names[fishery] for fishery in last_year if names[fishery] not in listed]:
        yield f"no effort is loaded for {some_of(absent, 4)}, which is taken as closed"
