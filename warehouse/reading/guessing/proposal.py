"""The steps by which one table's plan is proposed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import polars as pl

from schemas.counts import DAILY_COUNTS
from schemas.results import QUANTILE_COLUMNS
from warehouse.errors import Remedy
from warehouse.reading.cells.grid import Grid
from warehouse.reading.formats.format import Format
from warehouse.reading.guessing import layouts, unread, wide
from warehouse.reading.guessing.ages import find_ages
from warehouse.reading.guessing.days import (
    find_dates,
    is_catch_beside_escapement,
    is_count_at_a_site,
    name_counts,
    name_two_sites,
)
from warehouse.reading.guessing.draft import Column, Doubt, Draft
from warehouse.reading.guessing.figures import judge_by_figures
from warehouse.reading.guessing.forecasts import find_forecasts
from warehouse.reading.guessing.header import find_header
from warehouse.reading.guessing.obedience import check_obeyed, take_options
from warehouse.reading.guessing.quantiles import find_quantiles
from warehouse.reading.guessing.units import settle_units
from warehouse.reading.guessing.vague import doubt_vague_fish
from warehouse.reading.guessing.words import YEARS, meaning_of
from warehouse.reading.notations.labels import header_key, is_time
from warehouse.reading.options import ReadOptions
from warehouse.reading.plan import YEARLY, TablePlan
from warehouse.reading.sheets.body import table_under
from warehouse.reading.sheets.headers import Header
from warehouse.reading.sheets.query import queried
from warehouse.reading.sheets.selection import filled_down, kept_rows
from warehouse.reading.sheets.sheet import column_names

_AS_GIVEN = ("range", "sql", "missing", "decimal", "date_order", "blank", "cumulative")
_NAMES = ("stock", "fishery", "station", "covariate", "site")


@dataclass(frozen=True)
class Proposal:
    """A table's plan, its doubts, and options that would read `further` columns of it.

    The `draft` has the sheet that the plan is for, and what is known of each of its columns.
    """

    plan: TablePlan
    doubts: Sequence[Doubt]
    further: Sequence[Remedy]
    draft: Draft


def propose(
    grid: Grid, options: ReadOptions, formats: Sequence[Format], known: Collection[str]
) -> Proposal:
    """Propose a plan in one of the `formats`, whose headings have the `known` keys."""
    draft = _first_draft(grid, options, known)
    format = layouts.choose_format(draft, _shaped(draft, formats))
    draft.keys["layout"] = format.name
    take_options(draft, format)
    names = [c.name for c in format.layout.columns if c.name in _NAMES and not c.nullable]
    _fill_down(draft, [column for role in names for column in draft.having(role)])
    settle_units(draft, format.layout)
    if format.name == YEARLY:
        judge_by_figures(draft)
        doubt_vague_fish(draft)
    check_obeyed(draft, format)
    unread.doubt_if_empty(draft, format)
    unread.note_unread(draft, format)
    unread.note_count_taken_as_index(draft, format)
    further = list(unread.further_readings(draft, format))
    return Proposal(draft.plan(), draft.doubts, further, draft)


def _first_draft(grid: Grid, options: ReadOptions, known: Collection[str]) -> Draft:
    """Find the table, and keep the rows that --sql and --where ask for."""
    header = find_header(grid.rows, known)
    time = _time_column(header, options)
    found = table_under(header, grid, time)
    draft = Draft(queried(found, options), options, known)
    draft.keys = {name: value for name, value in options.given.items() if name in _AS_GIVEN}
    draft.keys |= {
        "header_line": header.rows[0].line,
        "header_rows": len(header.rows),
        "time_column": None if time is None else found.names[time],
    }
    if options.where:
        columns = {name: draft.called(name)[:1] for name in options.where}
        where = {own[0].id if own else name: options.where[name] for name, own in columns.items()}
        _fill_down(draft, [c for own in columns.values() for c in own if c.written.n_unique() > 1])
        draft.keys["where"] = where
        draft.look_at(kept_rows(draft.sheet, where))
    return draft


def _time_column(header: Header, options: ReadOptions) -> int | None:
    """Return the place of the column that gives each row's date, or else its year."""
    ours = {header_key(theirs): name for theirs, name in options.map.items()}
    names = []
    for heading, name in zip(header.headings, column_names(header.headings), strict=True):
        own = heading.full if is_time(heading.full) else heading.text
        names.append(ours.get(header_key(name), own))
    times = [place for place, name in enumerate(names) if is_time(name)]
    dates = [place for place in times if header_key(names[place]).startswith("date")]
    return min(dates or times, default=None)


def _shaped(draft: Draft, formats: Sequence[Format]) -> Sequence[Format]:
    """Find what the headings say of the table's shape. Return the formats that it may be in."""
    plain = [each for each in formats if not each.ready_made]
    if not draft.options.wide:
        if own := layouts.agencys_format(draft, formats):
            return [own]
        if layouts.is_an_agencys_layout(draft, plain):
            return plain
    if not draft.options.wide:
        find_quantiles(draft)
    # Beside a forecast, p10 and p90 are quantiles and no proportions at age.
    keys = draft.header_keys
    if not ({*QUANTILE_COLUMNS} & keys and {"forecast", "p50", "preseasonforecast"} & keys):
        _find_shape(draft)
    else:
        find_forecasts(draft)
    return plain


def _find_shape(draft: Draft) -> None:
    """Find the days, years, ages or stocks in a table of the user's own."""
    options = draft.options
    find_dates(draft)
    if options.wide and not (draft.is_stacked or "age" in map(header_key, options.wide)):
        is_by_year = meaning_of(next(iter(options.wide))) in YEARS
        if not (is_by_year and "date" in draft.derived):
            wide.take_headings_as_values(draft, options.wide)
    if is_catch_beside_escapement(draft):
        name_two_sites(draft)
        return
    if options.table == DAILY_COUNTS.name or is_count_at_a_site(draft):
        name_counts(draft)
        return
    if "date" in draft.header_keys and not draft.meanings & {*YEARS}:
        return
    if not options.wide and not draft.derived:
        if options.table != "covariates":
            wide.turn_upright(draft)
        if not draft.keys.get("transposed") and wide.find_indicators(draft):
            return
    find_ages(draft)
    if not draft.is_stacked:
        wide.find_stocks_over_columns(draft)
    find_forecasts(draft)


def _fill_down(draft: Draft, columns: Sequence[Column]) -> None:
    """Repeat down its column each name that heads the rows below it, as a merged cell does."""
    names = [column.id for column in columns if _is_named_once(column.cells)]
    if names and not draft.keys.get("transposed"):
        draft.keys["fill_down"] = [*draft.keys.get("fill_down", ()), *names]
        draft.sheet = filled_down(draft.sheet, names)


def _is_named_once(cells: pl.Series) -> bool:
    """If a name recurs, the empty cells are slips instead."""
    cells = cells.fill_null("")
    names = cells.filter(cells != "")
    return len(cells) > len(names) > 0 and cells[0] != "" and bool(names.is_unique().all())
