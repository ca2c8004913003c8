"""What the comments at the top of a table declare."""

import re
from collections.abc import Container, Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..listing import repeated

_ONE_LINE = 1
_WRAPPED = 2
"""The versions of the list of nodes."""
#: MatrixMarket's reference reader holds 1,024 bytes of a line, and a character takes up to four.
_WRAP_AT = 240
_TOP_LINES = 1000
_NODE_LIST = re.compile(r"[#%] morangraph ([0-9]{1,9}) nodes: (.*)")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b[ \t]*(\w*)")
#: Such as "Undirected graph", "directed, weighted" or "undirected: false", but not a sentence that begins so.
_DIRECTION = re.compile(
    r"(un)?directed(?:\s*[:=]\s*(true|false|yes|no|1|0)\b|\s*(?:$|[,;.(]|graph|network|weighted|unweighted))", re.I
)
#: What our own files say where their labels would otherwise be in doubt.
AS_WRITTEN = "morangraph: labels as written"


@dataclass
class Declarations:
    """Facts that a file states about itself."""

    undirected: bool | None = None
    konect: str = ""
    """KONECT's kind of edge, such as "unweighted"."""
    n_rows: int | None = None
    adjacency_list: bool = False
    edge_list: bool = False
    """The rows are edges, and not those of a matrix."""
    headers: list[list[str]] = field(default_factory=list)
    """The cells of each other comment, any of which may be a header."""
    nodes: Sequence[Hashable] | None = None


def declarations(text: bytes) -> Declarations:
    """Read the comments before the first row: those of SNAP and KONECT, our list of nodes, and a header."""
    found = Declarations()
    version = 0
    pieces: list[str] = []
    for line in _top_comments(text):
        words = line.lstrip("#% \t")[:500]
        if node_list := _NODE_LIST.fullmatch(line):
            version = int(node_list[1])
            if version == _ONE_LINE:
                pieces.clear()
            pieces.append(node_list[2].removesuffix("\\"))
        elif konect := _KONECT.match(line):
            if konect[1] == "bip":
                raise GraphError(
                    "'% bip' declares a bipartite network, whose two columns use the same numbers for "
                    "different nodes. Give the two sides distinct labels and change it to '% sym'."
                )
            found.undirected = konect[1] == "sym"
            found.konect = konect[2]
            found.edge_list = True
        elif found.konect and re.fullmatch(r"\d{1,18} \d+ \d+", words):
            found.n_rows = int(words.split()[0])
        elif re.fullmatch(r"GMT \w{3} \w{3} [ \d]\d [\d:]{8} \d{4}", words):
            found.adjacency_list = True
        elif direction := _DIRECTION.match(words):
            is_denied = (direction[2] or "").casefold() in ("false", "no", "0")
            found.undirected = bool(direction[1]) != is_denied
        elif re.match(r"Nodes: \d+ Edges: \d+", words):
            found.edge_list = True
        else:
            found.headers.append(re.split(r"\s*[,;\t]\s*" if re.search("[,;\t]", words) else " +", words))
    found.nodes = _parse_nodes(version, "".join(pieces)) if pieces else None
    return found


def _top_comments(text: bytes) -> Iterator[str]:
    others = 0
    for match in re.finditer(rb"[^\n]+", text):
        line = match[0].strip(b" \t,;").decode()
        others += not _NODE_LIST.match(line)
        if others > _TOP_LINES or line[:1] not in "#%":
            return
        if line:
            yield line


def with_marked_rows_quoted(text: bytes, labels: Container[str] | None = None) -> bytes:
    """Make rows of the lines such as `#2,hub`, which would pass for comments. With `labels`, of only those."""

    def quoted(match: re.Match[bytes]) -> bytes:
        return b'"%s"' % match[0] if labels is None or match[0].decode() in labels else match[0]

    return re.sub(rb"(?m)^[#%][^\s,;\"#%]+(?=[ \t,;])", quoted, text)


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
