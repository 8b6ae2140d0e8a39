import re
import shlex

import typer

from cli.main import _workspace_first, app
from tests.generated import commands_page

COMMANDS = typer.main.get_command(app).commands


def test_no_line_of_help_is_cut_off_or_names_a_type():
    page = commands_page()
    assert re.findall(r"[a-z,]\.\.\.$|<[^>\n]*>|x>=|[{}]|\[\[|None", page, re.MULTILINE) == []
    assert max(map(len, page.splitlines()[3:])) <= 80
    assert re.search(r"Hand them over:\n  report .*\n(?:.*\n)?  export ", page)


def test_each_command_has_an_example_that_it_accepts():
    examples = re.findall(r"(?m)^  salmoncast (.*)$", commands_page())
    assert {example.split()[0] for example in examples} == set(COMMANDS)
    for example in examples:
        words = _workspace_first(shlex.split(example))
        name, *arguments = words[2:] if words[0] == "-w" else words
        COMMANDS[name].make_context(name, arguments)
