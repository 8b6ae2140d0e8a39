import json

import pytest

from tests.samples import returns_csv

A = ("--set", "stock=Alder")
RETURNS = "SELECT return_year, fish FROM returns ORDER BY ALL"


def test_a_range_picks_one_of_several_tables(user):
    text = "Year,Run,,Year,Run\n2000,1,,2000,10\n2001,2,,2001,20\n,,,2002,30\n"
    assert "this column twice" in user.load(text, *A, expect=1).err
    user.load(text, *A, "--range", "d1:e3")
    assert user.sql(RETURNS) == [(2000, 10), (2001, 20)]
    assert "like A4:F60" in user.load(text, "--range", "4-60", expect=1).err


def test_a_scale_is_by_our_name_or_the_files_and_a_wrong_one_is_refused(user):
    text = "Year,Run,Esc\n2000,1.5,2\n"
    user.load(text, *A, "--scale", "fish=1e6", "--scale", "Esc=100")
    assert user.sql("SELECT fish, spawners FROM returns, escapements") == [(1_500_000, 200)]
    assert "are fish, spawners" in user.load(text, *A, "--scale", "fsh=10", expect=1).err
    assert "above zero" in user.load(text, *A, "--scale", "fish=0", expect=2).err


@pytest.mark.parametrize(
    ("title", "fish", "said"),
    [
        ("Table 3. Returns (in thousands of fish)", 1500, "fish × 1,000"),
        ("Returns, with smolts in millions", 1.5, "no figure was multiplied"),
    ],
)
def test_a_unit_in_the_title_counts_if_it_is_plainly_the_fishs(user, title, fish, said):
    assert said in user.load(f'"{title}"\nYear,Run\n2000,1.5\n', *A).err
    assert user.sql(RETURNS) == [(2000, fish)]


def test_map_wins_over_a_column_of_that_name(user):
    user.load("stock,year,fish,revised\nAlder,2000,1,2\n", "--map", "revised=fish")
    assert user.sql(RETURNS) == [(2000, 2)]


def test_a_query_sees_numbers_as_numbers_and_codes_as_text(user):
    text = 'code,by,n,kind\n063512,1997,"1,200",a\n0635E2,1997,800,a\n063514,1997,5,b\n'
    query = (
        """SELECT code AS tag_code, "by" AS brood_year, 2 * n AS tagged FROM file WHERE n > 90"""
    )
    user.load(text, *A, "--sql", query)
    found = user.sql("SELECT tag_code, tagged FROM releases ORDER BY ALL")
    assert found == [("063512", 2400), ("0635E2", 1600)]


def test_a_query_may_unpivot_and_its_result_is_checked(user):
    text = "Year;Alder;Birch\n2000;1,5;-99\n"
    query = "UNPIVOT file ON Alder, Birch INTO NAME stock VALUE fish"
    assert 'column fish: "-99.0" must be' in user.load(text, "--sql", query, expect=1).err
    user.load(text, "--sql", query, "--missing", "-99")
    assert user.sql("SELECT stock, fish FROM returns") == [("Alder", 1.5)]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("FROM '{folder}/data.csv'", "can read nothing but"),
        ("FROM read_text('{folder}/data.csv')", "can read nothing but"),
        ("COPY file TO '{folder}/copy.csv'", "one query"),
        ("SET enable_external_access = true; FROM file", "one query"),
        ("FROM returns", "The columns of `file` are stock (VARCHAR), return_year (BIGINT)"),
        ("SELEC 1", "syntax error"),
    ],
)
def test_a_query_can_read_nothing_but_the_file(user, tmp_path, query, cause):
    assert cause in user.load(returns_csv(), "--sql", query.format(folder=tmp_path), expect=1).err
    assert not (tmp_path / "copy.csv").exists()


def test_every_option_is_a_key_of_the_inbox_and_is_recorded(user):
    user.set("""[[inbox]]
        files = "*"
        table = "returns"
        range = "A2:C4"
        sql = "SELECT * FROM file WHERE BroodYear > 1999"
        ages = "european"
        scale = { fish = 1000 }
        missing = [-99]
        set = { stock = "Alder" }""")
    (user.root / "inbox" / "a.csv").write_text("x\nBroodYear,age_02,age_03\n1999,1,1\n2000,2,-99\n")
    user.run("refresh")
    assert user.sql("SELECT return_year, age, fish FROM returns") == [(2003, 3, 2000)]
    assert json.loads(user.value("SELECT options FROM loads")) == {
        "table": "returns",
        "range": "A2:C4",
        "sql": "SELECT * FROM file WHERE BroodYear > 1999",
        "ages": "european",
        "scale": {"fish": 1000},
        "missing": ["-99"],
        "set": {"stock": "Alder"},
    }


def test_naming_the_table_does_not_make_an_old_file_new(user):
    user.load(returns_csv())
    assert "already loaded" in user.load(returns_csv(), "--table", "returns").err


@pytest.mark.parametrize(
    ("text", "stored"),
    [
        ("Year,Alder,Birch\n2000,5,6\n", 11),
        ("When,Run\n2000,5\n2001,6\n", 11),
        ("Hatchery,Year,Run\nAlder,2000,5\nBirch,2000,6\n", 11),
        ("Name,2000,2001\nAlder,5,6\nBirch,1,2\n", 14),
        ("stock;year;fish\nA;2000;1.234\n", 1.234),
        ("stock,year,fish\nA,2000,5\nA,2001,tbd\n", 5),
        ("Year,Run size,Returns\n2000,5,6\n", 5),
    ],
)
def test_a_refusals_first_command_works_and_keeps_the_fish(user, text, stored):
    user.obey(user.load(text, expect=1).err)
    assert user.value("SELECT sum(fish) FROM returns") == stored


def test_rows_are_not_added_up_with_their_own_total(user):
    text = "stock,year,origin,fish\nA,2000,Wild,5\nA,2000,Hatchery,6\nA,2000,Total,11\n"
    said = user.load(text, expect=1).err
    assert "is a stock of its own" in said
    assert "sum(" not in said


def test_hundreds_of_like_faults_are_one_line_and_many_new_stocks_a_count(user):
    rows = "".join(f"Stock {n},2000,{n}x\n" for n in range(300))
    faults = user.load(f"stock,year,fish\n{rows}", expect=1).err.splitlines()
    assert faults[:-1] == [
        'data.csv line 2, column fish: "0x" is not a number (and 299 more like it, to line 301)'
    ]
    assert "New stocks: 300\n" in user.load(f"stock,year,fish\n{rows.replace('x', '')}").err


def test_a_dry_run_shows_the_first_and_last_rows_as_stored(user):
    shown = user.load(returns_csv(), "--dry-run").err
    assert "add: stock Alder, return_year 2000, fish 900" in shown
    assert "add: stock Alder, return_year 2011, fish 1250" in shown
    assert "return_year 2005" not in shown
