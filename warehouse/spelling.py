"""When two names are the same, and when they are suspiciously alike."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from functools import cache, lru_cache

_GENERIC_WORDS = re.compile(r"\b(river|creek|ck|cr|r)\b")


@lru_cache(10_000)
def name_key(name: str) -> str:
    """Equal for names that differ only in case or spacing."""
    return "".join(unicodedata.normalize("NFC", name).casefold().split())


def near_miss(name: str, others: Iterable[str]) -> str | None:
    """Another name of which this may be a misspelling. Area 5 and Area 6 are plainly two."""
    letters, digits = _essence(name)
    matcher = SequenceMatcher(b=letters)
    for other in others:
        other_letters, other_digits = _essence(other)
        matcher.set_seq1(other_letters)
        if digits == other_digits and matcher.quick_ratio() >= 0.85 and matcher.ratio() >= 0.85:
            return other
    return None


@cache
def _essence(name: str) -> tuple[str, list[str]]:
    plain = _GENERIC_WORDS.sub("", unicodedata.normalize("NFKD", name).casefold())
    return re.sub(r"[\W_]", "", plain), re.findall(r"\d+[a-z]?\b", plain)
