"""Files, frames and keyword arguments, as the loader and the settings take them."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from io import BytesIO
from pathlib import Path
from typing import Any, Protocol, TypeAlias

import polars as pl
from duckdb import DuckDBPyConnection
from pydantic import ValidationError

from salmoncast._errors import DataError, SettingsError, raising, warn
from salmoncast._frames import as_file
from schemas.catalog import INPUTS
from schemas.settings.files import ImportOptions
from warehouse.errors import RejectedFileError, suggestion
from warehouse.file_patterns import expanded
from warehouse.loading.loads import Manner, load_file, load_stream
from warehouse.reading.offers import Offer, QuestionError
from warehouse.reading.options import ReadOptions
from warehouse.reading.plan_file import open_plan


class PandasFrame(Protocol):
    """A pandas frame or series, which need not be installed."""

    @property
    def index(self) -> Any: ...

    def to_csv(self, *arguments: Any, **options: Any) -> Any: ...


Table: TypeAlias = str | os.PathLike[str] | pl.DataFrame | pl.LazyFrame | PandasFrame
Item: TypeAlias = Table | tuple[Table, Mapping[str, Any]]
Data: TypeAlias = Item | Sequence[Item]

OPTIONS = tuple(ImportOptions.model_fields)


@dataclass(frozen=True)
class Source:
    """A file, or a frame as the bytes of one, with the options for reading it."""

    name: str
    contents: Path | bytes
    options: ReadOptions

    def load(self, db: DuckDBPyConnection, manner: Manner) -> list[str]:
        """Load it, warn of what is in doubt, and return the lines that say how it was read."""
        with raising(DataError):
            try:
                if isinstance(self.contents, Path):
                    load = load_file(db, self.contents, self.options, manner)
                else:
                    load = load_stream(db, self.name, BytesIO(self.contents), self.options, manner)
            except (QuestionError, RejectedFileError) as error:
                offers = error.offers if isinstance(error, QuestionError) else ()
                lines = [str(error), f"Nothing from {self.name} was loaded.", *_offered(offers)]
                raise DataError("\n".join(lines)) from None
        for warning in load.warnings:
            warn(f"{self.name}: {warning}")
        return [*load.description(), *_offered(load.further)]


def sources(
    data: Sequence[Data], options: Mapping[str, Any], values: Mapping[str, str | None]
) -> list[Source]:
    """Return each table to load. `values` are the stock and the species that were given."""
    items = list(_items(data))
    for name, value in values.items():
        if not isinstance(value, str | None):
            raise SettingsError(f"{name} = {value!r}: it should be one name.")
    in_every_row = {"set": {"species": values["species"]}}
    if not items:
        raise TypeError("Give a frame or the path of a file.")
    found = []
    for number, (table, own) in enumerate(items, start=1):
        read_as = _read_options([in_every_row, options, own])
        if isinstance(table, str | os.PathLike):
            paths = expanded(Path(table).expanduser())
            found += [Source(path.name, path, read_as) for path in paths]
        else:
            name = "frame" if len(items) == 1 else f"frame {number}"
            found.append(Source(name, as_file(table, name), read_as))
    return found


def unknown(name: str, kind: str, known: Sequence[str]) -> SettingsError:
    """Return the error for an argument that is none of the `known`."""
    hint = suggestion(name, known)
    longer = [each for each in known if name in each.split("_")]
    if longer and not hint:
        hint = f' Did you mean "{longer[0]}"?'
    if any(name in table.column_names for table in INPUTS):
        hint = f" To give every row this value, write set={{{name!r}: ...}}."
    return SettingsError(f"There is no {kind} {name}.{hint}")


def plain(value: Any) -> Any:
    """Return a value as TOML would hold it. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        return {str(key): plain(each) for key, each in value.items() if each is not None}
    if hasattr(value, "tolist"):  # numpy's numbers and arrays, and pandas' series
        return plain(value.tolist())
    if isinstance(value, list | tuple | range | pl.Series):
        return [plain(each) for each in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, str | int | float | date):
        raise SettingsError(f"{value!r} cannot be a setting. Give numbers, text, lists or dicts.")
    return value


def _items(data: Sequence[Any]) -> Iterator[tuple[Any, Mapping[str, Any]]]:
    for each in data:
        if not isinstance(each, list | tuple):
            yield each, {}
        elif len(each) == 2 and isinstance(each[1], Mapping):
            yield each[0], each[1]
        else:
            yield from _items(each)


def _read_options(layers: Sequence[Mapping[str, Any]]) -> ReadOptions:
    """Return the options of all the layers. A later one prevails, and adds to an earlier dict."""
    given: dict[str, Any] = {}
    for layer in layers:
        for name, value in plain(layer).items():
            if name not in OPTIONS:
                raise unknown(name, "option", OPTIONS)
            are_dicts = isinstance(value, dict) and isinstance(given.get(name), dict)
            given[name] = given[name] | value if are_dicts else value
    if isinstance(given.get("replace"), str):
        given["replace"] = [given["replace"]]
    try:
        checked = ImportOptions.model_validate(given).model_dump(exclude_unset=True)
    except ValidationError as error:
        first = error.errors()[0]
        cause = first["msg"].replace("Input", "it")
        cause = cause.replace("a valid dictionary", "a dict, with A=B written as {'A': 'B'}")
        raise SettingsError(f"{first['loc'][0]} = {first['input']!r}: {cause}.") from None
    with raising(SettingsError):
        if "plan" in checked:
            checked["plan"] = open_plan(Path(checked["plan"]))
        return ReadOptions.of(checked)


def _offered(offers: Sequence[Offer]) -> Iterator[str]:
    """Yield each way to read a table, with its options as Python's arguments."""
    for offer in offers:
        arguments = (f"{name}={plain(value)!r}" for name, value in offer.options.recorded.items())
        yield f"{offer.summary}:\n  {', '.join(arguments)}"
        if offer.obstacle:
            yield f"But first mend this:\n{offer.obstacle}"
