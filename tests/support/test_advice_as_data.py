"""A message keeps its advice as data, and each front end spells it."""

import pickle

import morangraph as mg
import pytest
import typer
from morangraph._cli import messages
from morangraph._cli.app import app
from morangraph._support.advice import advice, argument, arguments


@pytest.mark.parametrize(
    ("message", "python", "command_line"),
    [
        (advice('Pass `format="tsv"`.'), 'Pass format="tsv".', "Pass --format tsv."),
        (advice("`source=0, target=1`"), "source=0, target=1", "--source 0 --target 1"),
        ("a " + arguments(weight="flow rate") + " b", 'a weight="flow rate" b', "a --weight 'flow rate' b"),
        (arguments(max_seconds=5.0), "max_seconds=5", "--max-seconds 5"),
        (advice("`weighted=False`"), "weighted=False", "--unweighted"),
        (argument("max_steps") + ", " + argument("n"), "max_steps, n", "--max-steps, n"),
        (advice("`exact()`, `Graph.from_edges()`"), "exact(), Graph.from_edges()", None),
    ],
)
def test_both_spellings(message, python, command_line):
    assert message == python
    assert messages.spelt(ValueError(message)) == (command_line or "the exact command, Graph.from_edges() in Python")


def test_the_users_text_is_not_respelt(tmp_path):
    path = tmp_path / "`max_seconds=1` weighted=False.txt"
    path.write_text("a b 1\nb a -1\n")
    with pytest.raises(mg.GraphError) as caught:
        mg.read_graph(path)
    assert messages.spelt(caught.value).startswith(str(path))
    assert "    --unweighted" in messages.spelt(caught.value)
    assert b"advice" not in pickle.dumps(caught.value.args)


def test_every_option_that_advice_can_name_exists():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for command in commands for parameter in command.params for flag in parameter.opts}
    assert {messages.spelt(argument(name)) for name in messages.OPTIONS} | {*messages.SWITCHES.values()} <= flags
