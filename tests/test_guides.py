"""Each guide is followed step by step, and must show what the commands really print."""

import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

from tests.conftest import User
from tests.samples import ROOT, blocks

GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))


def type_in(user, line):
    """Run one line, whose comment may give another exit status than 0."""
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return ""
    status = re.search(r"# exits with (\d)", line)
    result = user.run(*arguments, expect=int(status[1]) if status else 0)
    return result.err + result.out


@pytest.mark.parametrize("guide", GUIDES, ids=lambda path: path.stem)
def test_a_guide_goes_as_it_says(guide, request, tmp_path, monkeypatch, capsys):
    page = guide.read_text(encoding="utf-8")
    monkeypatch.chdir(shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples"))
    # The demo is made once for all the tests.
    if "salmoncast demo\n" in page:
        shutil.copytree(request.getfixturevalue("demo_workspace"), "salmoncast-demo")
        page = page.replace("salmoncast demo\n", "")
    user, printed, checked = User(Path(), capsys), "", 0
    for kind, name, text in re.findall(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```", page):
        if kind == "sh":
            printed = "".join(type_in(user, line) for line in text.splitlines())
        elif kind == "csv":
            Path(name).write_text(text, encoding="utf-8")
        elif kind == "toml":
            with Path("salmoncast.toml").open("a", encoding="utf-8") as settings:
                settings.write(text)
        elif kind == "text":
            assert text in printed, printed
            checked += 1
    assert checked


def test_the_readme_shows_a_forecast_of_the_demo(demo):
    (shown,) = blocks(ROOT / "README.md", "text")
    printed = demo.run("forecast", "--stock", "Babine Lake").out
    assert shown in printed, printed
