import pytest
from morangraph._io.headings import named_ends, named_weights


@pytest.mark.parametrize(
    ("header", "ends", "weights"),
    [
        ("Weight,Target,Source", [(2, 1)], [0]),
        ("count,from,to,weight", [(1, 2)], [3]),
        ("to_pop,from_pop,m", [(1, 0)], []),
        ("rate,geneTarget,geneSource", [(2, 1)], []),
        ("recipient,donor,weight", [(1, 0)], [2]),
        ("source_id,source_name,target_name,target_id", [(0, 3)], []),
        ("from_lat,to_lat,from_site,to_site", [(2, 3)], []),
        ("from_pop,to_site", [], []),
    ],
)
def test_headings(header, ends, weights):
    assert named_ends(header.split(",")) == ends
    assert named_weights(header.split(",")) == weights
