"""The list of commands in the help."""

import re
from pathlib import Path

import typer
from morangraph._cli.app import GROUPS, app

COMMANDS = typer.main.get_command(app).commands


def groups_in(help_text):
    sections = re.findall(r"^(\S.*):\n((?:  .*\n)+)", help_text, re.MULTILINE)
    return {
        heading: re.findall(r"^  ([a-z-]+) ", body, re.MULTILINE) for heading, body in sections if heading != "Options"
    }


def test_each_command_is_in_exactly_one_group(cli):
    groups = groups_in(cli("--help").out)
    listed = [name for names in groups.values() for name in names]
    assert list(groups) == list(GROUPS)
    assert sorted(listed) == sorted(COMMANDS)
    assert listed[0] == "probability"


def test_the_manual_has_the_same_groups(cli):
    page = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text(encoding="utf-8")
    sections = re.findall(r"^### (.*)\n([^#]*(?:(?<!\n)#[^#]*)*)", page, re.MULTILINE)
    documented = {heading: re.findall(r"^\| `([a-z-]+)` \|", body, re.MULTILINE) for heading, body in sections}
    assert {heading: documented.get(heading) for heading in GROUPS} == groups_in(cli("--help").out)


def test_the_specific_methods_point_to_the_probability_command():
    assert all("the probability " in COMMANDS[name].help.partition("\n")[2] for name in ("simulate", "estimate"))
