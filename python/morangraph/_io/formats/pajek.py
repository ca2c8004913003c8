"""Pajek networks and projects. Nodes are named by their labels, or else by their numbers.

networkx loses edges when a file has several *Arcs and *Edges sections.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..._support.text import shown
from ..limits import check_declared_nodes
from ..listing import Listing
from ..options import Options
from ..records import Records

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix")
# In a project file these have a *Vertices line of their own, which starts no network.
_NODE_DATA = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_DRAWING_OPTION = re.compile(r"[cpwlsa]|ap|l[prca]|lphi|[hak][12]|fos|font")


@dataclass
class _Network:
    size: int
    records: Records
    names: dict[str, dict[str, str]] = field(default_factory=dict)
    entries: list[tuple[int, str]] = field(default_factory=list)
    """The entries of a *Matrix section so far, with their lines."""
    node_data: list[str] = field(default_factory=list)

    def node(self, line: int, word: str) -> str:
        if not (re.fullmatch("[0-9]{1,18}", word) and 1 <= int(word) <= self.size):
            raise GraphError(f"line {line}: {shown(word)} is not a vertex from 1 to {self.size}.")
        return str(int(word))

    def read(self, section: str, line: int, words: list[str]) -> None:
        if section == "*matrix":
            self.entries += [(line, word) for word in words]
            return
        if section != "*vertices" and re.fullmatch(r"\d+:", words[0]) and len(words) > 1:
            words = words[1:]  # The number of a relation.
        first = self.node(line, words[0])
        undirected = section.startswith("*edges")
        if section == "*vertices":
            if first in self.names:
                raise GraphError(f"line {line}: the vertex {first} is declared twice.")
            self.names[first] = {"label": words[1]} if len(words) > 1 else {}
        elif section.endswith("list"):
            for word in words[1:]:
                self.records.add_edge(line, first, self.node(line, word.removeprefix("-")), {}, undirected)
        elif len(words) < 2:
            raise GraphError(f"line {line}: the target is missing.")
        else:
            has_weight = len(words) > 2 and not _DRAWING_OPTION.fullmatch(words[2])
            weight = {"weight": words[2]} if has_weight and words[2][:1] not in ("%", "[") else {}
            self.records.add_edge(line, first, self.node(line, words[1]), weight, undirected)

    def end_section(self, section: str) -> None:
        if section != "*matrix":
            return
        if len(self.entries) != self.size**2:
            raise GraphError(
                f"*Matrix has {len(self.entries):,} entries, not {self.size} by {self.size}. The matrix of a two-mode "
                "network is not read; list its edges under *Edges."
            )
        for index, (line, entry) in enumerate(self.entries):
            if entry != "0":
                row, column = divmod(index, self.size)
                self.records.add_edge(line, str(row + 1), str(column + 1), {"weight": entry}, False)
        self.entries = []

    def listing(self) -> Listing:
        for key in map(str, range(1, self.size + 1)):
            self.records.add_node(0, key, self.names.get(key, {}))
        return self.records.listing().leaving("section", *self.node_data)


def read_pajek(text: bytes, options: Options) -> Iterator[Listing]:
    """Read each network, joining all of its sections of arcs and edges."""
    network = None
    section = ""
    n_declared = 0
    for number, line in enumerate(text.decode().split("\n"), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)]
        if not words or line.lstrip()[0] in "%#":
            continue
        if not words[0].startswith("*"):
            if network and section in ("*vertices", *_EDGE_SECTIONS):
                network.read(section, number, words)
            elif network and section not in _NODE_DATA:
                raise GraphError(f"line {number}: expected *Vertices, not {shown(line)}.")
            continue  # Any text may precede the first network.
        keyword = words[0].casefold().partition(":")[0]
        if keyword == "*vertices" and section in _NODE_DATA:
            continue
        if network:
            network.end_section(section)
            if keyword in _NODE_DATA:
                network.node_data.append(words[0])
        section = keyword
        if section == "*vertices":
            if network:
                yield network.listing()
            if len(words) < 2 or not re.fullmatch("[0-9]{1,18}", words[1]):
                raise GraphError(f"line {number}: *Vertices must give the number of nodes.")
            n_declared += int(words[1])
            check_declared_nodes(n_declared, len(text))
            network = _Network(int(words[1]), Records(options, ("label",)))
        elif section not in ("*network", *_NODE_DATA, *(_EDGE_SECTIONS if network else ())):
            raise GraphError(f"line {number}: {shown(words[0])} is unknown or precedes *Vertices.")
    if network is None:
        raise GraphError("a Pajek network starts with *Vertices, and this file has no such line.")
    network.end_section(section)
    yield network.listing()
