"""The names that headers give to the columns of an edge list."""

import re
from dataclasses import dataclass
from itertools import pairwise

from .._errors import GraphError
from .listing import shown

_END_NAMES = (
    "source:target src:dst src:dest src:tgt src:trg src:target source:destination source:dest "
    "source:sink from:to origin:destination origin:dest orig:dest sender:receiver "
    "sender:recipient tail:head start:end pre:post presynaptic:postsynaptic ego:alter "
    "parent:child citing:cited quelle:ziel von:nach origen:destino origem:destino source:cible"
)
_END_PAIRS = [pair.split(":") for pair in _END_NAMES.split()]
_AFFIX = "(?:node|vertex|id|name|label|index)"
_WEIGHT_NAMES = (
    ("weight", "weights", "edgeweight", "gewicht", "poids", "peso"),
    ("w", "value", "count", "strength", "flow"),
)
_OTHER_NAMES = re.compile(
    r"(?:edge)?(?:id|key|index|label|name|type|kind|layer)|time(?:stamp|set)?|unixts|ts|date|year"
)


@dataclass
class Columns:
    """Where an edge list keeps what."""

    source: int = 0
    target: int = 1
    weight: int | None = None
    """A column that is named as the weight."""
    type: int | None = None
    """Gephi's column of Directed and Undirected."""


def key(name: str) -> str:
    """Reduce a column's name to its letters and digits, without a unit in brackets."""
    return re.sub(r"\([^()]*\)|\[[^\[\]]*\]|[\W_]", "", name[:100].casefold())


def named_columns(names: list[str]) -> Columns | None:
    """Return the columns of a header that names both ends of an edge."""
    keys = [key(name) for name in names]
    bare = [re.sub(f"^{_AFFIX}+|{_AFFIX}+$", "", name) for name in keys]
    for spelling in (keys, bare):
        for source, target in _END_PAIRS:
            if source in spelling and target in spelling:
                return _columns_around(names, spelling.index(source), spelling.index(target))
    return None


def unnamed_columns(names: list[str]) -> Columns:
    """Return the columns of any other header: a pair such as node1 and node2, or else the first two."""
    keys = [key(name) for name in names]
    # pandas and R leave the heading of their row numbers empty.
    first = int(len(names) > 2 and not names[0])
    for index, (left, right) in enumerate(pairwise(keys[:4])):
        is_pair = left[:-1] == right[:-1] != "" and left[-1] + right[-1] in ("12", "ab")
        if is_pair and (index == first or is_other_name(names[index - 1]) or is_weight_name(names[index - 1])):
            return _columns_around(names, index, index + 1)
    columns = _columns_around(names, first, first + 1)
    for name in names[first : first + 2]:
        if is_weight_name(name) or (is_other_name(name) and len(names) > first + 2 and columns.weight != first + 2):
            raise GraphError(
                f"the header does not say which columns hold the ends of an edge, and {shown(name)} is unlikely "
                "to. Name them source and target."
            )
    return columns


def _columns_around(names: list[str], source: int, target: int) -> Columns:
    """Find the weight and the type among the other columns."""
    others = {key(name): index for index, name in reversed(list(enumerate(names))) if index not in (source, target)}
    sure, likely = _WEIGHT_NAMES
    weight = next((others[name] for name in sure + likely if name in others), None)
    return Columns(source, target, weight, others.get("type"))


def is_weight_name(name: str) -> bool:
    """Tell whether a cell is beyond doubt the heading of weights."""
    return key(name) in _WEIGHT_NAMES[0]


def is_other_name(name: str) -> bool:
    """Tell whether a heading says that its numbers are not weights."""
    return bool(_OTHER_NAMES.fullmatch(key(name)))
