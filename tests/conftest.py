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
