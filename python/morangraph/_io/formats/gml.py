"""GML. Nodes are named by their labels, or by their ids where they have none.

networkx refuses repeated edges, repeated labels and text that is not ASCII, all of which
published files have.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..._support.errors import GraphError
from ..listing import NUMBER, WEIGHT_ATTRIBUTES, Listing, Records, shown

_TOKEN = re.compile(r'\n|#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#[0-9]{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,32});")
_DEEPEST = 100


@dataclass
class _Block:
    name: str
    line: int
    values: dict[str, str] = field(default_factory=dict)
    blocks: list[_Block] = field(default_factory=list)

    def required(self, key: str) -> str:
        if key not in self.values:
            raise GraphError(f"line {self.line}: this {self.name} has no {key}.")
        return self.values[key]


def read_gml(text: bytes, weighted: bool | None) -> Iterator[Listing]:
    """Read each graph. One that does not say `directed 1` is undirected."""
    for graph in _parse(text.decode()).blocks:
        if graph.name != "graph":
            continue
        directed = graph.values.get("directed", "0")
        if directed not in ("0", "1"):
            raise GraphError(f"'directed' must be 0 or 1, not {shown(directed)}.")
        records = Records(weighted)
        present = {key: value for block in graph.blocks if block.name == "edge" for key, value in block.values.items()}
        numeric = {key for key, value in present.items() if NUMBER.fullmatch(value)}
        records.numeric_attributes = numeric - {"source", "target", "directed"}
        weight_key = next((key for key in WEIGHT_ATTRIBUTES if key in present), "weight")
        for block in graph.blocks:
            if block.name == "node":
                name = block.values.get("label", block.values.get("name"))
                records.add_node(block.line, block.required("id"), name)
            elif block.name == "edge":
                ends = block.required("source"), block.required("target")
                # Gephi marks the direction of each edge in a mixed graph.
                undirected = block.values.get("directed", directed) == "0"
                records.add_edge(block.line, *ends, block.values.get(weight_key), undirected)
        yield records.listing()


def _parse(text: str) -> _Block:
    import html

    stack = [_Block("file", 1)]
    key = None
    line = 1
    for match in _TOKEN.finditer(text):
        token, block = match[0], stack[-1]
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token.casefold()
        elif key is None or token in ("]", '"') or len(stack) > _DEEPEST:
            raise GraphError(f"line {line}: {shown(token)} is out of place in GML.")
        elif token == "[":
            block.blocks.append(_Block(key, line))
            stack.append(block.blocks[-1])
            key = None
        else:
            if key in block.values and key in ("id", "source", "target", "weight", "directed"):
                raise GraphError(f"line {line}: this {block.name} has a second {key}.")
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            block.values[key], key = value, None
        line += token.count("\n")
    if key is not None or len(stack) > 1:
        raise GraphError(f"the {shown(stack[-1].name)} of line {stack[-1].line} is cut short.")
    return stack[0]
