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
    ``"imitation"``. A dict such as ``{"Bd": 0.3, "dB": 0.7}`` picks one of these two at random in each step.
    No other rules can be mixed.""",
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
    "goal": """\
tolerance, max_seconds, seed
    The arguments of the call. If no seed was given, `seed` is the one that was drawn.""",
    "node_labels": """\
nodes : tuple or None
    The labels of the nodes, in the order of the arrays. It is None in a result from release 0.3.0 or before.""",
    "never_ends": """\
GraphError
    If the graph has several source components, so that a run need never end; or if it was read from an input whose
    direction or labels are still in doubt.""",
    "not_converged": """\
MoranWarning
    If the work ends before the tolerance is reached. The warning says what is known, and what to try.""",
    "generations": """\
generations : float or array_like
    One time, or several in increasing order. A generation is one unit of continuous time.""",
    "horizon_tolerance": """\
tolerance : float, default 0.01
    Work stops when, at every time, half the width of the 95% interval is at most this share of the value. With the
    method ``"ancestral"`` the same must hold for the best starting node.""",
    "horizon_method": """\
method : {"auto", "exact", "ancestral", "sliced", "runs"}, default "auto"
    By default the fastest method is chosen. ``"ancestral"`` needs mutants to be at least as fit as residents on
    every node.
by_node : bool, optional
    By default the result has a value for each starting node, unless that would make a long job far longer. True
    keeps to the method ``"ancestral"`` wherever it applies, and False leaves those values out.""",
    "neutral_options": """\
log : bool, default False
    Return natural logarithms, which are right even where a probability is below 1e-308.
method : {"auto", "gauss-seidel", "elimination"}, default "auto"
    The solver. By default each is tried where it suits the graph.""",
    "solver_seconds": """\
max_seconds : float, optional
    A limit on the time. There is no partial answer, so reaching the limit raises `TooLargeError`.""",
    "reading_options": """\
format : str, optional
    By default the content decides. Otherwise one of ``"edgelist"``, ``"edgelist-header"``,
    ``"edgelist-noheader"``, ``"csv"``, ``"tsv"``, ``"spaces"``, ``"matrix"``, ``"matrix-header"``,
    ``"matrix-noheader"``, ``"adjlist"``, ``"neighbours"``, ``"neighbours-0"``, ``"neighbours-1"``, ``"sif"``,
    ``"graphml"``, ``"gml"``, ``"gexf"``, ``"json"``, ``"matrixmarket"``, ``"pajek"``, ``"graph6"``, ``"sparse6"``,
    ``"digraph6"``, ``"directg"``, ``"npy"``, ``"npz"``, ``"mat"`` or ``"xlsx"``.
directed : bool, optional
    By default edges run from source to target and from row to column, unless the file declares otherwise. False
    makes every edge run both ways, and True takes the edges as listed.
weighted : bool, optional
    By default weights are used where the file has them. False ignores them, and True demands them.
transpose : bool, default False
    Reverse every edge. For a matrix, this says that its columns are the sources.
source, target : str or int, optional
    The columns of a table that hold the ends of each edge, as a heading or as a position from 0.
weight : str or int, optional
    The column of the weights. In GraphML, GML, GEXF and JSON it is the edge attribute, and in a ``.mat`` or
    ``.npz`` file it is the name of the matrix.
labels : str, optional
    The node attribute that names the nodes in GraphML, GML, GEXF and JSON.
sheet : str, optional
    The name of the sheet to read in a workbook.
keep_zeros : bool, default False
    Ignore the weights, and take a row that holds 0 for an edge like any other.
encoding : str, optional
    The encoding of the text, such as ``"shift_jis"``. UTF-8, Windows-1252 and text with a byte-order mark need none.
missing : {"error", "skip"}, default "error"
    Whether a row that lacks an end or a weight is refused, or is read as no edge.
as_written : bool, default False
    Take labels, rows and decimal points exactly as they stand. Nothing is then repaired or doubted.""",
    "places": """\
positions : array_like, mapping or pandas.DataFrame, optional
    An (x, y) for each node, in the order of ``g.nodes`` or by label. By default a layout is computed.
geographic : bool, optional
    Whether x is a longitude and y a latitude, in degrees. The drawing is then a map, with axes. By default it is a
    map if `positions` is a data frame with columns of those names.""",
    "drawn_on": """\
matplotlib.axes.Axes
    The axes that were drawn on.""",
    "bad_size": """\
ValueError
    If a size is too small for this family.
TooLargeError
    If the graph would not fit in memory.""",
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
