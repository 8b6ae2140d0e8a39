"""Ages, in headings or in a column and in any notation, as total and freshwater ages."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

import polars as pl

from warehouse.errors import Remedy
from warehouse.reading.notations.ages import (
    NAMES,
    TOTAL,
    Age,
    age_heading,
    possible_notations,
    read_ages,
)
from warehouse.reading.options import ReadOptions
from warehouse.reading.reshaping.counted import freshwater_remedies, what_is_counted
from warehouse.reading.reshaping.wide import names_stock
from warehouse.reading.sheet import Heading, Sheet
from warehouse.reading.words import TOTALS, header_key, is_time, meaning_of, unit_in
from warehouse.wording import some_of

# What a family of headings may count, from the likeliest to be wanted.
_MEASURES = ("fish", "share", "spawners", "terminal_run")
_QUANTITIES = {"spawners": "escapement", "terminal_run": "terminal_run"}
_AT_SEA = ("salt", "salts", "saltwater", "ocean", "sw", "marine")
_OTHER_FISH = re.compile(r"(?i)escapement|spawner|catch|harvest")


def with_ages(sheet: Sheet, options: ReadOptions) -> Sheet:
    filled = {header_key(name): value for name, value in options.wide.items()}.get("age")
    columns = [i for i, h in enumerate(sheet.headings) if meaning_of(h.name) == "age"]
    if columns and not filled:
        return _from_column(sheet.whole(), columns, options)
    return sheet if sheet.is_stacked else _from_headings(sheet, filled, options)


def _ages(sheet: Sheet, codes: Collection[str], options: ReadOptions) -> Mapping[str, Age]:
    notations = [options.ages] if options.ages else possible_notations(codes) or [TOTAL]
    if len(notations) > 1:
        remedies = [
            Remedy(f"If {code} is age {age.total} ({NAMES[notation]})", {"ages": notation})
            for notation in notations
            for code, age in sorted(read_ages(codes, notation).items())[:1]
        ]
        either = " or ".join(NAMES[notation] for notation in notations)
        raise sheet.refusal(f"the ages {some_of(sorted(codes))} could be {either}", *remedies)
    ages = read_ages(codes, notations[0])
    for code in sorted(ages)[-1:]:
        example = f" ({code} is age {ages[code].total})" * (notations[0] != TOTAL)
        sheet.account.lines.append(f"Ages: {NAMES[notations[0]]}{example}")
    return ages


def _columns(ages: Collection[Age]) -> dict[str, str]:
    """The columns that these ages fill, and the attribute of an age for each."""
    if any(age.freshwater is not None for age in ages):
        return {"age": "total", "freshwater_age": "freshwater", "ocean_age": "ocean"}
    return {"age": "total"}


def _from_column(sheet: Sheet, places: list[int], options: ReadOptions) -> Sheet:
    """Of several columns of ages, the one that says most is read. "Total" is all ages."""
    mapped = [place for place in places if sheet.headings[place].named]
    place = max(mapped or places, key=lambda place: sheet.written(place).n_unique())
    labels = sheet.written(place).unique().to_list()
    aged = {label: age_heading(re.sub(r"^(\d\d)\.0$", r"\1", label)) for label in labels}
    codes = {label: found[1] for label, found in aged.items() if found and _is_bare(found[0])}
    ages = _ages(sheet, set(codes.values()), options) if codes else {}
    read = {label: ages[code] for label, code in codes.items() if code in ages}
    totals = dict.fromkeys(
        label for label in labels if header_key(label) in (*TOTALS, "all", "allages")
    )
    if (
        not totals
        and all(Age(int(label)) == age for label, age in read.items() if label.isdecimal())
        and all(map(str.isdecimal, read))
    ):
        return sheet.renamed({place: "age"})
    cell, made = pl.col(str(place)).str.strip_chars(), {}
    for name, part in _columns(read.values()).items():
        known = totals | {label: str(getattr(age, part)) for label, age in read.items()}
        made[name] = cell.replace_strict(
            known, default=cell if name == "age" else None, return_dtype=pl.String
        )
    outdone = [i for i, h in enumerate(sheet.headings) if meaning_of(h.name) in made]
    return sheet.with_columns(made, without=outdone)


def _is_bare(words: str) -> bool:
    return words in ("", "r") or meaning_of(words) in ("fish", "recruits")


def _from_headings(sheet: Sheet, filled: str | None, options: ReadOptions) -> Sheet:
    """A family is the headings that differ only in their ages. --wide takes any as one of fish."""
    families = defaultdict[tuple[str, str], dict[int, str]](dict)
    for place, heading in enumerate(sheet.headings):
        found = age_heading(heading.named or heading.text)
        if (
            found
            and (_is_bare(found[0]) or sheet.holds_numbers(place))
            and sheet.keys[place] != "proportionage3"
        ):
            families[found[0], "" if heading.named else heading.group][place] = found[1]
    families = _with_mapped(families, sheet)
    measures = {key: _measure(sheet.headings[min(own)], key[0]) for key, own in families.items()}
    ranked = [[key for key in families if measures[key] == measure] for measure in _MEASURES]
    wanted = {"age_shares": "share"}.get(options.table or "", filled)
    chosen = next(
        filter(None, [[k for k in families if measures[k] == wanted and wanted], *ranked]), []
    )
    if filled and not chosen and families:
        chosen = [max(families, key=lambda key: len(families[key]))]
    if not chosen or not (filled or any(_is_plain(key[0], families[key]) for key in chosen)):
        if filled:
            raise sheet.misfit("--wide: no heading is a value of age")
        return sheet
    measure = measures[chosen[0]] or "fish"
    return _stacked(
        sheet.whole(), [families[key] for key in chosen], filled or measure, bool(filled), options
    )


def _with_mapped(
    families: dict[tuple[str, str], dict[int, str]], sheet: Sheet
) -> defaultdict[tuple[str, str], dict[int, str]]:
    """A column that --map calls an age joins the largest family."""
    merged = defaultdict[tuple[str, str], dict[int, str]](dict)
    largest = max(families, key=lambda key: len(families[key]), default=("", ""))
    for key, own in families.items():
        for place, code in own.items():
            merged[largest if sheet.headings[place].named else key][place] = code
    return merged


def _is_plain(words: str, family: Mapping[int, str]) -> bool:
    """A lone heading such as "Run2" is no age."""
    return len(family) > 1 or not words


def _measure(heading: Heading, words: str) -> str | None:
    above = age_heading(f"{heading.group} 1") if heading.group and not heading.named else None
    said = {meaning_of(each) or each for each in (words, above[0] if above else "") if each}
    if names_stock(heading) and above and not _OTHER_FISH.search(heading.group):
        said.discard(above[0])
    if unit_in(heading.full)[0] == 0.01:
        return "share"
    said -= {"r", "total", "adults", "recruits", "fish", "brood_year", *_AT_SEA}
    return next((m for m in _MEASURES if said <= {m}), None)


def _at_sea(
    sheet: Sheet, first: Heading, codes: Collection[str], is_stated: bool, options: ReadOptions
) -> Mapping[str, Age]:
    """Ages such as "2-salt", which are total ages only with the winters in fresh water."""
    said = re.search(rf"(?i)(?<![a-z])({'|'.join(_AT_SEA)})(?![a-z])", first.full)
    if not (said or re.search(r"(?i)(ocean|salt\w*|marine|sea).age", sheet.title)) or not all(
        len(code) == 1 for code in codes
    ):
        return {}
    if not (fresh := options.set.get("freshwater_age", "")).isdecimal():
        if is_stated or options.ages:
            return {}
        raise sheet.refusal("its ages are winters at sea", *freshwater_remedies())
    sheet.account.lines.append("Ages: winters at sea")
    return {code: Age(int(code) + int(fresh) + 1, int(fresh)) for code in codes}


def _stacked(
    sheet: Sheet,
    families: list[dict[int, str]],
    measure: str,
    is_stated: bool,
    options: ReadOptions,
) -> Sheet:
    firsts = [sheet.headings[min(family)] for family in families]
    by_stock = len(families) > 1
    if by_stock and (
        len({h.group for h in firsts}) < len(firsts) or not all(map(names_stock, firsts))
    ):
        raise sheet.refusal(
            f"there are several sets of ages, such as {some_of([h.label for h in firsts])}. "
            "Choose one with --range or --sql"
        )
    codes = {place: code for family in families for place, code in family.items()}
    ages = _at_sea(sheet, firsts[0], codes.values(), is_stated, options)
    ages = ages or _ages(sheet, set(codes.values()), options)
    for place, code in codes.items():
        if code not in ages:
            remedies = [
                Remedy(f"If they are {NAMES[n]}", {"ages": n}) for n in NAMES if not options.ages
            ]
            raise sheet.refusal(
                f'"{sheet.headings[place].label}" is no age in the notation of the others',
                *remedies,
            )
    counted = what_is_counted(sheet, list(families[0]), measure, is_stated, options)
    measure = counted.measure
    parts = []
    for place, code in codes.items():
        part = {
            name: pl.lit(str(getattr(ages[code], p))) for name, p in _columns(ages.values()).items()
        }
        part = {name: each for name, each in part.items() if name not in options.set}
        part |= {"stock": pl.lit(sheet.headings[place].group)} if by_stock else {}
        quantity = _QUANTITIES.get(meaning_of(measure) or "")
        part |= {"quantity": pl.lit(quantity)} if quantity else {}
        parts.append(part | {"fish" if quantity else measure: pl.col(str(place))})
    if counted.is_percent:
        in_percent = [
            replace(h, factor=0.01) if i in codes else h for i, h in enumerate(sheet.headings)
        ]
        sheet = replace(sheet, headings=in_percent)
    is_kept = [
        i not in codes and not (by_stock and h.group and not is_time(h.name))
        for i, h in enumerate(sheet.headings)
    ]
    return replace(
        sheet.stacked(parts, [i for i, kept in enumerate(is_kept) if kept]), is_stacked=True
    )
