"""The names that headers give to the columns of an edge list."""

from dataclasses import dataclass
from itertools import pairwise

from ..._model.columns import heads_row_numbers, is_other_name, is_weight_name, key, named_ends, named_weight
from ..._support.errors import GraphError
from ..listing import shown

TITLE_ROWS = 20
"""How far down a header may stand."""


@dataclass
class Columns:
    """Where an edge list keeps what."""

    source: int = 0
    target: int = 1
    weight: int | None = None
    """A column that is named as the weight."""
    type: int | None = None
    """Gephi's column of Directed and Undirected."""


def named_columns(names: list[str]) -> Columns | None:
    """Return the columns of a header that names both ends of an edge."""
    ends = named_ends(names)
    return None if ends is None else _columns_around(names, *ends)


def unnamed_columns(names: list[str]) -> Columns:
    """Return the columns of any other header: a pair such as node1 and node2, or else the first two."""
    keys = [key(name) for name in names]
    first = next(
        (index for index, name in enumerate(names[:-2]) if not heads_row_numbers(name)), max(len(names) - 2, 0)
    )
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


def counts_up(cells: list[str], starts: tuple[int, ...] = (0, 1)) -> bool:
    """Tell whether cells are 0, 1, 2, ... or 1, 2, 3, ..., as programs number rows and columns."""
    return bool(cells) and any(cells == [str(start + step) for step in range(len(cells))] for start in starts)


def _columns_around(names: list[str], source: int, target: int) -> Columns:
    """Find the weight and the type among the other columns."""
    others = ["" if index in (source, target) else key(name) for index, name in enumerate(names)]
    return Columns(source, target, named_weight(others), others.index("type") if "type" in others else None)
