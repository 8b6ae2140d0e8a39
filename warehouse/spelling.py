"""When two names are the same, and when they are suspiciously alike."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, lru_cache
from itertools import takewhile

_SHORT = 5
_GENERIC_WORDS = re.compile(r"\b(river|creek|ck|cr|r)\b")


@lru_cache(10_000)
def name_key(name: str) -> str:
    """Equal for names that differ only in case or spacing."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def near_miss(name: str, others: Iterable[str]) -> str | None:
    """Another name of which this may be a misspelling. Area 5 and Area 6 are plainly two."""
    whole, letters, digits = _essence(name)
    matcher = SequenceMatcher(b=letters)
    for other in others:
        other_whole, other_letters, other_digits = _essence(other)
        if digits != other_digits:
            continue
        matcher.set_seq1(other_letters)
        is_alike = matcher.quick_ratio() >= 0.85 and matcher.ratio() >= 0.85
        if is_alike or _one_slip_apart(whole, other_whole):
            return other
    return None


def _one_slip_apart(one: str, other: str) -> bool:
    """By one letter that was changed, added or dropped. Short names differ so on purpose."""
    start = sum(takewhile(bool, map(str.__eq__, one, other)))
    rests = {(one[start + i :], other[start + j :]) for i, j in ((1, 1), (1, 0), (0, 1))}
    return min(len(one), len(other)) > _SHORT and any(a == b for a, b in rests)


@cache
def _essence(name: str) -> tuple[str, str, list[str]]:
    """Its letters, those without words such as "river", and its numbers."""
    whole = unicodedata.normalize("NFKD", name).casefold()
    plain = _GENERIC_WORDS.sub("", whole)
    return (
        re.sub(r"[\W_]", "", whole),
        re.sub(r"[\W_]", "", plain),
        re.findall(r"\d+[a-z]?\b", plain),
    )
