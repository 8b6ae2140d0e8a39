"""Whether a table's years are brood years, and which of its cells are only placeholders."""

import re
from datetime import date

import polars as pl

from warehouse.errors import Remedy
from warehouse.formats.yearly.reading import Reading
from warehouse.reading.notations.ages import age_heading
from warehouse.reading.options import quoted
from warehouse.reading.words import meaning_of

# A count that is usually this large is never truly zero.
_PLENTY = 100
_FISH = pl.col("fish")


def with_kind_of_year(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """With `return_year` or `brood_year` in the place of `year`. Recruits are always by brood."""
    year, present = pl.col("year"), reading.present
    if "year" not in present:
        return _with_one_year(reading, rows)
    if "brood_year" in present:
        return _with_one_year(reading, rows.with_columns(return_year=year))
    if not present & {"fish", "share"}:
        return rows.with_columns(return_year=year, brood_year=year)
    label = reading.headings["year"].label if "year" in reading.headings else "year"
    years = _by_year(rows)
    if proof := _proof_of_broods(reading, years):
        reading.tell(f"{label} is the brood year, since {proof}")
        return rows.with_columns(brood_year=year)
    signs = _signs_of_broods(reading, rows, years)
    if sum(signs.values()) >= 2:
        raise reading.sheet.refusal(
            f"{label} may be the brood year, since {' and '.join(signs)}",
            Remedy("If it is the brood year", {"map": {label: "brood_year"}}),
            Remedy("If it is the year of the return", {"map": {label: "return_year"}}),
        )
    if signs:
        reading.warn(
            f"{label} was taken as the year of the return, though {' and '.join(signs)}. If it is "
            f"the brood year, undo this load and add --map {quoted(f'{label}=brood_year')}."
        )
    reading.tell(f"{label} is the year of the return")
    return rows.with_columns(return_year=year, brood_year=pl.when("recruits" in present).then(year))


def _with_one_year(reading: Reading, rows: pl.DataFrame) -> pl.DataFrame:
    """A row with a column for each age is of one brood or of one year's return, and not of both."""
    brood, own = (reading.headings.get(name) for name in ("brood_year", "return_year"))
    own = own or reading.headings.get("year")
    if own and own.named and meaning_of(own.full) == "brood_year" and "fish" in reading.present:
        reading.warn(
            f"--map takes {own.label} for the year of the return. If these are a brood's recruits, "
            "undo this load and leave that out."
        )
    if not (reading.is_wide and brood and own):
        return rows
    if own.named or brood.named or (rows["brood_year"] == rows["return_year"]).all():
        unused = "brood_year" if own.named else "return_year"
        return rows.with_columns(pl.lit(None, pl.Int64).alias(unused))
    raise reading.sheet.refusal(
        f"a row's ages could be those of its {brood.label} or of its {own.label}",
        Remedy("If they are a brood's", {"map": {brood.label: "brood_year"}}),
        Remedy("If they are one year's return", {"map": {own.label: "return_year"}}),
    )


def _by_year(rows: pl.DataFrame) -> pl.DataFrame:
    """Each row of the file's own: its fish at all ages, and the figures beside them."""
    aged, total = _FISH.filter(pl.col("age").is_not_null()), _FISH.filter(pl.col("age").is_null())
    return rows.group_by("stock", "year").agg(
        pl.col("spawners", "recruits", "productivity", "all_ages").max(),
        is_aged=pl.col("age").count() > 0,
        fish=pl.when(aged.count() > 0).then(aged.sum()).otherwise(total.max()),
    )


def _mostly(years: pl.DataFrame, holds: pl.Expr, share: float = 0.8) -> bool:
    judged = years.select(holds).to_series().drop_nulls()
    return len(judged) >= 2 and int(judged.sum()) >= share * len(judged)


def _proof_of_broods(reading: Reading, years: pl.DataFrame) -> str | None:
    def near(one: pl.Expr, other: pl.Expr, slack: float = 0) -> bool:
        return _mostly(years.filter(_FISH > 0), (one - other).abs() <= 0.03 * other + slack)

    if re.search(r"(?i)brood.?(year.?)?table|by brood", reading.sheet.about):
        return "the title says so"
    if near(_FISH, pl.col("recruits")) or (
        "share" in reading.present and "recruits" in reading.present
    ):
        return "its fish add up to the recruits"
    if near(_FISH / pl.col("spawners"), pl.col("productivity"), 0.05):
        return "its fish are the spawners times the recruits per spawner"
    return None


def _signs_of_broods(reading: Reading, rows: pl.DataFrame, years: pl.DataFrame) -> dict[str, int]:
    """With the strength of each. It takes two to refuse."""
    signs, has_spawners = {}, "spawners" in reading.present
    sources = reading.headings["fish"].sources if "fish" in reading.headings else []
    is_r = any((age_heading(h.text) or ("",))[0] in ("r", "rec", "recruits") for h in sources)
    if steps := _steps_of_staircase(rows):
        # One step is also what a last year looks like before all its ages are in.
        is_clear = steps > 1 or has_spawners or is_r or (reading.is_wide and not reading.is_stated)
        signs["each older age ends a year sooner"] = 1 + is_clear
    if reading.is_wide and ((is_r and has_spawners) or "recruits" in reading.present):
        signs["its ages stand like a brood's recruits"] = 2 if is_r else 1
    counted = years.filter(_FISH > 0)
    if rows["quantity"].is_null().all() and _mostly(
        counted, pl.col("spawners") > 1.1 * _FISH, 0.15
    ):
        signs["its spawners often outnumber its fish"] = 1
    ends = years.group_by("stock").agg(
        pl.col("year").filter((pl.col("spawners") > 0) | pl.col("is_aged")).max()
        - pl.col("year").filter(_FISH > 0).max()
    )
    if len(counted) and ends.select(pl.median("year") >= 2).item():
        signs["its last years have no fish yet"] = 1
    return signs


def _steps_of_staircase(rows: pl.DataFrame) -> int:
    """How many of the main ages end a year before the next younger, if they all do."""
    ends = (
        rows.filter(_FISH > 0, pl.col("age").is_not_null())
        .group_by("stock", "age")
        .agg(pl.sum("fish"), end=pl.max("year") + pl.col("age").first(), years=pl.n_unique("year"))
        .filter(0.02 * _FISH.sum().over("stock") <= _FISH, pl.col("years") >= 3)
        .group_by("stock")
        .agg(steps=pl.when(pl.n_unique("end") == 1).then(pl.len() - 1).otherwise(0))
    )
    return int(ends.select(pl.col("steps").median().fill_null(0)).item())


def without_placeholders(reading: Reading, cells: pl.DataFrame, is_brood: bool) -> pl.DataFrame:
    """Zeros that stand for returns to come, or for years before the record, are not known. A brood
    table's cells outside the years that are known are not loaded at all."""
    year, this_year = pl.col("return_year"), date.today().year
    total = _FISH.sum().over("stock", "return_year")
    marked = cells.with_columns(total=total).with_columns(
        is_large=pl.col("total").filter(pl.col("total") > 0).median().over("stock") >= _PLENTY,
        last=year.filter(pl.col("total") > 0, year <= this_year).max().over("stock"),
        first=year.filter(pl.col("total") > 0).min().over("stock"),
    )
    is_outside = ~year.is_between("first", "last")
    is_hollow = (pl.col("total") == 0) & (
        pl.col("is_large") | (is_outside & (is_brood | (year >= this_year)))
    )
    is_to_come = (year > this_year) & is_brood
    is_blanked = (
        is_hollow | is_to_come | edge_zero("fish", "return_year", "stock", "age", "freshwater_age")
    )
    marked = marked.with_columns(is_blanked=(is_blanked & _FISH.is_not_null()).fill_null(False))
    if len(ahead := marked.filter(is_to_come, _FISH > 0)):
        reading.warn(f"{len(ahead):,} figures for returns after {this_year} were not loaded.")
    if len(zeros := marked.filter("is_blanked", _FISH == 0)):
        first, last = zeros.select(year.min().alias("first"), year.max()).row(0)
        years = f"{first}" + f"–{last}" * (last > first)
        reading.tell(f"Zeros taken as placeholders, and not as returns: {len(zeros):,}, in {years}")
    known = marked.with_columns(fish=pl.when(~pl.col("is_blanked")).then(_FISH))
    return within_record(known, "fish", "return_year") if is_brood else known


def edge_zero(value: str, when: str, *series: str) -> pl.Expr:
    """A zero before or after the record of a count that is otherwise plentiful."""
    count, year = pl.col(value), pl.col(when)
    is_inside = year.is_between(year.filter(count > 0).min(), year.filter(count > 0).max())
    is_plentiful = (count.filter(count > 0).median() >= _PLENTY) & (
        count.filter(is_inside) > 0
    ).all()
    return ((count == 0) & ~is_inside & is_plentiful & ((count > 0).sum() >= 3)).over(series)


def within_record(rows: pl.DataFrame, value: str, when: str) -> pl.DataFrame:
    known = pl.col(when).filter(pl.col(value).is_not_null())
    return rows.filter(pl.col(when).is_between(known.min(), known.max()).over("stock"))
