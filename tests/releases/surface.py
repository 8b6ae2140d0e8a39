"""All that a release promises to programs, a line for each thing.

It asks only the program that Python finds, so it can describe an earlier release too.
"""

import contextlib
import csv
import dataclasses
import enum
import importlib
import inspect
import io
import json
import sys
import tempfile
import typing
from pathlib import Path

import duckdb
import typer

import forecasting
from cli.main import app, main
from schemas.settings import Settings

QUERIES = (
    "forecast",
    "forecast --stock Toboggan",
    *(
        f"forecast --rows {rows}"
        for rows in ("summary", "forecasts", "ages", "hindcasts", "season")
    ),
    "season",
    "season --stock Toboggan",
    "retro",
    "retro --stock Toboggan",
    "retro --in-season",
    "retro --report-card",
    "spatial",
    "status",
    "tables",
    "tables returns",
)


def choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    if isinstance(annotation, enum.EnumType):
        return [each.value for each in annotation]
    return [choice for part in typing.get_args(annotation) for choice in choices(part)]


def commands():
    root = typer.main.get_command(app)
    for name, command in {"salmoncast": root, **root.commands}.items():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for each in command.params:
            is_argument = each in arguments
            labels = [f"argument {arguments.index(each) + 1}"] if is_argument else each.opts
            for label in labels:
                yield f"command {name} {label}"
                if not each.required:
                    yield f"command {name} {label} may be left out"
                for choice in choices(each.type_descriptor.annotation):
                    yield f"command {name} {label} takes {choice}"


def settings():
    schema = Settings.model_json_schema()

    def walk(node, path):
        if "$ref" in node:
            yield from walk(schema["$defs"][node["$ref"].rpartition("/")[2]], path)
        for key, child in node.get("properties", {}).items():
            yield f"setting {path}.{key}"
            if key not in node.get("required", ()):
                yield f"setting {path}.{key} may be left out"
            yield from walk(child, f"{path}.{key}")
        yield from (f"setting {path} takes {value}" for value in node.get("enum", ()))
        for child in (node.get("items"), *node.get("anyOf", ())):
            yield from walk(child or {}, path) if child else ()
        if isinstance(named := node.get("additionalProperties"), dict):
            yield from walk(named, f"{path}.NAME")

    return (line.replace("setting .", "setting ") for line in walk(schema, ""))


def python_names():
    for name in forecasting.__all__:
        thing = getattr(forecasting, name)
        yield f"python {name}"
        if dataclasses.is_dataclass(thing):
            parts = (*dir(thing), *(each.name for each in dataclasses.fields(thing)))
            yield from (f"python {name}.{part}" for part in parts if not part.startswith("_"))
        elif inspect.isfunction(thing):
            for each in inspect.signature(thing).parameters.values():
                yield f"python {name}({each.replace(annotation=each.empty)})"


def python_face():
    """The package `salmoncast`, which the first two releases did not have."""
    if not (Path(forecasting.__file__).parents[1] / "salmoncast").exists():
        return
    package = importlib.import_module("salmoncast")
    for name in package.__all__:
        thing = getattr(package, name)
        members = {name: thing}
        if inspect.isclass(thing):
            ours = [base for base in thing.__mro__[1:] if base.__module__ == "salmoncast"]
            yield from (f"python salmoncast.{name} is a {base.__name__}" for base in ours)
            if not issubclass(thing, Exception):
                public = (part for part in dir(thing) if not part.startswith("_"))
                members |= {f"{name}.{part}": getattr(thing, part) for part in public}
        for label, member in members.items():
            yield f"python salmoncast.{label}"
            if inspect.isfunction(member):
                for each in inspect.signature(member).parameters.values():
                    yield f"python salmoncast.{label}({each.replace(annotation=each.empty)})"


def tables(demo):
    columns = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
    with duckdb.connect(demo / "salmoncast.duckdb", read_only=True) as db:
        yield from ("column {}.{} {}".format(*row) for row in db.execute(columns).fetchall())
        for table in ("forecasts", "inseason_forecasts"):
            for column in ("model", "quantity"):
                values = db.execute(f"SELECT DISTINCT {column} FROM {table}").fetchall()
                yield from (f"value of {table}.{column}: {value}" for (value,) in values)


def printed(demo, *arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as out,
        contextlib.redirect_stderr(io.StringIO()),
        contextlib.suppress(SystemExit),
    ):
        main(["-w", str(demo), *map(str, arguments)])
    return out.getvalue()


def outputs(demo):
    for query in QUERIES:
        lines = printed(demo, *query.split(), "--format", "csv").splitlines()
        columns = next(csv.reader(lines), ())  # An earlier release may not know the query.
        yield from (f"output of {query}: {column}" for column in columns)
    with tempfile.TemporaryDirectory() as scratch:
        folder, stocks = Path(scratch, "issue"), ("--stock", "Toboggan", "--stock", "Fraser chum")
        printed(demo, "export", folder, "--hubverse", *stocks)
        for file in folder.glob("*.csv"):
            columns = file.read_text("utf-8").partition("\n")[0].split(",")
            yield from (f"export {file.name}: {column}" for column in columns)
        package = json.loads((folder / "datapackage.json").read_text("utf-8"))
    yield from (f"export datapackage.json: {key}" for key in package)
    for part in ("salmoncast", "sources", "resources"):
        first = package[part] if part == "salmoncast" else package[part][0]
        yield from (f"export datapackage.json: {part}.{key}" for key in first)


def surface(demo):
    """`demo` is the example's workspace."""
    python = (*python_names(), *python_face())
    return sorted({*commands(), *settings(), *python, *tables(demo), *outputs(demo)})


if __name__ == "__main__":
    print(*surface(Path(sys.argv[1])), sep="\n")
