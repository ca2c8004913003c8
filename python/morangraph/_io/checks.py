"""The check of a graph that was read. What it finds must be settled before a question is asked about the graph."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from .._model.reading import Reading
from .._model.structure import Structure
from .._support.advice import Offer, offer
from .._support.text import shown
from .labels import doubtful_missing
from .listing import Listing, repeated
from .options import Options
from .refusals import SHOWN_ROWS, SKIP_MISSING, ambiguity
from .spelling import is_numeric

#: Sums may be off by this share, as they are when a table is rounded.
SUM_TOLERANCE = 0.005
_SEPARATOR = re.compile(r"[;,|]|(?<=\d) +(?=\d)")
_BOTH_WAYS = offer("if each edge runs both ways", directed=False)

_Doubt = tuple[str, tuple[Offer, ...]]


def checked(graph: Structure, listing: Listing, options: Options, clash: int | None) -> Reading:
    """The listing's reading, with what is in doubt. `clash` is a two-way row that has a second weight."""
    direction = _direction(graph, listing) if listing.reading.assumed else None
    labels = None if options.as_written or listing.as_written else next(_labels_and_rows(graph, listing, clash), None)

    def message(doubt: _Doubt | None) -> str | None:
        return doubt and ambiguity(doubt[0], *doubt[1], rows=listing.first_rows or _first_edges(listing))

    return replace(listing.reading, unclear_direction=message(direction), unclear_labels=message(labels))


def _direction(graph: Structure, listing: Listing) -> _Doubt | None:
    if listing.unknown_words and not graph.engine.is_symmetric():
        words, offers = listing.unknown_words
        return f"it is not clear from {words} which way the edges run.", (*offers, _BOTH_WAYS)
    if graph.engine.n_components == 1 or graph.n_edges == graph.engine.n_self_loops:
        return None
    sources, targets, _ = graph.arrays()
    low = np.minimum(sources, targets).astype(np.int64)
    if not np.diff(np.sort(low * graph.n_nodes + np.maximum(sources, targets))).all():
        return None  # some pair runs both ways
    problem = (
        "the input does not say whether the edges have a direction. No pair is listed both ways and not all nodes can "
        "reach each other, as in an undirected graph that lists each edge once."
    )
    return problem, (_BOTH_WAYS, offer("if each edge runs only as listed", directed=True))


def _labels_and_rows(graph: Structure, listing: Listing, clash: int | None) -> Iterator[_Doubt]:
    if not isinstance(graph.labels, range) and set(map(type, graph.labels)) == {str}:
        yield from _labels(graph, cast("Sequence[str]", graph.labels), listing)
    if listing.rows_add_up or listing.weights is None or not listing.reading.repeated:
        return
    if rows := _identical_rows(listing):
        problem = f"{' and '.join(map(listing.describe, rows))} are identical. If one is a mistake, delete it."
        yield problem, (offer("to add up the weights of such rows", as_written=True),)
    if clash is not None:
        problem = f"{listing.describe(clash)} is undirected, but its pair is also listed the other way round, "
        yield problem + "with other weights.", (offer("to add up the weights of such rows", as_written=True),)


def _labels(graph: Structure, labels: Sequence[str], listing: Listing) -> Iterator[_Doubt]:
    if missing := doubtful_missing(listing):
        problem = f"the label {shown(labels[missing[0]])} may mark a missing value."
        yield problem, (SKIP_MISSING, offer("if it is a node", as_written=True))
    # One long text is much quicker to work on than a million short ones.
    text = "\0".join(labels)
    loose = re.sub(r"\0(?:0+(?=\d))", "\0", "\0" + unicodedata.normalize("NFKC", text).casefold() + "\0")
    keys = loose.replace(".\0", "\0")[1:-1].split("\0")
    if (twin := repeated(keys)) is not None and len(keys) == len(labels):
        one, other, *_ = (label for label, key in zip(labels, keys, strict=True) if key == twin)
        problem = (
            f"the labels {shown(one)} and {shown(other)} are almost the same. If they are one node, spell it one way."
        )
        yield problem, (offer("if they are two nodes", as_written=True),)
    if any(sign in text for sign in ";,| "):
        known = set(labels)
        for label in filter(_SEPARATOR.search, labels):
            if known.issuperset(part.strip() for part in _SEPARATOR.split(label)):
                problem = f"the label {shown(label)} seems to list several nodes. If it does, give each its own row."
                yield problem, (offer("if it is one node", as_written=True),)
    if (node := _node_of_sums(graph)) is not None and not is_numeric(labels[node]):
        problem = (
            f"the weights of {shown(labels[node])} are the sums of those of the other nodes. "
            "If it is a total, delete its rows."
        )
        yield problem, (offer("if it is a node", as_written=True),)


def _node_of_sums(graph: Structure) -> int | None:
    """A node whose edge to each other node weighs as much as the rest of the edges into that one, or the reverse."""
    if not graph.weighted or graph.n_nodes < 3:
        return None
    *ends, weights = graph.arrays()
    weights /= weights.max()
    for near, far in (ends, ends[::-1]):
        node = int(np.bincount(near, weights).argmax())
        own = near == node
        # A node of totals has half of all the weight.
        if np.count_nonzero(own) < 2 or abs(weights[own].sum() / weights.sum() - 0.5) >= 2 * SUM_TOLERANCE:
            continue
        sums, parts = (np.bincount(far[rows], weights[rows], graph.n_nodes) for rows in (own, ~own))
        if np.bincount(far[~own]).max() > 1 and np.allclose(sums, parts, SUM_TOLERANCE, 0):
            return node
    return None


def _identical_rows(listing: Listing) -> tuple[int, int] | None:
    if listing.cells_of is None or listing.weights is None:
        return None
    columns = (listing.weights, listing.targets, listing.sources)
    order = np.lexsort(columns)
    alike = np.logical_and.reduce([np.diff(column[order]) == 0 for column in columns])
    seen: dict[tuple[str, ...], int] = {}
    for row in np.union1d(order[1:][alike], order[:-1][alike]).tolist():
        if (earlier := seen.setdefault(listing.cells_of(row), row)) != row:
            return earlier, row
    return None


def _first_edges(listing: Listing) -> Iterator[str]:
    for source, target in zip(listing.sources[:SHOWN_ROWS], listing.targets[:SHOWN_ROWS], strict=True):
        yield f"{listing.labels[source]} -> {listing.labels[target]}"
