"""Salmon ages in their three notations.

A fish of total age 5 that spent one winter in fresh water after hatching is 1.3 in the European
notation, and 5₂ in Gilbert and Rich's, which gives its age and the year in which it went to sea.
"""

import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from warehouse.reading.words import FOOTNOTE_MARK, unit_in

TOTAL, EUROPEAN, GILBERT_RICH = "total", "european", "gilbert-rich"
NAMES = {TOTAL: "total ages", EUROPEAN: "European", GILBERT_RICH: "Gilbert-Rich"}
_HEADING = re.compile(r"(\D*?)(\d(?:(?:[._,()-]| ?sub ?)?\d)?)\)?\+?(\D*)")
# What a heading may say of an age without saying what is counted at it.
_AGE_WORDS = r"\b(total ?age|ages?|class|group|(years?|yrs?)( ?olds?)?|yo|by|at|x|a)\b|age(class)?$"


@dataclass(frozen=True)
class Age:
    total: int
    freshwater: int | None = None

    @property
    def ocean(self) -> int | None:
        return None if self.freshwater is None else self.total - self.freshwater - 1


def age_heading(heading: str) -> tuple[str, str] | None:
    """The words of a heading such as "R1_3" or "Age 4 run", and its age: ("r", "1_3")."""
    plain = unicodedata.normalize("NFKC", re.sub(FOOTNOTE_MARK, "", unit_in(heading)[1]))
    if not (found := _HEADING.fullmatch(plain)):
        return None
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", f"{found[1]} {found[3]}").lower().strip()
    rest = re.sub(_AGE_WORDS, "", words)
    return " ".join(rest.split()), re.sub(r"\D+", lambda m: "." if m[0] in ".," else "_", found[2])


def possible_notations(codes: Collection[str]) -> list[str]:
    """Those in which all the codes are ages that salmon reach, less any that is far less likely."""
    pairs, singles = [c for c in codes if len(c) > 1], [c for c in codes if len(c) == 1]
    if all(code.endswith(".0") for code in pairs) or (
        singles and "10" in pairs and max(pairs) <= "12"
    ):
        return [TOTAL]
    has_points = any("." in code for code in pairs)
    if singles and not has_points:
        return [TOTAL, EUROPEAN]  # 3, 4 and 13 may be a slip, or else 03, 04 and 13.
    if len(singles) >= len(pairs) or max(singles, default="0") > "3":
        return []
    youngest, oldest = (int(pick(pairs)[0]) for pick in (min, max))
    unlikely = {
        TOTAL: youngest > 0,
        EUROPEAN: youngest > 2 or (youngest == 2 and oldest > 3),
        GILBERT_RICH: youngest < 2 or (youngest == 2 and oldest <= 3 and has_points),
    }
    return [n for n in NAMES if not unlikely[n] and len(read_ages(codes, n)) == len(codes)]


def read_ages(codes: Collection[str], notation: str) -> Mapping[str, Age]:
    """The codes that are ages in this notation."""
    # A spreadsheet writes 2.0 as 2 among the ages with points, and 02 as 2 among those without.
    has_points = any("." in code for code in codes)
    if notation == EUROPEAN:
        whole = {c: c if len(c) > 1 else f"{c}.0" if has_points else f"0{c}" for c in codes}
    else:
        whole = {code: code for code in codes}
    return {code: age for code in codes if (age := _age(whole[code], notation))}


def _digits(code: str) -> tuple[int, int]:
    return (int(code[0]) if len(code) > 1 else 0), int(code[-1])


def _age(code: str, notation: str) -> Age | None:
    first, second = _digits(code)
    if notation == TOTAL:
        whole = code.removesuffix(".0")
        return Age(int(whole)) if whole.isdecimal() and 1 <= int(whole) <= 12 else None
    if notation == EUROPEAN:
        return Age(first + second + 1, first) if first <= 5 and second <= 7 else None
    return Age(first, second - 1) if 1 <= second <= min(first, 6) and first - second <= 7 else None
