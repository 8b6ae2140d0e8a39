"""Reading salmoncast.toml, with errors that name the setting."""

import re
import tomllib
from typing import Any

from pydantic import ValidationError

from schemas.settings import Settings, StockSettings
from schemas.settings.paths import USE_SINGLE_QUOTES
from warehouse.errors import UserError
from warehouse.setting_places import advice, dotted

_FORM = re.compile(r"(literal|list)\[.*\]|constrained-\w+|str|int|float")
_STRING_OR_COMMENT = re.compile(r""" "(?:[^"\\]|\\.?)*"? | '[^']*' | \#.* """, re.VERBOSE)


def parse_settings(text: str) -> Settings:
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise UserError(
            f"salmoncast.toml is not valid TOML: {error}{_about_quotes(error, text)}"
        ) from None
    except ValidationError as error:
        raise UserError("\n".join(_describe(e, text) for e in error.errors())) from None


def parse_settings_from(text: str, origin: str | None) -> Settings:
    """Parse settings from the file `origin`, or from none, and let any error say so."""
    try:
        return parse_settings(text)
    except UserError as error:
        if origin:
            raise UserError(str(error).replace("salmoncast.toml", origin)) from None
        raise UserError(re.sub(r"(?m)^salmoncast.toml( line \d+)?: ", "", str(error))) from None


def _about_quotes(error: Exception, text: str) -> str:
    """Return a sentence to append if the faulty line has the wrong kind of quotes, or else "".

    Word processors and mail programs curl quotes as they are typed.
    """
    lines = text.split("\n")
    found = re.search(r"line (\d+)", str(error))
    line = lines[int(found[1]) - 1] if found else lines[-1]
    if _has_stray_backslash(line):
        return f". In double quotes a backslash begins an escape, so {USE_SINGLE_QUOTES}."
    if not re.search("[“”\u2018’„«»]", line):
        return ""
    setting = line.partition("=")[0].strip()
    return f'. The setting {setting} has curly quotes; type straight ones (").'


def _has_stray_backslash(line: str) -> bool:
    """Return whether text in double quotes has an unknown escape, or one for its closing quote."""
    for text in _STRING_OR_COMMENT.findall(line):
        if text.startswith('"') and "\\" in text:
            try:
                tomllib.loads(f"text = {text}")
            except tomllib.TOMLDecodeError:
                return True
            if re.match(r'"[A-Za-z]:\\[^\\]', text) or re.search(r'\\"\s*[,\]}]', text):
                return True
    return False


def _describe(error: Any, text: str) -> str:
    # Where a setting has two forms, pydantic adds the form's name to the path.
    keys = [part for part in error["loc"] if isinstance(part, str) and not _FORM.fullmatch(part)]
    name = dotted(keys)
    lacks_its_stock = keys[:-1] == ["stocks"] and keys[-1] in StockSettings.model_fields
    if error["type"] == "extra_forbidden" or lacks_its_stock:
        cause = f"unknown setting {name}.{advice(keys, error['input'])}"
    elif error["type"] == "missing":
        cause = f"{name} is required."
    elif error["type"] == "value_error":
        cause = f"{name}: {error['ctx']['error']}."
    elif "headers" in keys:
        cause = f"{name}: {error['msg'].replace('Input', 'it')}."
    else:
        cause = f"{name} = {error['input']!r}: {error['msg'].replace('Input', 'it')}."
    return f"salmoncast.toml{_line_of(keys, text, _start(error['loc'], text))}: {cause}"


def _start(place: tuple[str | int, ...], text: str) -> int:
    """Return how many lines come before the [[section]] of a list, such as the second source."""
    if len(place) < 2 or not isinstance(place[1], int):
        return 0
    heading = re.compile(rf"\s*\[\[\s*{re.escape(str(place[0]))}\s*\]\]")
    starts = [number for number, line in enumerate(text.split("\n")) if heading.match(line)]
    return starts[place[1]] if place[1] < len(starts) else 0


def _line_of(keys: list[str], text: str, start: int) -> str:
    """Return " line N" for the innermost of these nested keys that can be found, or else ""."""
    uncommented = re.sub(r"(?m)^[ \t]*#.*$", "", text.split("\n", start)[-1])
    position = None
    for key in keys:
        found = re.compile(rf"(?<!\w){re.escape(key)}(?!\w)").search(uncommented, position or 0)
        if found:
            position = found.start()
    if position is None:
        return ""
    line = uncommented.count("\n", 0, position) + 1 + start
    return f" line {line}"
