import subprocess
import sys
from io import BytesIO

import openpyxl
import pytest
import xlwt

from tests.samples import CASES

BOOKS = CASES / "workbooks"
FISH = "SELECT list(fish ORDER BY return_year) FROM returns"


def test_error_cells_are_named_and_blank_nothing(user):
    user.run("import", BOOKS / "before_errors.xlsx")
    said = user.run("import", BOOKS / "errors.xlsx", expect=1).err
    for line, error in ((2, "#DIV/0!"), (3, "#REF!"), (4, "#VALUE!")):
        assert f'line {line}, column fish: "{error}"' in said
    assert "line 6" not in said  # It holds #N/A.
    assert user.value(FISH) == [1000, 1001, 1002, 1003, 1004, 1005]


def test_a_formula_with_no_stored_value_is_refused_with_the_cure(user):
    said = user.run("import", BOOKS / "uncached.xlsx", expect=1).err
    assert "line 2, column fish: holds a formula with no stored value; open the workbook" in said


def test_a_hidden_sheet_loads_only_if_it_is_named(user):
    assert "[old scenario] is hidden" in user.run("import", BOOKS / "hidden.xlsx").err
    assert user.value(FISH) == [1200, 1300]
    user.run("import", BOOKS / "hidden.xlsx", "--sheet", "old scenario")
    assert user.value(FISH) == [1200, 1300, 99999]


@pytest.mark.parametrize("cell", ["XFD1048576", "XFD5000", "Z1048576"])
def test_a_stray_far_cell_costs_little_memory(user, cell):
    script = f"""
import cli.main
try:
    cli.main.main(["-w", {str(user.root)!r}, "import", {str(BOOKS / f"stray_{cell}.xlsx")!r}])
finally:
    print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    assert int(subprocess.check_output([sys.executable, "-c", script])) < 500_000
    assert user.value(FISH) == [900, 901, 902, 903, 904]


def old_workbook(error=None):
    book, data = xlwt.Workbook(), BytesIO()
    sheet, hidden = book.add_sheet("Returns"), book.add_sheet("Old")
    hidden.visibility = 1
    for line, row in enumerate([("stock", "year", "fish"), ("Alder", 2000, 12.5)]):
        for place, value in enumerate(row):
            sheet.write(line, place, value)
            hidden.write(line, place, value)
    sheet.write(65535, 255, "x")
    if error:
        sheet.write(2, 0, "Alder")
        sheet.write(2, 1, 2001)
        sheet.row(2).set_cell_error(2, error)
    book.save(data)
    return data.getvalue()


def test_the_old_excel_format_is_read_alike(user):
    assert 'line 3, column fish: "#REF!"' in user.load(old_workbook("#REF!"), expect=1).err
    said = user.load(old_workbook(), name="a.xls").err
    assert "[Old] is hidden" in said
    assert "IV65536" in said
    assert user.value(FISH) == [12.5]


def test_several_sheets_may_give_one_stock_the_same_species(user, tmp_path):
    book = openpyxl.Workbook()
    for sheet, measure in ((book.active, "Return"), (book.create_sheet(), "Escapement")):
        sheet.append(["Stock", "Year", measure])
        sheet.append(["Alder", 2020, 500])
    book.save(tmp_path / "two.xlsx")
    user.run("import", tmp_path / "two.xlsx", "--set", "species=coho")
    assert user.sql("SELECT stock, species FROM stocks") == [("Alder", "coho")]
    sheets = ("--sheet", "Sheet", "--sheet", "Sheet1")
    assert "give one sheet" in user.run("import", tmp_path / "two.xlsx", *sheets, expect=2).err
