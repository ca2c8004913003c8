"""Signals keep finished work, no output replaces an input, and saved results say where they came from."""

import io
import os
import signal
import subprocess
import sys
import time

import morangraph as mg
import pandas as pd
import pytest
from awkward import bridged, jittered, limited
from cases import long
from launching import COMMAND, accept_ctrl_c
from morangraph._batch.census import shard, source
from morangraph._cli import census_rows, messages
from morangraph._support import memory
from morangraph._support.paths import FileNames

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs signals and devices")
ROOTED = "from,to\na,b\nb,a\nb,c\n"
#: Runs a command, and sends itself a signal twice once it begins the work on the second r.
SIGNALLED = """
import os, sys
from morangraph._questions import probability
from morangraph._cli import main
solve = probability._outcome
def signalling(question, *rest):
    if question.r == 1.1:
        try:
            os.kill(os.getpid(), int(sys.argv[1]))
        finally:
            os.kill(os.getpid(), int(sys.argv[1]))
    return solve(question, *rest)
probability._outcome = signalling
main(sys.argv[2:])
"""


@POSIX
@pytest.mark.parametrize(
    ("command", "name"),
    [("sweep", "SIGTERM"), ("probability", "SIGTERM"), ("compare", "SIGTERM"), ("probability", "SIGHUP")],
)
def test_a_signal_ends_a_command_as_ctrl_c_does(command, name):
    number = getattr(signal, name)
    line = [sys.executable, "-c", SIGNALLED, str(number.value), command, "star:5", "-r", "1.1,2", "--threads", "1"]
    ran = subprocess.run([*line, "--csv"], capture_output=True, text=True)
    assert ran.returncode == 128 + number
    assert pd.read_csv(io.StringIO(ran.stdout))["r"].tolist() == [2]


@POSIX
@pytest.mark.parametrize("name", ["SIGINT", long("SIGTERM")])
def test_an_interrupted_census_keeps_its_rows(name, tmp_path):
    """The input never ends, so the census is still running when the signal comes."""
    line = [*COMMAND, "census", "-", "-r", "1.1,2", "-o", "c.csv"]
    with subprocess.Popen(
        line,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=tmp_path,
        preexec_fn=accept_ctrl_c,
    ) as running:
        running.stdin.write(b"&BP_\n" * 200_000)
        running.stdin.flush()
        deadline = time.monotonic() + 60
        while not any(path.stat().st_size > 10**6 for path in tmp_path.iterdir()):
            assert time.monotonic() < deadline
            time.sleep(0.02)
        running.send_signal(getattr(signal, name))
        running.stdin.close()  # the program that feeds a census gets the signal too
        assert running.wait(60) == 128 + getattr(signal, name)
        assert b"c.partial.csv" in running.stderr.read()
    assert os.listdir(tmp_path) == ["c.partial.csv"]
    rows = pd.read_csv(tmp_path / "c.partial.csv")
    assert len(rows) > 1000 and (rows["format_version"] == 1).all()


def test_a_census_that_fails_keeps_its_rows_and_those_of_an_earlier_try(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 100)
    (tmp_path / "c.partial.csv").write_text("earlier")
    assert cli("census - -r 2 -o c.csv", stdin="&BP_\n" * 50 + "&B\n").code == 1
    assert sorted(os.listdir()) == ["c.partial-2.csv", "c.partial.csv"]
    assert (len(pd.read_csv("c.partial-2.csv")), (tmp_path / "c.partial.csv").read_text()) == (40, "earlier")


def test_a_census_at_many_r_is_written_in_small_pieces_or_refused(cli, monkeypatch):
    job = shard.Job((1.1, 1.2, 1.3), "Bd", False)
    solved = shard.solve(job, (next(source.open_source(5)[0]), 1), None)
    pieces = list(census_rows.csv_pieces(solved, job, "1.0", header=True))
    assert max(map(len, pieces)) < 2**20 and len(pd.read_csv(io.BytesIO(b"".join(pieces)))) == 3 * 5048
    monkeypatch.setattr(memory, "available_memory", lambda: 50 << 20)
    ran = cli("census 5 -r 1.01:2:0.01 -o c.csv")
    assert (ran.code, os.listdir()) == (1, []) and "50 MiB is available" in ran.err


@pytest.mark.parametrize(
    "line",
    [
        "census net.csv -r 2 -o net.csv",
        "census net.csv -r 2 -o ./net.csv",
        "info net.svg --plot net.svg",
        "sweep star:3 net.svg -r 2 --plot net.svg",
        "exact star:3 --fitness-table net.svg --plot net.svg",
        "generate net.csv net.csv",
        "generate net.csv -o net.svg",
    ],
)
def test_no_output_replaces_an_input(cli, tmp_path, line):
    (tmp_path / "net.csv").write_text(ROOTED)
    os.link("net.csv", "net.svg")
    ran = cli(line)
    assert ran.code == 2 and "is the file being read" in ran.err
    assert (tmp_path / "net.csv").read_text() == (tmp_path / "net.svg").read_text() == ROOTED


def test_no_output_replaces_standard_input_or_another_output(cli, tmp_path):
    (path := tmp_path / "graphs.csv").write_text("&BP_\n")
    with path.open() as stream:
        ran = subprocess.run([*COMMAND, "census", "-", "-r", "2", "-o", path], stdin=stream, capture_output=True)
    assert (ran.returncode, path.read_text()) == (2, "&BP_\n")
    assert "two outputs" in cli("generate fan:3 fan.svg --format csv --plot fan.svg").err


@POSIX
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_disk_is_reported_with_the_file(cli):
    os.symlink("/dev/full", "map.png")
    assert "map.png: No space left" in cli("info fan:3 --plot map.png").err


@pytest.mark.parametrize("form", ["--json", "--csv"])
@pytest.mark.parametrize(
    "command",
    [
        *(f"{name} -r 2" for name in ("probability", "time", "compare", "sweep", "exact", "bounds")),
        *(f"{name} --by-node" for name in ("probability -r 2", "exact -r 2", "pmin", "weak-selection")),
        "time -r 2 --distribution",
        "time -r 2 --distribution --by-node",
        "simulate -r 2 --runs 10",
        "estimate -r 2 --epsilon 0.5",
        *("cooperation", "weak-selection", "pmin", "info"),
    ],
)
def test_a_saved_result_has_its_origin_and_no_folder(cli, tmp_path, command, form):
    (path := tmp_path / "net.csv").write_text(ROOTED)
    ran = cli(f"{command} {form} --largest-component", path)
    assert ran.code == 0 and tmp_path.name not in ran.out
    for part in ("net.csv", "edgelist", "largest_component: 2 of 3 nodes", mg.__version__):
        assert part in ran.out


def test_a_sweep_tells_files_apart_and_names_no_more_of_their_paths(cli, tmp_path):
    paths = [tmp_path / year / "net.csv" for year in ("2020", "2021")] + [tmp_path / "bad.csv"]
    for path, text in zip(paths, [ROOTED, ROOTED, "a,b,-1\n"], strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
    ran = cli("sweep -r 2 --json", *paths)
    assert ran.json["columns"]["graph"] == [os.path.join("2020", "net.csv"), os.path.join("2021", "net.csv"), "bad.csv"]
    assert tmp_path.name not in ran.out


def test_the_home_folder_is_never_what_tells_files_apart(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "ada"))
    paths = [str(tmp_path / folder / "net.csv") for folder in ("ada", "scratch")]
    assert FileNames(paths).name_of(paths[0]) == os.path.join("~", "net.csv")
    assert FileNames().name_of(os.path.join("..", "ada", "net.csv")) == "net.csv"


def test_a_sweep_has_a_row_for_each_table_and_rule(cli, tmp_path):
    for name, fitness in (("wet", 3), ("dry", 0.5)):
        (tmp_path / f"{name}.csv").write_text(f"node,mutant\n0,{fitness}\n1,1.2\n")
    line = "sweep star:5 --fitness-table wet.csv --fitness-table dry.csv --rule Bd --rule dB"
    rows = pd.read_csv(io.StringIO(cli(f"{line} --csv").out))
    assert rows[["rule", "fitness_table"]].to_numpy().tolist() == [
        [rule, table] for rule in ("Bd", "dB") for table in ("wet.csv", "dry.csv")
    ]
    truths = [
        mg.exact(mg.graphs.star(5), mg.Fitness({0: fitness, 1: 1.2}), rule=rule).fixation_probability
        for rule in ("Bd", "dB")
        for fitness in (3, 0.5)
    ]
    assert rows["fixation_probability"].tolist() == pytest.approx(truths)
    assert "dB    dry.csv" in cli(line).out


@pytest.mark.parametrize(
    "line",
    [
        "exact star:5 -r 2 --rule Bd --rule dB",
        "exact star:5 --fitness-table a.csv --fitness-table b.csv",
        "sweep star:5 -r 2 --clock steps --clock=changes",
        "census 3 -r 2 -o a.csv --output b.csv",
    ],
)
def test_elsewhere_a_repeated_option_is_refused(cli, line):
    ran = cli(line)
    assert ran.code == 2 and "was given 2 times" in ran.err


def test_a_mask_is_no_list_of_active_nodes(cli):
    ran = cli("exact star:4 -r 2 --active 1,0,0,1")
    assert ran.code == 2 and "not a mask" in ran.err


def test_nodes_with_fitness_1_are_not_active(cli, tmp_path):
    (tmp_path / "f.csv").write_text("node,mutant\n0,1.5\n1,1\n2,1\n3,1\n4,1\n")
    assert "active on 1 node," in cli("exact star:5 --fitness-table f.csv").out


def test_only_the_continuous_clock_counts_generations(cli):
    assert "A generation is" not in cli("time complete:50 -r 10").out
    assert "Times are in generations" in cli("time complete:50 -r 10 --clock continuous").out


def test_csv_escapes_text_and_never_a_number(cli):
    rooted = "from,to\na,b\nb,a\nb,-inf\n"
    row = pd.read_csv(io.StringIO(cli("probability - -r 1.5 --start=-inf --csv", stdin=rooted).out))
    assert (row["log_value"][0], row["start"][0]) == (-float("inf"), "'-inf")


def test_nodes_that_are_not_known_are_not_ranked(cli):
    mg.write_graph(jittered(bridged(20, 20, 1e-9, 1e-12)), "slow.csv")
    with limited(3e7):
        text = cli("probability slow.csv -r 1.2 --by-node --seed 1 --max-seconds 100").out
        rows = pd.read_csv(
            io.StringIO(cli("probability slow.csv -r 1.2 --by-node --seed 1 --max-seconds 100 --csv").out)
        )
    ranked, _, unknown = text.partition("highest first")[2].partition("too wide to rank")
    assert ("below" in ranked, unknown.count("below")) == (False, 20)
    assert rows["value"].isna().tolist() == [False] * 20 + [True] * 20


def test_a_file_name_cannot_steer_the_terminal(tmp_path):
    for call in (mg.read_census, lambda name: mg.read_graph(io.TextIOWrapper(Named(name)))):
        with pytest.raises(mg.MoranError) as caught:
            call("red\x1b[31m")
        assert "\x1b" not in str(caught.value) and r"red\x1b" in str(caught.value)
    with pytest.warns(mg.MoranWarning, match=r"red\\x1b"):
        mg.sweep({"red\x1b[31m": mg.graphs.star(3)}, 2, start=7)


class Named(io.BytesIO):
    def __init__(self, name):
        super().__init__(b"a,b,-1\n")
        self.name = name


def test_windows_gets_its_own_quotes_and_keys(cli, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert messages._quoted("from patch") == '"from patch"'
    monkeypatch.setattr("morangraph._cli.source.sys.stdin", Terminal(), raising=False)
    said = []
    monkeypatch.setattr("morangraph._cli.source.say", said.append)
    sys.modules["morangraph._cli.source"]._check_source("-")
    assert "Ctrl-Z" in said[0]


class Terminal:
    def isatty(self):
        return True


def test_redirected_output_is_readable_whatever_the_code_page():
    environment = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    ran = subprocess.run([*COMMAND, "pmin", "-"], input="δ 池\n池 δ\n".encode(), capture_output=True, env=environment)
    assert "node δ" in ran.stdout.decode()
    environment["PYTHONIOENCODING"] = "cp1252"
    assert b"\\u" not in subprocess.check_output([*COMMAND, "cooperation", "torus:4,4"], env=environment)
