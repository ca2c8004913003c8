import pytest
from morangraph._model.columns import named_ends, named_weight


@pytest.mark.parametrize(
    ("header", "ends", "weight"),
    [
        ("Weight,Target,Source", (2, 1), 0),
        ("count,from,to,weight", (1, 2), 3),
        ("to_pop,from_pop,m", (1, 0), None),
        ("rate,geneTarget,geneSource", (2, 1), None),
        ("recipient,donor,weight", (1, 0), 2),
        ("source_id,source_name,target_name,target_id", (0, 3), None),
        ("from_lat,to_lat,from_site,to_site", (2, 3), None),
        ("u,v,valid_from,valid_to", None, None),
        ("from_pop,to_site", None, None),
        ("source_1,target_1", None, None),
    ],
)
def test_headings(header, ends, weight):
    assert named_ends(header.split(",")) == ends
    assert named_weight(header.split(",")) == weight
