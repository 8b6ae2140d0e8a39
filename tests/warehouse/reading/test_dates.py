from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from warehouse.reading.notations.dates import read_dates

FORMATS = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y%m%d",
    "%d-%b-%Y",
    "%d %B %Y",
    "%b %d, %Y",
    "%Y-%m-%dT%H:%M:%S",
    "%a, %d %b %Y",
]


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)), st.sampled_from(FORMATS))
def test_usual_spellings_read_back(day, format):
    assert read_dates([f"{day:{format}}"], None) == ({f"{day:{format}}": day}, set())


@pytest.mark.parametrize(
    "text",
    [
        "15-Oct-19",
        "43753",
        "15 octobre 2019",
        "Oct. 15th, 2019",
        "10/15/2019 12:00 AM",
        "15.10.2019",
    ],
)
def test_other_spellings(text):
    assert read_dates([text], None)[0] == {text: date(2019, 10, 15)}


def test_the_column_settles_the_order_of_day_and_month():
    assert read_dates(["03/04/2001", "13/04/2001"], None)[0]["03/04/2001"] == date(2001, 4, 3)
    assert read_dates(["03/04/2001", "03/14/2001"], None)[0]["03/04/2001"] == date(2001, 3, 4)


def test_an_ambiguous_date_is_refused_until_the_order_is_given(user):
    text = "fishery,stock,date,cpue\nNet,Alder,03/04/2001,2\n"
    assert (
        'line 2, column date: "03/04/2001" could be more than one date'
        in user.load(text, expect=1).err
    )
    user.load(text, "--date-order", "mdy")
    assert user.value("SELECT date FROM test_fishery") == date(2001, 3, 4)


@pytest.mark.parametrize("text", ["2019-02-30", "2019-10", "Octember 1 2019", "15", "2019-10-15?"])
def test_what_is_no_date_is_not_read(text):
    assert read_dates([text], None) == ({}, set())
