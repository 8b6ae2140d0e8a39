import pytest

from schemas.catalog import BOOKKEEPING, INPUTS, RESULTS, VIEWS
from tests.conftest import published


def test_every_table_and_column_has_a_comment_in_the_warehouse(user):
    assert user.sql("SELECT 1 FROM duckdb_columns() WHERE NOT internal AND comment IS NULL") == []
    listed = user.run("tables", "--format", "json").json()
    assert all(row["description"] for row in listed)
    assert {t.name for t in (*INPUTS, *VIEWS, *RESULTS, *BOOKKEEPING)} <= {
        r["table"] for r in listed
    }


@pytest.mark.parametrize("table", [*INPUTS, *VIEWS, *RESULTS, *BOOKKEEPING], ids=lambda t: t.name)
def test_the_example_keeps_each_tables_declaration(demo_workspace, table):
    with published(demo_workspace) as db:
        rows = db.sql(f"FROM {table.name}").pl()
    assert rows.columns[: len(table.columns)] == table.column_names
    assert len(table.schema.validate(table.frame(rows.to_dicts()))) == len(rows)


@pytest.mark.parametrize("table", INPUTS, ids=lambda t: t.name)
def test_a_template_is_recognised_as_its_own_table(user, table):
    template = user.run("template", table.name)
    assert all(column.meaning.split()[0] in template.err for column in table.columns)
    faults = user.load(template.out, expect=1).err
    assert "there are no rows under the header" in faults
