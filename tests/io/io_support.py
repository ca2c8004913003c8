import io
import warnings
import zipfile
from pathlib import Path

import morangraph as mg

INPUTS = Path(__file__).parent / "inputs"


def read(content, **options):
    return mg.read_graph(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def heard(call, *arguments, **options):
    """The result or None, and every doubt and error that was voiced."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result, said = call(*arguments, **options), []
        except mg.GraphError as error:
            result, said = None, [str(error)]
    return result, [str(warning.message) for warning in caught if "repeated edge" not in str(warning.message)] + said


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
