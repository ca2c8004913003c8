"""What the comments at the top of a table declare."""

import re
from collections.abc import Hashable, Sequence, Set
from dataclasses import dataclass

from ..._model.columns import named_ends
from ..._support.errors import GraphError
from ..listing import repeated

_ONE_LINE, _WRAPPED = 1, 2
"""The versions of the list of nodes."""
#: MatrixMarket's reference reader holds 1,024 bytes of a line, and a character takes up to four.
_WRAP_AT = 240
_TOP_LINES = 1000
_NODE_LIST = re.compile(r"[#%] morangraph ([0-9]{1,9}) nodes: (.*)")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b[ \t]*(\w*)")


@dataclass
class Declarations:
    """Facts that a file states about itself."""

    undirected: bool = False
    konect: str = ""
    """KONECT's kind of edge, such as "unweighted"."""
    adjacency_list: bool = False
    has_attributes: bool = False
    """The rows ended in the dictionaries of networkx."""
    edge_list: bool = False
    """The rows are edges, and not those of a matrix."""
    columns: list[str] | None = None
    """A header that is itself a comment."""
    nodes: Sequence[Hashable] | None = None


def declarations(text: bytes, headings: Set[str] = frozenset()) -> Declarations:
    """Read the comments before the first row: those of SNAP and KONECT, our list of nodes, and a header."""
    found = Declarations()
    version, pieces = 0, list[str]()
    for count, match in enumerate(re.finditer(rb"[^\n]+", text)):
        if count - len(pieces) >= _TOP_LINES:
            break
        line = match[0].strip(b" \t,;").decode()
        if not line:
            continue
        if line[0] not in "#%":
            break
        words = line.lstrip("#% \t")[:500]
        if node_list := _NODE_LIST.fullmatch(line):
            version = int(node_list[1])
            if version == _ONE_LINE:
                pieces.clear()
            pieces.append(node_list[2].removesuffix("\\"))
        elif konect := _KONECT.match(line):
            if konect[1] == "bip":
                raise GraphError(
                    "'% bip' declares a bipartite network, whose two columns number different "
                    "nodes alike. Give the two sides distinct labels and change it to '% sym'."
                )
            found.undirected = konect[1] == "sym"
            found.konect = konect[2]
            found.edge_list = True
        elif re.fullmatch(r"GMT \w{3} \w{3} [ \d]\d [\d:]{8} \d{4}", words):
            found.adjacency_list = True
        elif re.match(r"undirected\b", words, re.I):
            found.undirected = True
        elif re.match(r"Nodes: \d+ Edges: \d+", words):
            found.edge_list = True
        else:
            names = re.split(r"\s*[,;\t]\s*" if re.search("[,;\t]", words) else " +", words)
            # Prose such as "edges from here to there" names both ends too, but not side by side.
            if named_ends(names) in ((0, 1), (1, 0)) or (headings and headings <= set(names)):
                found.columns = names
    found.nodes = _parse_nodes(version, "".join(pieces)) if pieces else None
    return found


def node_list_comment(mark: str, nodes: Sequence[Hashable], *, wrap: bool = False) -> str:
    """Return a comment that keeps the order of nodes, and those that have no edge."""
    import json

    listed = json.dumps(list(nodes), ensure_ascii=False)
    # A spreadsheet starts a cell after a comma or semicolon, and would run "=..." as a formula.
    listed = re.sub(r'"(?:[^"\\]|\\.)*"', lambda label: _escape_separators(label[0]), listed)
    if not wrap or len(listed) <= _WRAP_AT:
        return f"{mark} morangraph {_ONE_LINE} nodes: {listed}\n"
    pieces = (listed[start : start + _WRAP_AT] for start in range(0, len(listed), _WRAP_AT))
    return "\\\n".join(f"{mark} morangraph {_WRAPPED} nodes: {piece}" for piece in pieces) + "\n"


def _escape_separators(label: str) -> str:
    return label.replace(",", r"\u002c").replace(";", r"\u003b")


def _parse_nodes(version: int, listed: str) -> Sequence[Hashable]:
    import json

    if version not in (_ONE_LINE, _WRAPPED):
        raise GraphError(f"its list of nodes has format version {version}. Upgrade morangraph.")
    try:
        nodes = json.loads(listed)
    except (ValueError, RecursionError):
        nodes = None
    if (
        not isinstance(nodes, list)
        or not all(type(node) in (int, str) for node in nodes)
        or repeated([str(node) for node in nodes]) is not None
    ):
        raise GraphError("the comment that lists the nodes is damaged. Delete it.")
    return nodes
