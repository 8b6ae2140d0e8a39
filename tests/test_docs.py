import re
import shlex

import pytest

from cli.main import main
from tests.generated_docs import PAGES
from tests.samples import ROOT, blocks
from warehouse.settings_file import parse_settings

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_generated_pages_are_current(path):
    assert path.read_text(encoding="utf-8") == PAGES[path](), "run `make docs`"


def test_links_lead_somewhere():
    links = [
        page.parent / target
        for page in MANUAL
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8"))
    ]
    assert links
    assert [link for link in links if not link.exists()] == []


def test_settings_examples_are_valid():
    examples = [block for page in MANUAL for block in blocks(page, "toml")]
    assert examples
    assert all(parse_settings(example).model_fields_set for example in examples)


def test_queries_run_on_the_example(demo):
    queries = [block for page in MANUAL for block in blocks(page, "sql")]
    assert queries
    assert [query for query in queries if not demo.sql(query)] == []


def test_the_first_forecast_goes_as_the_page_says(tmp_path, monkeypatch, capsys):
    page = ROOT / "docs" / "first-forecast.md"
    monkeypatch.chdir(tmp_path)
    for name, text in zip(("returns.csv", "correction.csv"), blocks(page, "csv"), strict=True):
        (tmp_path / name).write_text(text)
    for line in "".join(blocks(page, "sh")).splitlines():
        with pytest.raises(SystemExit) as stop:
            main(shlex.split(line)[1:])
        assert not stop.value.code, line
    (shown,) = blocks(page, "text")
    assert shown in capsys.readouterr().out
