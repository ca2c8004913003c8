"""The package's errors and its warning."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .public import public
from .text import printable


@public
class MoranError(Exception):
    """The base class of every error that is specific to morangraph.

    An invalid argument, such as a negative fitness, raises Python's own `ValueError` or `TypeError` instead.

    See Also
    --------
    GraphError : The graph or its file cannot be used.
    TooLargeError : The computation is too large.
    ConvergenceError : A method could not reach a reliable answer.

    Notes
    -----
    A traceback may name two more subclasses, which are not exported. ``FileTooLargeError`` is both a `GraphError` and a
    `TooLargeError`. ``FolderError``, which concerns the folder of a census, is both a `MoranError` and a `ValueError`.
    Catch them by those base classes.

    Examples
    --------
    >>> import morangraph as mg
    >>> try:
    ...     mg.exact(mg.graphs.random_digraph(100, 3, seed=1), 1.1)
    ... except mg.MoranError as error:
    ...     print(type(error).__name__)
    TooLargeError
    """

    def __str__(self) -> str:
        """A message may quote a file's name or content, which must not steer the terminal that shows it."""
        return "\n".join(map(printable, super().__str__().split("\n")))


@public
class GraphError(MoranError, ValueError):
    """A graph or its file is malformed or ambiguous, or the graph does not suit the computation.

    For example, there is no fixation probability on a graph that is not connected, because a run need never end there.
    This error is also a `ValueError`.

    See Also
    --------
    Graph.largest_component : Keeps the largest strongly connected component.
    MoranError : The base class.

    Examples
    --------
    >>> import morangraph as mg
    >>> islands = mg.Graph.from_edges([("a", "b"), ("b", "c"), ("x", "y")], directed=False)
    >>> try:
    ...     result = mg.fixation_probability(islands, 1.5)
    ... except mg.GraphError:
    ...     result = mg.fixation_probability(islands.largest_component(), 1.5)
    >>> result.graph.n_nodes
    3
    """


@public
class TooLargeError(MoranError):
    """A computation needs more memory, runs or time than is available or allowed.

    See Also
    --------
    MoranError : The base class.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.graphs.random_digraph(100, 3, seed=1)

    This graph has far too many sets of mutants to be solved exactly. `fixation_probability` would sample it instead.

    >>> mg.exact(g, 1.1)
    Traceback (most recent call last):
        ...
    morangraph.TooLargeError: ...memory...
    """


@public
class FileTooLargeError(GraphError, TooLargeError):
    """A file exceeds a size limit. Catch this error as a `GraphError` or as a `TooLargeError`."""


@public
class FolderError(MoranError, ValueError):
    """A folder does not hold the requested census. Catch this error as a `MoranError` or as a `ValueError`."""


@public
class ConvergenceError(MoranError):
    """A numerical method could not reach an answer of the required accuracy.

    Sampling that merely stops short of its tolerance does not raise this error. It gives a `MoranWarning` and a result
    with ``converged=False``.

    See Also
    --------
    MoranError : The base class.

    Examples
    --------
    >>> import morangraph as mg
    >>> g = mg.Graph.from_edges([("source", "sink")])

    A mutant on the sink almost never survives for 900 generations. The probability is too small to be represented, so
    the occupancy given survival cannot be computed.

    >>> mg.occupancy(g, 2, 900, start="sink", method="exact")
    Traceback (most recent call last):
        ...
    morangraph.ConvergenceError: ...
    """


@public
class MoranWarning(UserWarning):
    """A result was returned, but something about the result or its input needs attention.

    For example, sampling may have reached `max_seconds` before it reached the tolerance. This class is a `UserWarning`,
    so the filters of the `warnings` module apply to it. Many results also keep the text of their warnings, in the
    attribute ``warnings``.

    See Also
    --------
    MoranError : The base class of the errors.

    Examples
    --------
    >>> import morangraph as mg
    >>> import warnings

    A script can turn these warnings into errors. Here the fixation probability is too small for a float.

    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", mg.MoranWarning)
    ...     mg.exact(mg.graphs.complete(5), 1e-80)
    Traceback (most recent call last):
        ...
    morangraph.MoranWarning: ...1e-308...
    """


@contextmanager
def keeping(finished: Callable[[], object]) -> Iterator[None]:
    """Whatever ends the block early carries what was `finished` by then, as its attribute `partial`."""
    try:
        yield
    except (KeyboardInterrupt, Exception) as error:
        vars(error)["partial"] = finished()
        raise
