"""What the user says is obeyed or refused, and never ignored."""

import io
import random

import pytest

from warehouse.errors import UserError
from warehouse.reading.cells.containers import OpenFile
from warehouse.reading.options import ReadOptions
from warehouse.reading.pipeline import read_file

M = ("--set", "stock=Moss")
YEARS = range(2015, 2021)
HEADERS = [
    "Year,Run,Escapement,Other",
    "Brood Year,Escapement,Age 4,Age 5,Other",
    "Return Year,Age 4,Age 5,Total,Other",
    "stock,return_year,fish,Other",
    "Year,Forecast,Actual,Other",
    "Year,Jacks,Adults,Other",
    "Year,Escapement,Other,Another",
]
COUNTS = [
    "fish",
    "spawners",
    "recruits",
    "catch",
    "terminal_run",
    "jacks",
    "jacks_counted",
    "smolts",
    "forecast",
    "observed",
    "age3",
    "1.2",
    "trend_estimate",
    "parents",
]
# Each of these roles only checks another column, in some tables.
MAY_ONLY_CHECK = ("catch", "recruits", "fish")


def written(header, changed=None):
    """Return a table in which every count is different. Those of one column may be changed."""

    def cell(name, place, year):
        if "year" in name.lower():
            return year
        if name == "stock":
            return "Moss" if year % 2 else "Tarn"
        return 1000 * (9 - place) + 37 * (year % 7) + (11 if name == changed else 0)

    names = header.split(",")
    rows = [[cell(name, place, year) for place, name in enumerate(names)] for year in YEARS]
    return "\n".join(",".join(map(str, row)) for row in [names, *rows]).encode()


def read(data, options):
    try:
        return read_file(OpenFile("f", io.BytesIO(data)), options, lambda names: names)
    except UserError:
        return None


def stored(rows):
    return {table.name: sorted(map(str, frame.rows())) for table, frame in rows.tables.items()}


def random_option(chance, header):
    column = chance.choice([*header.split(",")[1:], "Absent"])
    return chance.choice(
        [
            *[{"map": {column: chance.choice([*COUNTS, "nonsense"])}}] * 6,
            {"map": {column: "ignore"}},
            {"scale": {column: 10}},
            {"shift": {header.split(",")[chance.randint(0, 1)]: -1}},
            {"where": {chance.choice([column, "Year"]): ("2016", "2017")}},
            {"set": {chance.choice(["species", "region", "source", "site"]): "Given"}},
            {"wide": chance.choice([{"stock": "fish"}, {"age": "spawners"}, {"year": "fish"}])},
            {"sheet": "Other"},
            {"range": "A1:C4"},
            {"ages": "european"},
            {"blank": "zero"},
            {"cumulative": True},
        ]
    )


def is_obeyed(header, usual, option):
    """Return None if it is refused. A mapped column must be stored, or be said to check another."""
    options = usual.with_more(option)
    rows = read(written(header), options)
    if rows is None:
        return None
    ((name, value),) = option.items()
    if name == "map":
        ((column, role),) = value.items()
        is_stored = stored(rows) != stored(read(written(header, changed=column), options))
        if role == "ignore":
            return not is_stored
        said = " ".join(rows.account)
        is_a_check = "only checks" in said or f"{column} is read as the recruits" in said
        return is_stored or (role in MAY_ONLY_CHECK and is_a_check)
    before = read(written(header), usual)
    is_noted = any(note.startswith(f"--{name}") and "not used" in note for note in rows.notes)
    return is_noted or before is None or stored(rows) != stored(before)


@pytest.mark.parametrize(
    "seeds", [range(80), pytest.param(range(80, 3000), marks=pytest.mark.long)]
)
def test_no_option_is_ever_ignored(seeds):
    outcomes = []
    for seed in seeds:
        chance = random.Random(seed)
        header = chance.choice(HEADERS)
        usual = ReadOptions(set={} if "stock" in header else {"stock": "Moss"})
        option = random_option(chance, header)
        outcomes.append(is_obeyed(header, usual, option))
        assert outcomes[-1] is not False, f"{option} was ignored under {header}"
    assert outcomes.count(True) > len(seeds) / 3


def test_a_column_that_one_of_several_files_lacks_is_only_noted(user, tmp_path):
    (tmp_path / "a.csv").write_text("Year,Back\n2024,5\n")
    (tmp_path / "b.csv").write_text("Year,Escapement\n2024,3\n")
    options = (*M, "--map", "Back=fish")
    assert "no such column" in user.run("import", tmp_path / "b.csv", *options, expect=1).err
    assert "was not used" in user.run("import", tmp_path / "*.csv", *options).err
    assert user.sql("SELECT fish, spawners FROM returns, escapements") == [(5, 3)]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Year,Esc,Net,Sport\n2025,50,20,5\n", "Net=catch Sport=catch", [("Moss", 2025, 75)]),
        ("Year,Wild,Hatchery\n2025,50,20\n", "Wild=fish Hatchery=fish", [("Moss", 2025, 70)]),
        ("Year,Sex,Run\n2025,F,50\n2025,M,20\n", "Sex=part", [("Moss", 2025, 70)]),
        ("Year,Timing,Run\n2025,early,50\n", "Timing=substock", [("Moss early", 2025, 50)]),
    ],
)
def test_counts_add_up_and_names_join_as_mapped(user, text, options, expected):
    user.load(text, *M, *(word for pair in options.split() for word in ("--map", pair)))
    assert user.sql("SELECT stock, return_year, fish FROM returns") == expected


def test_a_smolt_year_is_shifted_to_that_of_the_return(user):
    user.obey(user.load("Smolt year,Smolts,Adults\n2024,900,45\n", *M, expect=1).err)
    assert user.sql("SELECT return_year, smolts, adults FROM marine_survival") == [(2025, 900, 45)]


def test_where_keeps_any_of_a_columns_values_and_refuses_one_that_no_row_has(user):
    text = "stock,year,fish\nMoss,2025,1\nTarn,2025,2\nYew,2025,4\n"
    assert '"Moss", "Tarn", "Yew"' in user.load(text, "--where", "stock=Mos", expect=1).err
    user.load(text, "--where", "stock=moss", "--where", "stock=Yew")
    assert user.value("SELECT sum(fish) FROM returns") == 5


def test_fish_at_a_site_are_offered_as_daily_counts(user):
    user.obey(user.load("Date,Passage\n2025-07-01,40\n", *M, "--set", "site=Weir", expect=1).err)
    assert user.sql("SELECT site, fish FROM daily_counts") == [("Weir", 40)]
