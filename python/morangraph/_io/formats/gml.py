"""GML. Nodes are named by their labels, or by their ids where they have none.

networkx refuses repeated edges, repeated labels and text that is not ASCII, all of which
published files have.

Keys are case-sensitive. A key such as `ID` stands in for `id` only where that is missing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..._support.text import shown
from ..listing import Listing
from ..options import Options
from ..records import Records, find

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,32});")
_DEEPEST = 100


@dataclass
class _Block:
    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list[_Block] = field(default_factory=list)

    def take(self, key: str, default: str | None = None) -> str:
        """Remove a value that is part of the structure, so that only attributes remain."""
        if (found := find(key, self.values)) is not None:
            return self.values.pop(found)
        if default is None:
            raise GraphError(f"line {self.line}: this {self.name} has no {key}.")
        return default


def read_gml(text: bytes, options: Options) -> Iterator[Listing]:
    """Read each graph. One that does not say `directed 1` is undirected."""
    for graph in _parse(text.decode()).blocks:
        if graph.name != "graph":
            continue
        directed = graph.take("directed", "0")
        if directed not in ("0", "1"):
            raise GraphError(f"'directed' must be 0 or 1, not {shown(directed)}.")
        records = Records(options, ("label", "name"))
        for block in graph.blocks:
            if block.name == "node":
                records.add_node(block.line, block.take("id"), block.values)
            elif block.name == "edge":
                # Gephi marks the direction of each edge in a mixed graph.
                flag = block.take("directed") if block.values.get("directed") in ("0", "1") else directed
                records.add_edge(block.line, block.take("source"), block.take("target"), block.values, flag == "0")
        yield records.listing()


def _parse(text: str) -> _Block:
    import html

    stack = [_Block("file", 1)]
    key = None
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        block = stack[-1]
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token in ("]", '"') or len(stack) > _DEEPEST:
            raise GraphError(f"line {line}: {shown(token)} is out of place in GML.")
        elif token == "[":
            block.blocks.append(_Block(key.casefold(), line))
            stack.append(block.blocks[-1])
            key = None
        else:
            if key in block.values and key in ("id", "source", "target", "weight", "directed"):
                raise GraphError(f"line {line}: this {block.name} has a second {key}.")
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            block.values[key] = value
            key = None
        line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise GraphError(f"the {shown(stack[-1].name)} of line {stack[-1].line} is cut short.")
    return stack[0]
