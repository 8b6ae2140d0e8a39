"""The options that say how to read a file, which `import` and `forecast` share."""

import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

if TYPE_CHECKING:  # The readers are slow to import.
    from warehouse.reading.options import ReadOptions

_option = partial(typer.Option, rich_help_panel="How to read the files")


def takes_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of `read_options`.

    Those that are given reach it together, as `reading`, which it can pass to that function.
    """
    own = inspect.signature(command).parameters
    added = inspect.signature(read_options).parameters

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        values = {name: arguments.pop(name) for name in added}
        command(**arguments, reading={name: value for name, value in values.items() if value})

    parameters = [each for each in (*own.values(), *added.values()) if each.name != "reading"]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def read_options(
    table: Annotated[
        str | None, _option("--table", metavar="TABLE", help="The table to load into.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        _option("--set", metavar="COLUMN=VALUE", help="Give a column this value in every row."),
    ] = None,
    mappings: Annotated[
        list[str] | None,
        _option("--map", metavar="YOURS=OURS", help="Give a column of your own its role."),
    ] = None,
    conditions: Annotated[
        list[str] | None,
        _option("--where", metavar="COLUMN=VALUE", help="Keep only the rows with this value."),
    ] = None,
    wide: Annotated[
        str | None,
        _option(metavar="HEADINGS=CELLS", help="For a column per stock: stock=fish."),
    ] = None,
    sheet: Annotated[
        list[str] | None, _option(metavar="NAME", help="Only this sheet of a workbook.")
    ] = None,
    area: Annotated[
        str | None, _option("--range", metavar="A4:F60", help="Only these cells.")
    ] = None,
    sql: Annotated[
        str | None,
        _option(metavar="QUERY", help='Reshape it first: "SELECT ... FROM file".'),
    ] = None,
    ages: Annotated[
        Literal["total", "european", "gilbert-rich"] | None,
        _option(help="The notation, if the ages leave it open."),
    ] = None,
    scales: Annotated[
        list[str] | None,
        _option("--scale", metavar="COLUMN=FACTOR", help="Multiply a column: fish=1000."),
    ] = None,
    shifts: Annotated[
        list[str] | None,
        _option("--shift", metavar="COLUMN=YEARS", help="Add to a year or an age: Smolted=1."),
    ] = None,
    missing: Annotated[
        list[str] | None, _option(metavar="TEXT", help="A mark for not known, such as -99.")
    ] = None,
    blank: Annotated[
        Literal["unknown", "zero"] | None,
        _option(help="What an empty cell of a daily count is; by default, unknown."),
    ] = None,
    cumulative: Annotated[
        bool, _option("--cumulative", help="A daily count's figures are totals to date.")
    ] = False,
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _option(help="The decimal mark, if the numbers leave it open."),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        _option(help="Of day, month and year, if the dates leave it open."),
    ] = None,
    plan: Annotated[
        Path | None, _option(metavar="FILE", help="Read them by this plan, and guess nothing.")
    ] = None,
) -> "ReadOptions":
    from warehouse.reading import plan_file
    from warehouse.reading.options import ReadOptions

    if sheet and len(set(sheet)) > 1:
        cause = "give one sheet, or leave this out to read them all."
        raise typer.BadParameter(cause, param_hint="--sheet")
    return ReadOptions(
        table=table,
        sheet=sheet[0] if sheet else None,
        range=area,
        sql=sql,
        where=_values_by_column(conditions),
        map=_pairs(mappings, "--map", "YOURS=OURS"),
        wide=_pairs([wide] if wide else None, "--wide", "HEADINGS=CELLS"),
        set=_pairs(assignments, "--set", "COLUMN=VALUE"),
        ages=ages,
        scale=_factors(scales),
        shift=_years(shifts),
        missing=tuple(missing or ()),
        blank=blank,
        cumulative=cumulative,
        decimal=decimal,
        date_order=date_order,
        plan=plan_file.open_plan(plan) if plan else None,
    )


def _split(texts: list[str] | None, option: str, form: str) -> list[tuple[str, str]]:
    pairs = []
    for text in texts or ():
        name, equals, value = text.partition("=")
        if not equals:
            raise typer.BadParameter(f'"{text}" should be {form}.', param_hint=option)
        pairs.append((name, value))
    return pairs


def _pairs(texts: list[str] | None, option: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for name, value in _split(texts, option, form):
        if pairs.setdefault(name, value) != value:
            cause = f'"{name}" is given both "{pairs[name]}" and "{value}".'
            raise typer.BadParameter(cause, param_hint=option)
    return pairs


def _values_by_column(texts: list[str] | None) -> dict[str, tuple[str, ...]]:
    """Return the values that --where gives for each column, under the column's first spelling."""
    from warehouse.reading.sheets.sheet import same_name

    spellings: dict[str, str] = {}
    values: dict[str, tuple[str, ...]] = {}
    for written, value in _split(texts, "--where", "COLUMN=VALUE"):
        name = spellings.setdefault(same_name(written), written)
        values[name] = (*values.get(name, ()), value)
    return values


def _years(shifts: list[str] | None) -> dict[str, int]:
    pairs = _pairs(shifts, "--shift", "COLUMN=YEARS")
    for text in pairs.values():
        if not re.fullmatch(r"[-+]?[0-9]{1,4}", text):
            raise typer.BadParameter(f'"{text}" should be a whole number.', param_hint="--shift")
    return {column: int(text) for column, text in pairs.items()}


def _factors(scales: list[str] | None) -> dict[str, float]:
    pairs = _pairs(scales, "--scale", "COLUMN=FACTOR")
    return {column: _factor(text) for column, text in pairs.items()}


def _factor(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    raise typer.BadParameter(f'"{text}" should be a number above zero.', param_hint="--scale")
