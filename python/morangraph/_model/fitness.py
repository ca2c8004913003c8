"""A fitness for each node."""

import math
import numbers
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.advice import advice
from .._support.arguments import check_choice, check_fitness, check_real
from .._support.public import public
from .._support.results import Record, read_only
from .._support.text import shown
from .game import Game, description
from .labels import labelled_items, refuse_offset
from .structure import Structure

_Values: TypeAlias = float | dict[Hashable, float] | NDArray[np.float64]
#: A mapping with more entries than this is shown by its size.
_MOST_SHOWN = 4


@public
@dataclass(frozen=True, eq=False, repr=False, init=False)
class Fitness(Record):
    """Fitness that depends on the node, to be passed in place of r.

    The fitnesses of a mutant and of a resident can each be given in three ways:

    - One number, which holds on every node.
    - An array with a value for each node, in the order of `Graph.nodes`.
    - Values by node label, as a mapping, a pandas Series, an xarray or networkx's ``G.nodes(data=...)``. A node that is
      left out has fitness 1, or the default value of a ``defaultdict``.

    Parameters
    ----------
    mutant : float, array_like or mapping
        The fitness of a mutant on each node. Every value must be finite and above 0.
    resident : float, array_like or mapping, default 1.0
        The fitness of a resident on each node. Every value must be finite and above 0.
    extra : {"error", "ignore"}, default "error"
        Whether a label that is not a node of the graph is refused or ignored. Ignoring such labels is useful if the
        values cover a whole network, and only its largest component is used.

    Attributes
    ----------
    mutant, resident : float, numpy.ndarray or dict
        The values that were given. Values by label are stored as a dict.
    elsewhere : tuple of float
        The fitnesses of a mutant and of a resident on a node that is left out.
    extra : str
        The argument of the same name.

    Raises
    ------
    ValueError
        If a value is not finite and above 0, or a label is given twice. The labels and the length of an array are
        checked later, by the function that gets the graph.
    TypeError
        If a value is not a number.

    See Also
    --------
    Game : Fitness that depends on the types of the neighbours.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.star(5)

    This mutant has an advantage only on the leaves 1 and 2.

    >>> patchy = mg.Fitness({1: 1.5, 2: 1.5})
    >>> round(mg.fixation_probability(g, patchy).value, 3)
    0.259

    Its fixation probability lies between those of a neutral mutant and of a mutant with the advantage everywhere.

    >>> [round(mg.fixation_probability(g, r).value, 3) for r in (1, 1.5)]
    [0.2, 0.439]
    """

    mutant: _Values
    resident: _Values
    #: The fitness of a mutant and of a resident on a node that is left out.
    elsewhere: tuple[float, float] = field(metadata={"usual": (1.0, 1.0)})
    extra: str = field(metadata={"usual": "error"})
    _file: str

    def __init__(
        self,
        mutant: float | Mapping[Any, float] | ArrayLike,
        resident: float | Mapping[Any, float] | ArrayLike = 1.0,
        *,
        extra: str = "error",
    ) -> None:
        vars(self).update(
            mutant=_checked("mutant", mutant),
            resident=_checked("resident", resident),
            elsewhere=(_default_of("mutant", mutant), _default_of("resident", resident)),
            extra=check_choice("extra", extra, ("error", "ignore")),
            _file="",
        )

    def __repr__(self) -> str:
        def text(values: _Values) -> str:
            is_short = isinstance(values, float) or (isinstance(values, dict) and len(values) <= _MOST_SHOWN)
            return repr(values) if is_short or isinstance(values, float) else f"<{len(values):,} nodes>"

        return f"Fitness(mutant={text(self.mutant)}, resident={text(self.resident)})"


#: What stands for r.
FitnessLike: TypeAlias = float | Fitness | Game


def _checked(kind: str, given: Any) -> _Values:
    if (pairs := labelled_items(given)) is not None:
        values: dict[Hashable, float] = {}
        for label, value in pairs:
            if label in values:
                raise ValueError(f"the {kind}'s fitness names the node {shown(label)} twice")
            values[label] = _positive(f"the {kind}'s fitness on node {shown(label)}", value)
        return values
    if isinstance(given, str | bytes | set | frozenset):
        raise TypeError(f"the {kind}'s fitness must be a number, a mapping or an array, not a {type(given).__name__}")
    if not isinstance(given, Iterable) or getattr(given, "ndim", None) == 0:
        return _positive(f"the {kind}'s fitness", given.item() if isinstance(given, np.ndarray) else given)
    if np.ma.is_masked(given):
        node = int(np.ma.getmaskarray(np.asanyarray(given)).argmax())
        raise ValueError(f"the {kind}'s fitness is masked on the node at position {node}; give every node a value")
    items = given if hasattr(given, "shape") else list(given)
    if (array := np.asarray(items, dtype=None if hasattr(given, "shape") else object)).ndim != 1:
        raise ValueError(f"the {kind}'s fitness must have one number for each node, not the shape {array.shape}")
    is_numeric = array.dtype.kind in "iuf"
    for place in np.flatnonzero(~(np.isfinite(array) & (array > 0)))[:1] if is_numeric else range(len(array)):
        _positive(f"the {kind}'s fitness at position {place}", array[place : place + 1].tolist()[0])
    return read_only(array.astype(np.float64))


def _default_of(kind: str, given: object) -> float:
    if isinstance(given, defaultdict) and given.default_factory:
        return _positive(f"the {kind}'s default fitness", given.default_factory())
    return 1.0


def _positive(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {shown(value)}")
    if not 0 < (number := check_real(name, value)) < math.inf:
        raise ValueError(f"{name} must be finite and greater than 0, not {number!r}")
    return number


def check_r(r: object) -> FitnessLike:
    if isinstance(r, Iterable) and not isinstance(r, str | bytes):
        raise TypeError(
            f"r must be a number, not a {type(r).__name__}; "
            + advice("for several r use `sweep()`, and for a fitness on each node `Fitness(...)`")
        )
    return r if isinstance(r, Fitness | Game) else check_fitness(r)


def on_graph(r: FitnessLike, graph: Structure) -> FitnessLike:
    """The same fitness with no extra label and no default but 1, as a result keeps it."""
    if not isinstance(r, Fitness) or (r.extra == "error" and r.elsewhere == (1, 1)):
        return r

    def resolved(values: _Values, elsewhere: float) -> _Values:
        if not isinstance(values, dict):
            return values
        own = values
        if r.extra == "ignore":
            refuse_offset(list(values), [*graph.labels, *graph.removed])
            # If no label at all is a node, the labels are at fault, and are refused as usual.
            own = {label: value for label, value in values.items() if graph.index(label) is not None} or values
        return own if elsewhere == 1 else dict.fromkeys(graph.labels, elsewhere) | own

    return Fitness(resolved(r.mutant, r.elsewhere[0]), resolved(r.resident, r.elsewhere[1]))


def levels(graph: Structure, r: FitnessLike) -> NDArray[np.float64]:
    """The fitness of a resident and of a mutant, in a row for each node or in one row for all. A game starts from 1."""
    if isinstance(r, Game):
        return np.ones((1, 2))
    if not isinstance(r, Fitness):
        return np.array([[1.0, r]])
    columns = np.broadcast_arrays(_on_nodes(graph, "resident", r.resident), _on_nodes(graph, "mutant", r.mutant))
    pairs = np.stack(columns, axis=1)
    if not 0 < float(pairs[0, 1]) / float(pairs[0, 0]) < math.inf:
        raise ValueError("the ratio of the mutant's fitness to the resident's is beyond double precision")
    return pairs


def _on_nodes(graph: Structure, kind: str, values: _Values) -> NDArray[np.float64]:
    if isinstance(values, float):
        return np.array([values])
    if isinstance(values, np.ndarray):
        if len(values) != graph.n_nodes:
            raise ValueError(
                f"the {kind}'s fitness has {len(values):,} values, and the graph {graph.n_nodes:,} nodes; give one for "
                "each node in the order of g.nodes, or a mapping by label"
            )
        return values
    array = np.ones(graph.n_nodes)
    for label, value in values.items():
        if (index := graph.index(label)) is None:
            raise ValueError(
                f"the {kind}'s fitness names {shown(label)}, which is not a node of the graph; its labels include "
                + ", ".join(map(shown, graph.labels[:3]))
                + '. To leave out such labels, pass extra="ignore"'
            )
        array[index] = value
    return array


def level_of(r: FitnessLike) -> float:
    """The r to list or draw a result at. A `Fitness` has one if it gives mutants one r on some nodes, else NaN."""
    if isinstance(r, Game):
        return math.nan
    if not isinstance(r, Fitness):
        return r
    if isinstance(r.resident, float) and isinstance(r.mutant, float):
        return r.mutant / r.resident
    given = np.unique(list(r.mutant.values()) if isinstance(r.mutant, dict) else r.mutant)
    if isinstance(r.resident, float) and r.resident == r.elsewhere[0] == 1 and len(others := given[given != 1]) <= 1:
        return float(others[0]) if len(others) else 1.0
    return math.nan


def where_active(r: FitnessLike) -> str:
    """Such as "active on 3 nodes" or the settings of a game, or nothing for an r that holds everywhere."""
    if isinstance(r, Game):
        return description(r)
    if not isinstance(r, Fitness) or (isinstance(r.mutant, float) and isinstance(r.resident, float)):
        return ""
    if math.isnan(level_of(r)) or not isinstance(r.mutant, dict):
        return "fitness by node"
    # At r = 1 no node stands out, and those that were named are meant.
    count = sum(value != 1 for value in r.mutant.values()) or len(r.mutant)
    return f"active on {count:,} node{'' if count == 1 else 's'}"


def from_file(fitness: Fitness, name: str) -> Fitness:
    """The same fitness, marked with the name of the table that it was read from."""
    vars(fitness)["_file"] = name
    return fitness


def file_of(r: FitnessLike) -> str:
    """The name of the table that a fitness was read from, or nothing."""
    return vars(r)["_file"] if isinstance(r, Fitness) else ""
