import socket

import morangraph as mg
import pytest
from distributed import LocalCluster
from morangraph._cli import scheduler


def test_a_cluster_gives_the_local_result(cli):
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        for line in ("simulate fan:3 -r 1,2 --runs 300", "estimate fan:3 -r 2 --epsilon 0.3"):
            there = cli(f"{line} --seed 1 --json --scheduler", cluster.scheduler_address)
            assert "2 workers" in there.err
            assert there.json == cli(f"{line} --seed 1 --json").json


def test_a_failed_cluster_names_all_that_need_the_package():
    with (
        LocalCluster(n_workers=0, protocol="tcp", host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster,
        pytest.raises(mg.MoranError, match="the scheduler and each worker"),
        scheduler.connect(cluster.scheduler_address),
    ):
        raise RuntimeError("Error during deserialization of the task graph")


def test_nothing_answers(cli, monkeypatch):
    monkeypatch.setattr(scheduler, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        ran = cli(f"simulate fan:3 -r 2 --scheduler tcp://127.0.0.1:{reserved.getsockname()[1]}")
    assert (ran.code, ran.out) == (1, "")
    assert ran.err.splitlines()[-1].startswith("error: no Dask scheduler answers")
