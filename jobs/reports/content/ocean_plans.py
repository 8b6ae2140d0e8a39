"""A stock's plans for the ocean fisheries of the year ahead, and how far to trust them."""

from collections.abc import Iterator, Sequence

from jobs.reports.blocks import Block, Chart, Record, Section, Table, Text, section
from jobs.reports.charts import ocean_plans as charts
from jobs.reports.charts.vega_lite import SHAPES
from jobs.reports.findings import Findings, where
from schemas.ocean_harvest import ESCAPEMENT, EXPLOITATION_RATE, TOTAL_CATCH
from warehouse import harvest_wording
from warehouse.wording import amount, counted, percent, some_of, span

_PLANS_IN_A_TABLE = 4
_LARGEST_FISHERIES = 6
_MOST_STOCKS_TOLD = 3
_OVERLAP = (
    "All the plans share the uncertainty of the brood's survival, so overlapping intervals do not "
    "mean that two plans do the same."
)


def sections(stock: Findings, is_audit: bool) -> Iterator[Section]:
    """Yield the plans in full. An audit leaves out what the stock's page has."""
    if stock.plans:
        title = f"Ocean harvest in {stock.plans[0]['year']}"
        yield from section(title, _in_full(stock, is_audit))
    level, title = (2, "Past performance") if stock.plans else (1, "Hindcasts of ocean harvest")
    record = [] if is_audit else _track_record(stock)
    yield from section(
        title, [*record, charts.hindcasts(stock.ocean_totals, stock.interval)], level
    )
    unused = harvest_wording.unused_tags(stock.unused_tags)
    yield from section("Tags that could not be used", map(Text, unused), level)


def in_brief(stock: Findings, is_told: bool) -> Iterator[Block | None]:
    """Yield the plans for the stock's page. If `is_told`, the summary has just given the lead."""
    if not stock.plans:
        return
    if not is_told:
        yield Text(opening(stock), "lead")
    yield from _tables(stock, _largest(stock))
    yield from cautions(stock)
    yield charts.compared(stock.plans, stock.interval)
    yield from _track_record(stock)
    if stock.unused_tags:
        tags = counted(round(sum(row["tags"] for row in stock.unused_tags)), "tag")
        yield Text(f"Over the years, {tags} of this age could not be set against effort.", "small")


def _in_full(stock: Findings, is_audit: bool) -> Iterator[Block | None]:
    if not is_audit:
        yield Text(opening(stock), "lead")
    yield from cautions(stock)
    yield from _tables(stock, _fisheries(stock))
    if not is_audit:
        yield charts.compared(stock.plans, stock.interval)
    yield from _charts_by_fishery(stock)


def opening(stock: Findings, of_stock: str = "") -> str:
    """Write what the effort as it stands would take. `of_stock` names the stock, as " of Elk"."""
    catch = usual_catch(stock)
    text = (
        f"With effort {catch['plan']}, the {catch['year']} ocean catch of tagged fish{of_stock} "
        f"is expected to be {amount(round(catch['mean']), 'fish')}, with "
        f"{stock.interval.with_article} of {catch_interval(stock)}."
    )
    for rate in where(stock.plans, plan=catch["plan"], outcome=EXPLOITATION_RATE):
        text += f" The expected exploitation rate is {percent(rate['mean'])}."
    return text


def usual_catch(stock: Findings) -> Record:
    """Return the total catch of the effort as it stands, which is the first plan."""
    return where(stock.plans, outcome=TOTAL_CATCH)[0]


def catch_interval(stock: Findings) -> str:
    low, high = stock.interval.ends(usual_catch(stock))
    return span(round(low), round(high), "fish")


def each_plan(stock: Findings) -> Iterator[str]:
    """Yield a line of each plan's means."""
    for catch in where(stock.plans, outcome=TOTAL_CATCH):
        own = where(stock.plans, plan=catch["plan"])
        figures = [f"mean catch {amount(round(catch['mean']), 'fish')}"]
        for escapement in where(own, outcome=ESCAPEMENT):
            figures.append(f"escapement {amount(round(escapement['mean']), 'fish')}")
        for rate in where(own, outcome=EXPLOITATION_RATE):
            figures.append(f"exploitation rate {percent(rate['mean'])}")
        yield f"“{catch['plan']}”: {', '.join(figures)}"


def cautions(stock: Findings) -> list[Text]:
    return [Text(caution, "caveat") for caution in harvest_wording.cautions(stock.plans)]


def summary(stocks: Sequence[Findings]) -> Iterator[Text]:
    """Yield each stock's lead with its cautions, or only the stocks' names if they are many."""
    planned = [stock for stock in stocks if stock.plans]
    if len(planned) > _MOST_STOCKS_TOLD:
        yield Text(f"There are ocean harvest plans for {some_of([each.name for each in planned])}.")
        return
    for stock in planned:
        yield Text(opening(stock, f" of {stock.name}"), "lead")
        if len(lines := list(each_plan(stock))) > 1:
            yield Text(f"The plans give these. {'. '.join(lines)}.")
        usual = where(stock.plans, plan=usual_catch(stock)["plan"])
        yield from (Text(caution, "caveat") for caution in harvest_wording.cautions(usual))


def overview(stocks: Sequence[Findings]) -> Table | None:
    """Return a row for each stock and plan, if several stocks have plans."""
    planned = [stock for stock in stocks if stock.plans]
    if len(planned) < 2:
        return None
    outcomes = [name.capitalize() for name in (TOTAL_CATCH, ESCAPEMENT, EXPLOITATION_RATE)]
    rows = []
    for stock in planned:
        laid_out = harvest_wording.side_by_side(stock.plans, stock.interval, by_fishery=False)
        cells = {name: figures for name, *figures in laid_out.rows}
        for place, plan in enumerate(laid_out.plans):
            first = where(stock.plans, plan=plan)[0]
            figures = [cells[name][place] if name in cells else "" for name in outcomes]
            mark = " *" if first["warning"] else ""
            rows.append((stock.name, str(first["year"]), plan + mark, *figures))
    note = f"Each figure is a mean, with {planned[0].interval.with_article}."
    for stock in planned:
        if own := list(harvest_wording.cautions(stock.plans)):
            note += f" * {stock.name}: {' '.join(own)}"
    return Table(
        "Ocean harvest of tagged fish under each plan",
        ("Stock", "Year", "Plan", *outcomes),
        rows,
        figures=range(3, 6),
        note=note,
    )


def _fisheries(stock: Findings) -> list[str]:
    """Return the fisheries that take any fish, from the largest."""
    laid_out = harvest_wording.side_by_side(stock.plans, stock.interval, by_fishery=True)
    sums = {name.capitalize() for name in harvest_wording.SUMS}
    return [name for name, *_ in laid_out.rows if name not in sums]


def _largest(stock: Findings) -> list[str]:
    return _fisheries(stock)[:_LARGEST_FISHERIES]


def _tables(stock: Findings, fisheries: Sequence[str]) -> Iterator[Table]:
    """Yield the plans side by side. The effort as it stands is in every table, to compare with."""
    outcomes = (*fisheries, *harvest_wording.SUMS)
    rows = [row for row in stock.plans if row["outcome"] in outcomes]
    notes = [harvest_wording.basis(rows, stock.interval)]
    if unlisted := len(_fisheries(stock)) - len(fisheries):
        noun = "fishery" if unlisted == 1 else "fisheries"
        notes.append(f"The total includes {unlisted} smaller {noun}.")
    if any(row["mean"] > 0 for row in where(rows, outcome="other catch")):
        notes.append("Other catch has no known effort. It is in the rate, but not the total.")
    laid_out = harvest_wording.side_by_side(rows, stock.interval, by_fishery=True)
    if len(laid_out.plans) > 1:
        notes.append(_OVERLAP)
    for places in _batches(len(laid_out.plans), _PLANS_IN_A_TABLE):
        yield Table(
            f"The plans for {rows[0]['year']}, side by side",
            ("Outcome", *(laid_out.plans[place] for place in places)),
            [(name, *(cells[place] for place in places)) for name, *cells in laid_out.rows],
            figures=range(1, len(places) + 1),
            note=" ".join(notes) if places[-1] == len(laid_out.plans) - 1 else "",
        )


def _charts_by_fishery(stock: Findings) -> Iterator[Chart | None]:
    names = list(dict.fromkeys(row["plan"] for row in stock.plans))
    for places in _batches(len(names), len(SHAPES)):
        shown = [names[place] for place in places]
        rows = [row for row in stock.plans if row["plan"] in shown]
        yield charts.by_fishery(rows, _largest(stock), stock.interval)


def _batches(plans: int, size: int) -> list[list[int]]:
    """Divide the plans' places into lists of up to `size`, each of which starts with the first."""
    starts = range(1, max(plans, 2), size - 1)
    return [[0, *range(start, min(start + size - 1, plans))] for start in starts]


def _track_record(stock: Findings) -> list[Text]:
    if not (stock.plans or stock.ocean_totals):
        return []
    return [Text(harvest_wording.track_record(stock.ocean_skill))]
