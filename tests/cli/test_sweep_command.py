"""The sweep command, and what every command keeps when its work is cut short."""

import csv
import io
from pathlib import Path

import morangraph as mg
import pytest
from morangraph._batch.comparison import trials
from morangraph._batch.sweep import rows as sweep_rows
from morangraph._cli import progress
from morangraph._questions import probability

SPEC = "random_digraph:40,3,seed=1"


def rows(ran):
    return list(csv.DictReader(io.StringIO(ran.out)))


def test_json_is_the_result(cli):
    graphs = [mg.graphs.random_digraph(40, 3, seed=1), mg.graphs.star(5)]
    assert cli(f"sweep {SPEC} star:5 -r 0.5,2 --seed 1 --json").json == mg.sweep(graphs, [0.5, 2], seed=1).to_dict()


def test_the_table_says_what_is_only_bounded_and_why(cli):
    out = cli(f"sweep {SPEC} -r 0.5,2 --times --seed 1 --tolerance 0.04").out
    assert "below 0.00" in out and "too rare" in out and "the time command" in out
    assert "±4%, or to ±0.001 where" in out and "or to ±0.001 where" in cli(f"compare {SPEC} --tolerance 0.04").out


def test_a_file_of_many_graphs_has_one_that_is_refused(cli):
    Path("=many.g6").write_text("Bw\nCK\n@\nCF\n")
    ran = cli("sweep =many.g6 -r 1.1,2 --times --csv --plot many.png")
    found = rows(ran)
    assert [row["graph"] for row in found[::2]] == [f"'=many.g6:{number}" for number in (1, 2, 3, 4)]
    assert (
        [bool(row["reason"]) for row in found[::2]] == [not row["fixation_time"] for row in found[::2]] == [0, 1, 1, 0]
    )
    assert (ran.code, "--largest-component" in ran.err, Path("many.png").exists()) == (0, True, True)
    assert "use the sweep command" in cli("probability =many.g6 -r 2").err.lower()
    assert (cli("sweep - -r 2", stdin="CK\n").code, cli("sweep star:5 stra:6 -r 2")[:2]) == (1, (2, ""))


def test_a_census_of_large_graphs_points_to_sweep(cli):
    mg.write_graph(mg.graphs.star(40), "large.g6")
    assert "use the sweep command" in cli("census large.g6 -r 2").err


def test_rows_are_written_as_each_graph_finishes(cli, monkeypatch, capsys):
    written = []
    answer = sweep_rows.probability_of

    def spying(*given, **options):
        written.append(capsys.readouterr().out.count("\n"))
        return answer(*given, **options)

    monkeypatch.setattr(sweep_rows, "probability_of", spying)
    cli("sweep star:4 star:5 star:6 -r 1.1,2 --csv --threads 1")
    assert written == [0, 0, 3, 0, 2, 0]


@pytest.mark.parametrize(("failure", "code"), [(KeyboardInterrupt, 130), (mg.MoranError("the workers are gone"), 1)])
@pytest.mark.parametrize(
    ("command", "module"), [("probability", probability), ("compare", trials), ("sweep", sweep_rows)]
)
def test_what_is_finished_is_printed_and_drawn(cli, monkeypatch, command, module, failure, code):
    def failing(question, *more, **options):
        if question.r < 1:
            raise failure
        return answer(question, *more, **options)

    answer = probability.probability_of
    monkeypatch.setattr(module, "probability_of", failing)
    ran = cli(f"{command} star:6 -r 0.5,1.1,3,2 --csv --plot curve.png --threads 1")
    assert (ran.code, [row["r"] for row in rows(ran)], Path("curve.png").exists()) == (
        code,
        ["1.1", "3.0", "2.0"],
        True,
    )


def test_an_r_that_is_refused_does_not_stop_the_others(cli):
    ran = cli("exact star:5 -r 2,inf,0.5 --rule dB --csv")
    assert (ran.code, [row["r"] for row in rows(ran)]) == (2, ["2.0", "0.5"])


@pytest.mark.parametrize("command", ["probability", "time", "compare", "sweep"])
def test_a_table_keeps_the_record_of_its_file(cli, command):
    row = rows(cli(f"{command} - -r 2 --csv", stdin="a b\nb a\na b\n"))[0]
    assert "1 merged as repeated" in row["graph_reading"]


def test_no_value_or_ratio_is_printed_that_the_interval_does_not_support(cli):
    row = cli(f"compare {SPEC} -r 0.3 --absolute-tolerance 1e-3 --seed 1").out.splitlines()[4]
    assert row.count("below") == 2 and "undecided" in row
    assert "below 0.037" in cli(f"simulate {SPEC} -r 0.01 --runs 100 --seed 1").out


def test_compare_is_not_silent_for_long(cli, monkeypatch):
    monkeypatch.setattr(progress, "_TICK", 0.001)
    assert "note: comparing" in cli(f"compare {SPEC} -r 1.1").err


def test_the_picture_has_a_series_for_each_generator_and_each_set_of_files(cli):
    import matplotlib

    for n in (4, 6):
        mg.write_graph(mg.graphs.cycle(n), f"ring_{n}.csv")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert cli("sweep star:4 ring_4.csv star:6 ring_6.csv -r 2 --plot sizes.svg").code == 0
    picture = Path("sizes.svg").read_text()
    assert picture.count("star, r = 2") == picture.count("ring.csv, r = 2") == 1
