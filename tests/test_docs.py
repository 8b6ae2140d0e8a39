import re
import shlex
from pathlib import Path

import pytest
import typer

from cli.main import app
from tests.generated import PAGES
from tests.samples import ROOT, blocks
from warehouse.settings_file import parse_settings

MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_generated_pages_are_current(path):
    assert path.read_text(encoding="utf-8") == PAGES[path](), "run `make generated`"


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_pages_and_headings_that_exist():
    broken, count = [], 0
    for page in MANUAL:
        for link in re.findall(r"\]\((?!http)([^)]+)", page.read_text(encoding="utf-8")):
            name, _, anchor = link.partition("#")
            target = page.parent / name if name else page
            count += 1
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {link}")
    assert count > 100
    assert broken == []


def test_settings_examples_are_valid():
    examples = [block for page in MANUAL for block in blocks(page, "toml")]
    assert examples
    assert all(parse_settings(example).model_fields_set for example in examples)


def test_queries_run_on_the_example(demo):
    queries = [block for page in MANUAL for block in blocks(page, "sql")]
    assert queries
    assert [query for query in queries if not demo.sql(query)] == []


@pytest.mark.parametrize("page", [p for p in MANUAL if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples_run(demo, monkeypatch, capsys, page):
    monkeypatch.chdir(demo.root)
    names = {}
    for example in blocks(page, "python"):
        exec(example, names)
        assert capsys.readouterr().out


def test_every_command_that_is_mentioned_has_the_options_shown():
    commands = typer.main.get_command(app).commands
    mentions = [
        (page.name, name, option)
        for page in MANUAL
        for name, rest in re.findall(
            rf"(?m)(?:`|salmoncast )({'|'.join(commands)}) ([^`\n]*)", page.read_text("utf-8")
        )
        for option in re.findall(r"--[a-z-]+", rest)
    ]
    assert len(mentions) > 20
    known = {(name, o) for name, c in commands.items() for p in c.params for o in p.opts}
    assert [each for each in mentions if each[1:] not in known] == []


def test_the_gallery_of_tables_loads_as_the_page_says(user, tmp_path, monkeypatch):
    page, said = ROOT / "docs" / "importing.md", []
    monkeypatch.chdir(tmp_path)
    for text, command in zip(blocks(page, "csv"), blocks(page, "sh"), strict=True):
        _, *arguments = shlex.split(command)
        Path(arguments[1]).write_text(text, encoding="utf-8")
        said.append(user.run(*arguments).err)
    assert said[0].startswith(blocks(page, "text")[0])
    assert user.sql("SELECT stock, value FROM annual_series WHERE year = 2025 ORDER BY ALL") == [
        ("Alder Creek", 9800),
        ("Birch Creek", 1000),
        ("Cedar Creek", 380),
        ("Dogwood River", 1100),
        ("Elm River", 4700),
        ("Fir River Spring", 500),
        ("Gull Creek", 3000),
        ("Heron Lake", 1250 + 6100 + 640),
        ("Loon Lake", 11600),
    ]


@pytest.mark.parametrize(("page", "count"), [("exports.md", 4), ("reports.md", 2)])
def test_issues_go_as_their_pages_say(demo, monkeypatch, page, count):
    monkeypatch.chdir(demo.root)
    made = demo.follow(page).splitlines()
    assert [Path(path).exists() for path in made] == [True] * count


def test_the_architecture_names_files_that_exist():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:cli|forecasting|jobs|schemas|warehouse)/[a-z_/.]*)`", page)
    assert len(paths) > 10
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_example_of_a_plan_loads_as_the_page_says(user, tmp_path):
    page = ROOT / "docs" / "plans.md"
    (tmp_path / "plan.toml").write_text(blocks(page, "toml plan")[0])
    user.load(blocks(page, "csv")[0], "--plan", tmp_path / "plan.toml")
    assert user.sql("SELECT stock, age, fish FROM returns ORDER BY ALL") == [
        ("Moss", 4, 6000),
        ("Moss", 5, 2000),
        ("Tarn", 4, 800),
    ]
