"""Changes to the settings, typed on a command line as KEY=VALUE or given as Python values.

cmd and PowerShell drop or keep quotes differently, so a change needs none unless it is ambiguous.
"""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, get_args, get_origin

from pydantic import BaseModel

from schemas.settings import Settings, StockSettings
from warehouse.errors import UserError
from warehouse.spelling import name_key

# Settings as tomllib reads them.
Document = dict[str, Any]
Keys = tuple[str, ...]


@dataclass(frozen=True)
class Changed:
    """The whole of the changed settings, and the lines of them that are new, both as TOML."""

    text: str
    new_lines: str


def changed(text: str, arguments: Sequence[str], stock: str | None) -> Changed:
    """Apply the changes to valid settings. With a `stock`, its own keys need no prefix."""
    document = tomllib.loads(text)
    touched: list[Keys] = []
    for change in _regrouped(arguments):
        key, _, value = change.partition("=")
        if not (key.strip() and value.strip()):
            raise UserError(f'"{change}" should be a setting and its value: first_year=2000.')
        keys = _keys(key, stock, document)
        touched.append(_set(document, keys, value.strip(), touched))
    return Changed(_as_text(document), _as_sections(document, touched))


def with_values(text: str, values: Mapping[str, Any], stock: str | None) -> str:
    """Return valid settings with these values merged in. A `stock`'s own keys need no prefix."""
    document = tomllib.loads(text)
    for key, value in values.items():
        for outer in reversed(_keys(key, stock, document)):
            value = {outer: value}
        _merge(document, value)
    return _as_text(document)


def is_of_a_stock(key: str) -> bool:
    return key in StockSettings.model_fields or key == "in_season"


def _merge(section: Document, changes: Mapping[str, Any]) -> None:
    for key, value in changes.items():
        if isinstance(value, dict) and isinstance(section.get(key), dict):
            _merge(section[key], value)
        else:
            section[key] = value


def _as_text(document: Document) -> str:
    return "".join(f"{_key(key)} = {_written(value)}\n" for key, value in document.items())


def _regrouped(arguments: Sequence[str]) -> Iterator[str]:
    """Join again what the shell split at spaces. cmd splits even within single quotes."""
    words: list[str] = []
    for argument in arguments:
        words.append(argument)
        change = " ".join(words).strip()
        is_quoted = change.startswith("'")
        is_open = change.count("[") > change.count("]") or change.count("{") > change.count("}")
        has_value = bool(change.partition("=")[2].strip())
        if has_value and not is_open and (change.endswith("'") or not is_quoted):
            yield change[1:-1] if is_quoted else change
            words = []
    if words:
        yield " ".join(words)


def _keys(key: str, stock: str | None, document: Document) -> Keys:
    """Return the whole path of a setting, with a stock spelled as the settings already have it."""
    keys = [_unquoted(part) for part in _split(key, ".")]
    if stock and is_of_a_stock(keys[0]):
        keys = ["stocks", stock, *keys]
    elif is_of_a_stock(keys[0]) and keys[0] not in Settings.model_fields:
        raise UserError(f"{keys[0]} is a setting of one stock. Add --stock NAME.")
    if keys[0] == "stocks" and len(keys) > 1:
        spellings = {name_key(name): name for name in document.get("stocks", {})}
        keys[1] = spellings.get(name_key(keys[1]), keys[1])
    return tuple(keys)


def _set(document: Document, keys: Keys, text: str, touched: Sequence[Keys]) -> Keys:
    """Set one value, and return the path of the setting that holds it.

    Keys within a list of tables, such as override.fish, make one new entry at the list's head.
    """
    section, holder = document, keys
    for depth, key in enumerate(keys[:-1], start=1):
        if _is_list(keys[:depth]):
            holder = keys[:depth]
            if holder not in touched or not section[key]:
                section[key] = [{}, *section.get(key, [])]
            section = section[key][0]
        else:
            section = section.setdefault(key, {})
        if not isinstance(section, dict):
            raise UserError(f"{'.'.join(keys[:depth])} has no settings within it.")
    value = _value(text)
    if _is_list(keys) and not isinstance(value, list):
        value = [_value(item) for item in _split(text, ",")]
    section[keys[-1]] = value
    return holder


def _is_list(keys: Keys) -> bool:
    kind: Any = Settings
    for key in keys:
        if get_origin(kind) is list:
            (kind,) = get_args(kind)
        if get_origin(kind) is dict:
            kind = get_args(kind)[1]
        elif isinstance(kind, type) and issubclass(kind, BaseModel):
            field = kind.model_fields.get("test_fishery" if key == "in_season" else key)
            kind = field.annotation if field else None
        else:
            return False
    return get_origin(kind) is list


def _value(text: str) -> Any:
    """Read a TOML value, in which text may have lost its quotes."""
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(f"value = {text}")["value"]
    if text.startswith("[") and text.endswith("]"):
        return [_value(item) for item in _split(text[1:-1], ",") if item]
    if text.startswith("{") and text.endswith("}"):
        pairs = (item.partition("=") for item in _split(text[1:-1], ",") if item)
        return {_unquoted(key.strip()): _value(value.strip()) for key, _, value in pairs}
    return text


def _split(text: str, separator: str) -> list[str]:
    """Split the text at each separator that is outside brackets and double quotes."""
    parts, depth = [""], 0
    for token in re.findall(r'"[^"]*"|.', text):
        if token in ("[", "{"):
            depth += 1
        elif token in ("]", "}"):
            depth -= 1
        if token == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts]


def _unquoted(key: str) -> str:
    is_quoted = len(key) > 1 and key[0] == key[-1] and key[0] in "\"'"
    return key[1:-1] if is_quoted else key


def _as_sections(document: Document, paths: Sequence[Keys]) -> str:
    """Write these settings as they would stand in the file, each under its section's heading."""
    sections: dict[Keys, list[str]] = {(): []}
    for path in dict.fromkeys(paths):
        value: Any = document
        for key in path:
            value = value.get(key) if isinstance(value, dict) else None
        if value is not None:
            sections.setdefault(path[:-1], []).append(f"{_key(path[-1])} = {_written(value)}")
    lines = sections.pop(())
    for section, settings in sections.items():
        lines += [f"[{'.'.join(map(_key, section))}]", *settings]
    return "\n".join(lines)


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _written(key)


def _written(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {_written(each)}" for key, each in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_written, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False)
    return str(value)
