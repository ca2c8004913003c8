import io
import re
import zipfile
from pathlib import Path

import morangraph as mg
import pytest
from morangraph._support.advice import message_of

INPUTS = Path(__file__).parent / "inputs"


def read(content, **options):
    return mg.read_graph(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def settled(call, *arguments, **options):
    """The graph, if a question can be asked about it."""
    graph = call(*arguments, **options)
    graph.to_networkx()
    return graph


def refusal(call, *arguments, **options):
    """The message that comes on reading, or else at the first question."""
    with pytest.raises(mg.GraphError) as caught:
        settled(call, *arguments, **options)
    return message_of(caught.value)


def offered(call, *arguments, **options):
    """The arguments on each line that the refusal offers, as Python reads them if they are copied."""
    _, _, lines = re.sub("Add (this|one of these):", "Add:", refusal(call, *arguments, **options)).partition("\nAdd:\n")
    return [eval(f"dict({line}\n)") for line in lines.splitlines()]


def outcome(call, *arguments, **options):
    """The graph, or else the offers."""
    try:
        return settled(call, *arguments, **options)
    except mg.GraphError:
        return offered(call, *arguments, **options)


def saved(save, *arguments, **options):
    stream = io.BytesIO()
    save(stream, *arguments, **options)
    return stream.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def edges(graph):
    return dict(zip(graph.edges, graph.weights.tolist(), strict=True))


def plain(*pairs):
    return {tuple(pair): 1 for pair in pairs}


def both_ways(weights):
    return weights | {(v, u): weight for (u, v), weight in weights.items()}
