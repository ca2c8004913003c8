import io

import morangraph as mg
import numpy as np
import pandas as pd
from morangraph._batch.census import source


def test_extremes_and_rows_over_many_shards(cli, monkeypatch):
    monkeypatch.setattr(source, "SHARD_BYTES", 5000)
    summary = cli("census 5 -r 1.1,inf --json -o five.csv").json
    table = mg.census(5, [1.1, np.inf])
    written = pd.read_csv("five.csv", converters=dict.fromkeys(table.columns[-6:], lambda text: float(text or "nan")))
    pd.testing.assert_frame_equal(written[list(table)], table.to_pandas(), check_dtype=False, check_exact=True)
    assert (set(written.rule), set(written.format_version)) == ({"Bd"}, {1})
    assert (summary["n_graphs"], summary["classes"]["balanced"]) == (5048, 68)
    slowest = written.loc[written[written.r == 1.1].fixation_time.idxmax()]
    found = summary["extremes"][0]["fixation_time"]
    assert (found["max"], found["max_graph"]) == (slowest.fixation_time, slowest.digraph6)
    assert "extinction_time" not in summary["extremes"][1]


def test_a_pipe_into_a_folder(cli):
    ran = cli("census - -r 2 -o saved --csv", stdin=">A directg\n&BP_\n&B??\n")
    assert "1 strongly connected graphs, 1 others skipped" in ran.err
    assert (
        pd.read_csv(io.StringIO(ran.out)).digraph6.tolist() == mg.read_census("saved")["digraph6"].tolist() == ["&BP_"]
    )
    other = cli("census 3 -r 2 -o saved")
    assert (other.code, "different census" in other.err) == (1, True)


def test_a_failure_leaves_no_half_written_file(cli, tmp_path):
    ran = cli("census - -r 2 -o rows.csv", stdin="&BP_\n0 1\n")
    assert (ran.code, "line 2" in ran.err, list(tmp_path.iterdir())) == (1, True, [])
    assert "geng -c 7" in cli("census 7 -r 2").err
