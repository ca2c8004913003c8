"""The info command."""

import math
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np

from ..._asking import ask
from ..._graph import Graph, structure
from ..._questions.neutral import pmin
from ..._solving.exact import exact_work, size_of
from ..._support.advice import message_of
from ..._support.errors import ConvergenceError, GraphError, TooLargeError
from ..._support.warning import warn
from ..._theory import Classification, classify
from ..csv_rows import Row, flat
from ..decimals import from_log
from ..messages import spelt
from ..node_tables import Drawing
from ..output import Output
from ..pictures import draw_graph
from ..progress import progress_bar
from ..source import GraphArgument, Loading, check_rooted, root_size
from ..tables import table
from ..wording import weight_caution, words

_CLASSES = [field.name for field in fields(Classification) if field.type is bool]
#: The work of an exact solve that takes some seconds.
_QUICK = 1e10
_ASK = "use the probability, time and compare commands, which choose the method"
_SHOWN_EDGES = 4


def info(graph: GraphArgument, *, loading: Loading, output: Output, drawing: Drawing) -> None:
    """Describe a graph, and say which command suits it.

    --plot draws the graph.

    \b
    Examples:
      morangraph info network.csv --plot network.png
      morangraph info superstar:3,10,10 --json
    """
    plot_file = drawing.plot_file
    network = loading.graph(graph)
    drawing.prepare(network)
    facts = _facts(network)
    output.show(data=lambda: facts, rows=lambda: [flat(facts)], lines=lambda: _lines(network, facts))
    if plot_file:
        draw_graph(plot_file, network, **drawing.places)


def _facts(graph: Graph) -> dict[str, Any]:
    engine = structure(graph).engine
    facts: dict[str, Any] = {
        "graph": None,
        "n_self_loops": graph.n_self_loops,
        "n_components": engine.n_components,
        "n_sources": engine.n_sources,
        "largest_component": int(np.bincount(engine.components()).max()),
        "root_size": root_size(graph) if engine.n_sources == 1 else None,
        **dict.fromkeys(("pmin", "log_pmin", "merged_states", "exact_method", "exact_memory", "suits", "advice")),
        **classify(graph)._content(),
    }
    try:
        check_rooted(graph)
    except GraphError as error:
        return facts | {"advice": spelt(error)}
    try:
        with progress_bar("neutral probabilities") as bar:
            facts["log_pmin"] = pmin(graph, log=True, progress=bar)
        facts["pmin"] = math.exp(facts["log_pmin"])
    except (ConvergenceError, TooLargeError) as error:
        warn("pmin is not known: " + message_of(error))

    question = ask(graph, 1, "uniform", "Bd")
    size = size_of(question)
    states = int(size.merged_states) if size.merged_states < 2**53 else size.merged_states
    if exact_work(question) <= _QUICK:
        suits = "exact"
        advice = f"{_ASK}; the exact command is quick too, and needs {_memory(size.memory)}"
    elif size.fits:
        suits = "probability"
        advice = f"{_ASK}; the exact command can solve this graph too, but slowly, in {_memory(size.memory)}"
    else:
        suits = "probability"
        advice = f"{_ASK}; this graph is too large for the exact command"
    plan = {"merged_states": states, "exact_method": size.method, "exact_memory": size.memory}
    return facts | plan | {"suits": suits, "advice": advice}


def _memory(size: float) -> str:
    return (
        f"about {size / 2**30:,.1f} GiB of memory"
        if size > 2**30
        else f"about {math.ceil(size / 2**20):,} MiB of memory"
    )


def _first_edges(graph: Graph) -> str:
    sources, targets, weights = (array[:_SHOWN_EDGES].tolist() for array in structure(graph).arrays())
    edges = [
        f"{structure(graph).labels[u]} -> {structure(graph).labels[v]}" + (f" ({weight:g})" if graph.weighted else "")
        for u, v, weight in zip(sources, targets, weights, strict=True)
    ]
    return ", ".join(edges + (["..."] if graph.n_edges > _SHOWN_EDGES else [])) or "none"


def _lines(graph: Graph, facts: Row) -> Iterator[str]:
    components = f"{facts['n_components']:,}"
    if facts["n_components"] > 1:
        components += f", the largest with {facts['largest_component']:,} of the {graph.n_nodes:,} nodes"
    rows = [("size", structure(graph).description), ("first edges", _first_edges(graph)), ("components", components)]
    if facts["n_sources"] > 1:
        rows.append(("sources", f"{facts['n_sources']:,} components that no edge enters"))
    elif facts["n_components"] > 1:
        rows.append(
            ("root", f"a mutant can fix from only {facts['root_size']:,} of the nodes; see --largest-component")
        )
    for name in _CLASSES:
        broken = f", it fails at node {facts['unbalanced_node']}" if name == "balanced" else ""
        rows.append((words(name), "yes" if facts[name] else f"no{broken}"))
    if facts["log_pmin"] is not None:
        rows.append(("pmin", f"{from_log(facts['log_pmin'])}, the smallest fixation probability of a neutral mutant"))
    if (states := facts["merged_states"]) is not None:
        count = f"{states:,}" if isinstance(states, int) else f"{states:.3g}" if states < math.inf else "over 2^64"
        rows.append(("states to solve", f"{count}, or 2^{graph.n_nodes} without using symmetry"))
    yield from table(None, rows, "<")
    yield ""
    if graph.reading and graph.reading.doubt:
        yield from f"Resolve this before computing anything: {facts['advice']}".split("\n")
    else:
        yield f"Advice: {facts['advice']}." + (weight_caution(graph) if facts["suits"] == "probability" else "")
