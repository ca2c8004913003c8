"""The descriptions of the parameters and attributes that many public functions and results share.

In the docstring of a public function or class, a line such as `{seed}` is replaced by the entry of that name.
"""

import re

_SHARED = {
    "g": """\
g : Graph
    The graph. A graph of networkx, igraph or rustworkx is also accepted.""",
    "r": """\
r : float, Fitness or Game
    The fitness of a mutant, where a resident has fitness 1. It must be above 0. A `Fitness` gives each node its
    own fitnesses, and a `Game` makes them depend on the neighbours.""",
    "start": """\
start : str, node or collection of nodes, default "uniform"
    Where the mutants begin. ``"uniform"`` puts one mutant on a random node, and ``"temperature"`` on a node that is
    drawn by its chance of being replaced. A label, or a list or set of labels, puts a mutant on each one.""",
    "rule": """\
rule : str or dict, default "Bd"
    The update rule: ``"Bd"`` (Birth-death), ``"dB"`` (death-Birth), ``"death"``, ``"link"``, ``"pairwise"`` or
    ``"imitation"``. A dict such as ``{"Bd": 0.3, "dB": 0.7}`` draws one of the first two afresh at each step.""",
    "single_rule": """\
rule : str, default "Bd"
    The update rule: ``"Bd"`` (Birth-death), ``"dB"`` (death-Birth), ``"death"``, ``"link"``, ``"pairwise"`` or
    ``"imitation"``.""",
    "clock": """\
clock : {"steps", "changes", "continuous"}, default "steps"
    What a time counts: every step, only the steps that change a node's type, or generations of continuous time.""",
    "tolerance": """\
tolerance : float, default 0.01
    Work stops when half the width of the 95% interval is at most this share of the value.""",
    "absolute_tolerance": """\
absolute_tolerance : float, default 0.0
    Work also stops when half the width of the interval is at most this number. That saves time on values near 0.""",
    "max_seconds": """\
max_seconds : float, optional
    Work also stops after this many seconds. The result then has a wider interval and ``converged=False``, and a
    warning is given. Without a limit, a job that is not converging stops in the same way after about a minute.""",
    "seed": """\
seed : int, numpy.random.Generator or numpy.random.SeedSequence, optional
    The same seed gives the same result, on any number of threads or workers. By default a seed is drawn. The result
    keeps the seed that was used.""",
    "threads": """\
threads : int, optional
    The number of threads. By default every core is used, or one thread for each task of an executor.""",
    "progress": """\
progress : bool or callable, optional
    True shows a progress bar. A function is called as ``progress(done, total)``, and can stop the work by raising an
    exception.""",
    "executor": """\
executor : concurrent.futures.Executor or distributed.Client, optional
    Workers to share the sampling among, such as a process pool or a Dask cluster.""",
    "ax": """\
ax : matplotlib.axes.Axes, optional
    The axes to draw on. By default a new figure is made.""",
    "inputs": """\
graph : GraphSummary
    The size and origin of the graph.
r, start, rule
    The arguments of the call.""",
    "warnings": """\
warnings : tuple of str
    The text of each warning that the call gave.""",
    "version": """\
version : str or None
    The release of morangraph that computed the result. It is None for a pickle from release 0.3.0 or before.""",
}
_PLACE = re.compile(r"^( *)\{(\w+)\}$", re.MULTILINE)


def fill_in_shared_parameters(named: object) -> None:
    """Completes the docstring of a function or class."""

    def entry(place: re.Match[str]) -> str:
        indent, name = place.groups()
        return "\n".join(indent + line for line in _SHARED[name].splitlines())

    if named.__doc__:
        named.__doc__ = _PLACE.sub(entry, named.__doc__)
