"""Progress: a bar on a terminal, and advice when a job is going to be long."""

import math
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .._model.graph import Graph
from .._support.progress import PATIENCE, Report, duration, reporter
from .messages import say

_WIDE_DECADES = 6


@contextmanager
def progress_bar(description: str, advice: str | None = None) -> Iterator[Report]:
    """The `progress` argument for a job. `advice` says how to make it shorter."""
    began = time.monotonic()
    with reporter(sys.stderr.isatty(), description) as draw:

        def report(done: int, total: int) -> None:
            nonlocal advice
            if draw:
                draw(done, total)
            spent = time.monotonic() - began
            if advice and spent > PATIENCE and spent * (total - done) > PATIENCE * done:
                left = f"another {duration(spent * (total - done) / done)} or more" if done else "long"
                say(f"note: {done / total:.1%} done after {spent:.0f} s, so this may take {left}. {advice}")
                advice = None

        yield report


def weight_caution(graph: Graph) -> str:
    """A sentence to follow advice, if some edges are so light that a run may wait very long for them."""
    weights = graph.weights if graph.weighted else None
    if weights is None or (decades := math.log10(weights.max()) - math.log10(weights.min())) < _WIDE_DECADES:
        return ""
    return f" The weights span {decades:.0f} decades, which can make runs very long; --unweighted ignores them."
