"""How --help is set: commands by task, options in sections, an example, and no type names."""

import re
from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup

# typer's classes of context and formatter are private, so they go without their types.


class Commands(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands under their tasks, each with the first paragraph of its help."""
        by_task = defaultdict(list)
        width = max(map(len, self.commands))
        for name, command in self.commands.items():
            assert isinstance(command, Command)
            summary = (command.help or "").partition("\n\n")[0]
            by_task[command.rich_help_panel].append((name.ljust(width), summary))
        for task, rows in by_task.items():
            with formatter.section(task):
                formatter.write_dl(rows)


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Show each argument as its metavar, which has its own brackets and dots."""
        arguments = [each for each in self.params if each.param_type_name == "argument"]
        return ["[OPTIONS]", *(str(each.metavar) for each in arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections = defaultdict(list)
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                name, meaning = record
                if parameter.param_type_name == "argument":
                    title, name = "Arguments", str(parameter.metavar)
                else:
                    title = getattr(parameter, "rich_help_panel", None) or "Options"
                meaning = re.sub(r"x>=(\d+)", r"at least \1", meaning)
                sections[title].append((re.sub("[<>]", "", name), meaning))
        for title, rows in sections.items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        """Write each line of the epilog as an example, unwrapped so that it can be copied."""
        with formatter.section("Example"):
            for line in (self.epilog or "").splitlines():
                formatter.write(f"  salmoncast {self.name} {line}".rstrip() + "\n")
