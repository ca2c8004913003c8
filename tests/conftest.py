import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")
os.environ["MPLBACKEND"] = "Agg"


@pytest.fixture
def networks():
    """The folder of published networks, which are not ours to ship."""
    folder = Path(os.environ.get("MORANGRAPH_NETWORKS", Path(__file__).parents[1] / "networks"))
    if not folder.is_dir():
        pytest.skip("set MORANGRAPH_NETWORKS to the folder of published networks")
    return folder


@pytest.fixture
def little_patience(monkeypatch):
    """A job that is not converging then ends after a fifth of a second's work, and not after a minute's."""
    monkeypatch.setattr("morangraph._sampling.costs.PATIENCE", 2e8)
    monkeypatch.setattr("morangraph._sampling.costs.PATIENCE_PER_EDGE", 0)
