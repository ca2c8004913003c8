"""Node labels, and their translation to indices."""

import sys
from collections.abc import Hashable, Iterable, Sequence
from itertools import chain
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from .._support.errors import GraphError

Labels: TypeAlias = range | tuple[Hashable, ...]
Endpoints: TypeAlias = Sequence[Hashable] | NDArray[Any]


def _plain(label: Any) -> Any:
    return label.item() if isinstance(label, np.generic) else label


def as_labels(nodes: Iterable[Hashable]) -> Labels:
    """Checked labels in their one stored form: a range if they are 0, 1, 2, ..., and otherwise a tuple."""
    if isinstance(nodes, range) and nodes == range(len(nodes)):
        return range(len(nodes))
    if isinstance(nodes, np.ndarray) and nodes.dtype.kind in "iu" and np.array_equal(nodes, np.arange(len(nodes))):
        return range(len(nodes))
    labels = tuple(nodes.tolist() if isinstance(nodes, np.ndarray) else nodes)
    if set(map(type, labels)) in ({int}, {str}) and len(set(labels)) == len(labels):
        return range(len(labels)) if labels == tuple(range(len(labels))) else labels
    labels = tuple(map(_plain, labels))
    if all(type(label) is int and label == index for index, label in enumerate(labels)):
        return range(len(labels))
    seen = set()
    for label in labels:
        try:
            repeated = label in seen
            seen.add(label)
        except TypeError:
            raise GraphError(f"a node label must be hashable, and {label!r} is not") from None
        if repeated:
            raise GraphError(f"the node {label!r} is listed twice; labels must be distinct")
        if isinstance(label, float) and label != label:
            raise GraphError("a node label is NaN, which usually marks a missing value; drop or name that node")
    return labels


def is_instance(value: object, module: str, name: str) -> bool:
    """An isinstance check that imports nothing: a caller who holds such a value has imported its module."""
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def labelled_items(values: Any) -> list[tuple[Hashable, Any]] | None:
    """The labels and values of anything that holds a value for each label. Values that go by position give None."""
    if is_instance(values, "xarray", "DataArray"):
        if not values.ndim or values.dims[0] not in values.coords:
            return None
        items = zip(values[values.dims[0]].values.tolist(), values.values.tolist(), strict=True)
    elif is_instance(values, "networkx.classes.reportviews", "NodeDataView"):
        items = values
    elif hasattr(values, "items") and not hasattr(values, "columns"):
        items = values.items()
    else:
        return None
    return [(_plain(label), value) for label, value in items]


def default_order(labels: Iterable[Hashable]) -> list[Any]:
    """The distinct labels: sorted if all are integers, and otherwise in order of first appearance."""
    try:
        distinct: list[Any] = list(dict.fromkeys(labels))
    except TypeError as error:
        raise GraphError(f"a node label must be hashable ({error})") from None
    return sorted(distinct) if all(isinstance(label, int | np.integer) for label in distinct) else distinct


def index_endpoints(
    sources: Endpoints, targets: Endpoints, nodes: Iterable[Hashable] | None = None
) -> tuple[Labels, NDArray[Any], NDArray[Any]]:
    """The labels in node order, and each edge's ends as indices into them."""
    if isinstance(sources, np.ndarray) and isinstance(targets, np.ndarray):
        if len(sources) and np.result_type(sources, targets).kind in "iu":
            found, ends = _index_integers(np.concatenate([sources, targets]))
            labels = as_labels(found if nodes is None else nodes)
            if nodes is not None:
                ends = _look_up(labels, found.tolist())[ends]
            return labels, ends[: len(sources)], ends[len(sources) :]
        sources = sources.tolist()
        targets = targets.tolist()
    if nodes is None:
        nodes = default_order(chain.from_iterable(zip(sources, targets, strict=True)))
    labels = as_labels(nodes)
    ends = _look_up(labels, chain(sources, targets))
    return labels, ends[: len(sources)], ends[len(sources) :]


def _index_integers(ends: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    if ends.min() < 0 or ends.max() > 4 * len(ends):
        return np.unique(ends, return_inverse=True)
    used = np.zeros(int(ends.max()) + 1, dtype=bool)
    used[ends] = True
    return np.flatnonzero(used), (np.cumsum(used, dtype=np.int32) - 1)[ends]


def _look_up(labels: Labels, ends: Iterable[Hashable]) -> NDArray[Any]:
    indices = {label: index for index, label in enumerate(labels)}
    try:
        return np.fromiter(map(indices.__getitem__, ends), dtype=np.uint32)
    except KeyError as error:
        raise GraphError(f"an edge names the node {error.args[0]!r}, which is not among `nodes`") from None
    except TypeError as error:
        raise GraphError(f"a node label must be hashable ({error})") from None


def refuse_offset(given: Sequence[Hashable], labels: Sequence[Hashable]) -> None:
    """Refuse values by node that count the nodes from 1 where the graph counts from 0, or the reverse."""
    if not all(type(label) is int for label in chain(given, labels)) or not given:
        return
    own = set(cast("Sequence[int]", labels))
    theirs = set(cast("Sequence[int]", given))
    for offset in (1, -1):
        if {min(own), min(theirs)} == {0, 1} and not theirs <= own and {label - offset for label in theirs} <= own:
            raise GraphError(
                f"the values count the nodes from {min(theirs)}, but the graph counts them from {min(own)}. "
                "Renumber one of the two, or every value would be off by one node."
            )
