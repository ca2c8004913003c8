"""Bad input, awkward labels, and the ways in which a process can be stopped."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import morangraph as mg
import pytest
from launching import COMMAND, accept_ctrl_c
from morangraph._cli import output, progress

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals and pseudo-terminals")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("simulate fan:3", 2, "fitness with -r"),
        ("simulate fan:3 -r 0", 2, "greater than 0"),
        ("simulate fan:3 -r nan", 2, "greater than 0"),
        ("simulate fan:3 -r 1e999", 2, "beyond double precision"),
        ("simulate fan:3 -r fast", 2, "cannot read 'fast'"),
        ("simulate fan:3 -r 1:2", 2, "FROM:TO:STEP"),
        ("simulate fan:3 -r 2:1:1", 2, "must rise"),
        ("simulate fan:3 -r 1:2:1e-40", 2, "larger step"),
        ("simulate fan:3 -r 2 --runs 1.5", 2, "whole number"),
        ("simulate fan:3 -r 2 --runs 0", 2, "--runs must be at least 1"),
        ("simulate fan:3 -r 2 --start 7", 2, "names 7, which is not a node"),
        ("simulate fan:3 -r 2 --start 0..99999999999999", 2, "names 7"),
        ("simulate fan:3 -r 2 --start=", 2, "empty"),
        ("simulate fan:3 -r 2 --rule bD", 2, "case-sensitive"),
        ("simulate fan:3 -r 2 --json --csv", 2, "choose one"),
        ("simulate fan:3 -r 2 --scheduler nonsense://", 2, "not an address"),
        ("bounds fan:3 -r 2 --rule dB", 2, "--rule dB"),
        ("info superstar:3", 2, "superstar:K,L,M"),
        ("info fann:3", 2, "did you mean fan:K"),
        ("info fan:0", 2, "at least 1"),
        ("info complete:1e9", 1, "GiB"),
        ("info missing.csv", 1, "missing.csv: No such file"),
        ("exact torus:9,9 -r 2", 1, "use the probability command or the time command"),
        ("estimate fan:3 -r 2 --max-runs 10", 1, "raise --max-runs"),
        ("generate fan:3 fan.g6", 1, "would lose"),
    ],
)
def test_refusals(cli, line, code, message):
    ran = cli(line)
    assert (ran.code, ran.out) == (code, "")
    assert message in ran.err.splitlines()[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1 0\n0 0 1\n1 0 0\n", "    --format matrix"),
        ("a b 1\nb a -1\n", "    --unweighted"),
        ("a c\nb c\nc d\nd c\n", "--largest-component leaves 2 of the 4 nodes"),
    ],
)
def test_advice_is_spelt_as_options(cli, text, message):
    ran = cli("pmin -", stdin=text)
    assert (ran.code, message in ran.err) == (1, True)


def test_results_beside_a_failure_are_printed(cli):
    ran = cli("estimate fan:3 -r 2,1e-9,3 --epsilon 0.3 --json")
    assert (ran.code, [result["r"] for result in json.loads(ran.out)]) == (1, [2, 3])
    assert "error: at r = 1e-09" in ran.err


@pytest.mark.parametrize("path", ["nowhere/a.png", "a.doc", "folder.png"])
def test_a_bad_plot_path_is_found_before_the_work(cli, path):
    Path("folder.png").mkdir()
    ran = cli("simulate fan:3 -r 2 --plot", path)
    assert (ran.code, ran.out, len(ran.err.splitlines())) == (2, "", 1)


def test_a_picture_that_fails_loses_nothing(cli):
    Path("old.png").write_text("old")
    ran = cli("exact fan:3 -r inf, --json --plot old.png")
    assert (ran.code, len(json.loads(ran.out)), Path("old.png").read_text()) == (1, 1, "old")


@pytest.mark.parametrize(
    ("module", "option", "message"),
    [("matplotlib", "--plot a.png", "`plot` extra"), ("distributed", "--scheduler unused", "`dask` extra")],
)
def test_missing_extras(cli, monkeypatch, module, option, message):
    monkeypatch.setitem(sys.modules, module, None)
    ran = cli(f"simulate fan:3 -r 2 {option}")
    assert (ran.code, ran.out, message in ran.err) == (1, "", True)


def test_labels_stay_text(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    long = "long" * 40
    edges = f"=A1,[red]\n[red],a\x9b2J\na\x9b2J,{long}\n{long},=A1\n"
    table, sheet = (
        cli(f"exact - --format edgelist-noheader -r 2 --by-node {f}", stdin=edges).out for f in ("", "--csv")
    )
    assert all(label in table for label in ("=A1", "[red]", r"a\x9b2J", long))
    assert ",'=A1," in sheet
    assert "\x9b" not in table + sheet
    assert "\x1b" not in cli("info", "no\x1b[2Jfile").err


def test_a_long_job_gets_advice_once(monkeypatch, capsys):
    clock = iter([0, 1, 20, 30])
    monkeypatch.setattr(progress, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    with progress.progress_bar("job", "Do less.") as report:
        for done in (0, 1, 2):
            report(done, 100)
    (line,) = capsys.readouterr().err.splitlines()
    assert "33 minutes" in line
    assert line.endswith("Do less.")


def test_version(cli):
    assert cli("--version").out == f"morangraph {mg.__version__}\n"


def test_an_ascii_output_gets_escapes():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    ran = subprocess.run([*COMMAND, "pmin", "-"], input="é 池\n池 é\n".encode(), capture_output=True, env=environment)
    assert (ran.returncode, rb"\xe9" in ran.stdout) == (0, True)


@POSIX
@pytest.mark.parametrize(("line", "code"), [("pmin cycle:50000 --by-node", 0), ("generate cycle:50000", 141)])
def test_a_closed_pipe_is_quiet(line, code):
    with subprocess.Popen([*COMMAND, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert process.stderr.read().splitlines() == [b"cycle(50000): 50,000 nodes, 100,000 edges"]
    assert process.returncode == code


@pytest.mark.parametrize(
    ("platform", "line", "code"),
    [("win32", "exact fan:2 -r 2", 0), ("win32", "census 3 -r 2 --csv", 141), ("linux", "exact fan:2 -r 2", 1)],
)
def test_windows_calls_a_closed_pipe_an_invalid_argument(cli, monkeypatch, platform, line, code):
    def closed(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    pipe = SimpleNamespace(write=closed, writelines=closed, flush=lambda: None, isatty=lambda: False)
    pipe.buffer = pipe
    with monkeypatch.context() as patch:
        patch.setattr(output, "sys", SimpleNamespace(platform=platform, stdout=pipe, stderr=sys.stderr))
        patch.setattr(sys, "stdout", pipe)
        ran = cli(line)
    assert (ran.code, "Invalid argument" in ran.err) == (code, code == 1)


@POSIX
def test_a_closed_pipe_does_not_cost_the_picture(tmp_path):
    with subprocess.Popen([*COMMAND, "info", "fan:2", "--plot", tmp_path / "a.png"], stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@POSIX
def test_a_terminal_gets_a_bar_and_ctrl_c_is_quiet():
    screen, terminal = os.openpty()
    endless = ["simulate", "four_column:100", "-r", "1.1", "--start", "0..199", "--threads", "1"]
    process = subprocess.Popen(
        [*COMMAND, *endless],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=accept_ctrl_c,
    )
    os.close(terminal)
    try:
        shown = b""
        while b"0%" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        assert (process.communicate(timeout=60)[0], process.returncode) == (b"", 130)
        assert b"Traceback" not in os.read(screen, 65536)
    finally:
        process.kill()
        os.close(screen)
