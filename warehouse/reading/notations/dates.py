"""Dates as people write them. The order of day and month is judged from the whole column."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, timedelta

_ENGLISH = "january february march april may june july august september october november december"
_FRENCH = "janvier février mars avril mai juin juillet août septembre octobre novembre décembre"
MONTHS = {
    name[:length]: number
    for names in (_FRENCH, _FRENCH.translate(str.maketrans("éû", "eu")), _ENGLISH)
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, None)
    if name[:length] != "jui"
}
ORDERS = ("ymd", "dmy", "mdy")
_TIME = re.compile(
    r"([t ]|, )\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)? ?(z|utc|[+-]\d\d:?\d\d)?$"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def readings(text: str) -> Mapping[str, date]:
    """What the text means under each order of day, month and year that makes it a date."""
    plain = _WEEKDAY.sub("", _TIME.sub("", text.lower().removeprefix("'")))
    if re.fullmatch(r"[1-7]\d{4}(\.0+)?", plain):
        return dict.fromkeys(ORDERS, _SPREADSHEET_EPOCH + timedelta(days=float(plain)))
    if re.fullmatch(r"\d{8}", plain):
        plain = f"{plain[:4]}-{plain[4:6]}-{plain[6:]}"
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", plain))
    if len(parts) != 3 or re.search(r"[^\w\s,./-]", plain):
        return {}
    if len(parts[0]) == 4 and parts[0].isdecimal():
        orders: Iterable[str] = ("ymd",)
    elif not all(map(str.isdecimal, parts)):
        orders = ("dmy",) if parts[0].isdecimal() else ("mdy",)
    else:
        return {order: day for order in ORDERS if (day := _date(parts, order))}
    return {order: day for own in orders if (day := _date(parts, own)) for order in ORDERS}


def read_dates(texts: Iterable[str], stated: str | None) -> tuple[dict[str, date], set[str]]:
    """The date of each text that has one, and the texts that the column leaves ambiguous."""
    possible = {text: found for text in texts if (found := readings(text))}
    fits = {order: sum(order in found for found in possible.values()) for order in ORDERS}
    orders = [stated] if stated else [o for o in ORDERS if fits[o] == max(fits.values())]
    meanings = {text: {found[o] for o in orders if o in found} for text, found in possible.items()}
    dates = {text: min(days) for text, days in meanings.items() if len(days) == 1}
    return dates, {text for text, days in meanings.items() if len(days) > 1}


def _date(parts: list[str], order: str) -> date | None:
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    with suppress(ValueError):
        # Two digits mean the latest such year that is not in the future.
        now = date.today().year
        whole_year = now - (now - int(year)) % 100 if len(year) == 2 else int(year)
        if 1800 <= whole_year <= 2200 and len(day) <= 2:
            return date(whole_year, MONTHS.get(month) or int(month), int(day))
    return None
