"""Chooses the columns of a table of edges, for files and data frames alike, and checks the choice.

The caller's word is final. Otherwise the headings or the order give a guess, which one fact tests: the two ends of
edges draw on the same labels, and no other column does.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, dropwhile

import numpy as np

from .._support.advice import Message, Offer, offer, passing
from .._support.errors import GraphError, warn
from .columns import cannot_be_weight, heads_row_numbers, is_other_name, is_weight_name, key, named_ends, named_weight
from .doubts import IF_RIGHT
from .edges import Edges
from .spelling import NUMBER, counts_up, is_numeric, is_quantity, shown
from .table import Columns, TableView, Wanted

_Ends = tuple[int, int]
#: Only so many columns are searched for labels.
_SEARCHED = 10
_HARDLY_ANY = 0.01


def choose(table: TableView, wanted: Wanted, *other_readings: Offer, may_move: bool = True) -> tuple[Columns, bool]:
    """Return the columns, and whether their graph has yet to pass `check`."""
    given = {role: table.position(role, column) for role, column in wanted.columns().items()}
    if len(set(given.values())) < len(given):
        raise GraphError("one column cannot have two roles, as in " + Message(table.offer("", **given).arguments) + ".")
    weight = given.get("weight")
    if wanted.has_ends:
        ends, rival = _given_ends(table, given), None
    else:
        ends = _first_guess(table, weight)
        rival = _rival(table, ends, weight)
    if rival:
        moves = may_move and not named_ends(table.headings) and _is_refuted(table, ends, rival)
        ends, other = (rival, ends) if moves else (ends, rival)
        stems = {
            re.sub(f"(?<=.)[{last}]$", "", key(table.heading(end)))
            for end, last in zip(ends, ("1a", "2b"), strict=True)
        }
        if not (moves and table.headings and len(stems) == 1):  # Headings such as id1 and id2 confirm the move.
            warn(
                f"{_both(table, ends)} were read as source and target, {'since' if moves else 'but'} "
                f"{_both(table, other)} share {'fewer' if moves else 'more'} labels."
                + passing(_offer(table, ends, IF_RIGHT), _offer(table, other), *other_readings)
            )
    keys = ["" if index in ends else key(name) for index, name in enumerate(table.headings)]
    if weight is None:
        weight = _weight(table, ends, named_weight(keys), wanted.weighted)
    has_type = "type" in keys and any(
        kind.casefold() in ("directed", "undirected") for kind in table.distinct(keys.index("type"))
    )
    return Columns(*ends, weight, keys.index("type") if has_type else None), not (wanted.has_ends or rival)


def _given_ends(table: TableView, given: dict[str, int]) -> _Ends:
    """One end is enough where the guess holds it too."""
    told = {given[role] for role in ("source", "target") if role in given}
    rest = set() if len(told) == 2 else set(_first_guess(table, given.get("weight"))) - told
    if len(rest) > 1:
        raise GraphError("the other end of the edges is not clear. Give both the source and the target.")
    other = min(rest, default=0)
    return given.get("source", other), given.get("target", other)


def _candidates(table: TableView, weight: int | None) -> list[int]:
    """The columns that may hold labels: neither the weights nor a program's row numbers."""
    if weight is None and (weight := named_weight(table.headings)) in (0, 1):
        weight = weight if is_weight_name(table.heading(weight)) else None
    numbered = {index for index, name in enumerate(table.headings[:-2]) if heads_row_numbers(name)}
    return [index for index in range(min(table.width, _SEARCHED)) if index != weight and index not in numbered]


def _first_guess(table: TableView, weight: int | None) -> _Ends:
    if (named := named_ends(table.headings)) and weight not in named:
        return named
    columns = _candidates(table, weight)
    if len(columns) < 2:
        raise GraphError(f"an edge needs a source and a target, but the columns are {shown(list(table.headings))}.")
    rest = list(dropwhile(lambda index: is_other_name(table.heading(index)), columns))
    follow = len(rest) > 1 and rest[1] == rest[0] + 1 and not _has_fractions(table, rest[1])
    source, target, *_ = rest if follow else columns
    return source, target


def overlap(one: Iterable[str], other: Iterable[str]) -> float:
    """The share of the labels in either column that are in both."""
    first, second = set(one) - {""}, set(other) - {""}
    return len(first & second) / max(len(first | second), 1)


def _loops(table: TableView, pair: _Ends) -> float:
    """The share of rows with the same cell in both columns."""
    return sum(map(str.__eq__, *map(table.sample, pair))) / max(len(table.sample(pair[0])), 1)


def _is_text(table: TableView, column: int) -> bool:
    return not any(map(is_quantity, table.sample(column)))


def _is_whole(table: TableView, column: int) -> bool:
    return all(NUMBER.fullmatch(cell) and float(cell).is_integer() for cell in table.sample(column))


def _has_fractions(table: TableView, column: int) -> bool:
    return all(map(NUMBER.fullmatch, table.sample(column))) and not _is_whole(table, column)


def _could_be_labels(table: TableView, column: int) -> bool:
    """Fractions, dates and the numbers of the rows are not labels."""
    cells = table.sample(column)
    if _is_whole(table, column):
        return not (len(cells) > 4 and counts_up(cells[:100]))
    return all(cells) and _is_text(table, column)


def _rival(table: TableView, ends: _Ends, weight: int | None) -> _Ends | None:
    """Find two columns that share clearly more labels than the guess does."""
    columns = _candidates(table, weight)
    if len(columns) < 3:
        return None
    own = overlap(*map(table.sample, ends))
    pairs = combinations([index for index in columns if _could_be_labels(table, index)], 2)
    for pair in sorted(pairs, key=lambda pair: pair[1] - pair[0]):
        # Small integers coincide by chance, and so do two properties of the ends, such as their classes.
        least = max(1.2 * own, _HARDLY_ANY if _is_text(table, pair[0]) else 0.25)
        if overlap(*map(table.sample, pair)) >= least and _loops(table, pair) <= 0.05:
            is_close = set(pair) & set(ends) and not named_ends(table.headings)
            bar = overlap(*map(table.distinct, pair)) / 1.2 if is_close else _HARDLY_ANY
            if overlap(*map(table.distinct, ends)) < bar:
                return pair
    return None


def _is_refuted(table: TableView, ends: _Ends, rival: _Ends) -> bool:
    """Tell whether the guess must give way. A star or a bipartite graph has ends that share no label, too."""
    displaced = set(ends) - set(rival)
    if len(displaced) > 1 or _loops(table, rival):
        return False
    own, odd = overlap(*map(table.distinct, ends)), displaced.pop()
    if not all(_is_whole(table, column) for column in (odd, *rival)):
        return own < _HARDLY_ANY
    # Integer weights look like labels, so the odd column must lead, and run far beyond them as times do.
    reach, *labels = (max(map(float, table.sample(column))) for column in (odd, *rival))
    return odd < rival[0] and reach > 3 * max(labels) and own < 1 / 3


def _weight(table: TableView, ends: _Ends, named: int | None, weighted: bool | None) -> int | None:
    """Take the column that is named as the weight, or else numbers beside the ends that no heading rules out."""

    def may_weigh(column: int) -> bool:
        return column not in ends and not (table.heading(column) and cannot_be_weight(table.heading(column)))

    def holds_weights(column: int) -> bool:
        test = bool if is_weight_name(table.heading(column)) else is_quantity
        return column < table.width and (any(map(test, table.sample(column))) or any(map(test, table.distinct(column))))

    after = max(ends) + 1
    numeric = [i for i, name in enumerate(table.headings) if name and may_weigh(i) and is_numeric(table.first(i))]
    beside = filter(may_weigh, range(after if table.headings else min(ends), after + 1))
    choices = [*(beside if named is None else [named]), *([*numeric, after] if weighted else [])]
    column = next(filter(holds_weights, choices), None)
    unused = next((index for index in numeric if index != column), None)
    if unused is not None and weighted is not False and (column is None or column != named):
        if column is None:
            doubt = f"the {table.name(unused)} holds numbers, but was not read as weights"
            other = offer(weighted=False)
        else:
            doubt = f"the {table.name(column)} was read as weights, though the {table.name(unused)} holds numbers too"
            other = table.offer(weight=column)
        warn(f"{doubt}." + passing(table.offer(weight=unused), other))
    return column


def check(table: TableView, columns: Columns, wanted: Wanted, edges: Edges, *other_readings: Offer) -> None:
    """Speak up if the edges show that the guessed columns are not the ends, or not all of them."""
    ends = columns.source, columns.target
    spare = _candidates(table, None if wanted.weight is None else columns.weight)
    kinds = {_is_text(table, end) for end in ends}
    spare = [i for i in spare if i not in ends and _could_be_labels(table, i) and _is_text(table, i) in kinds]
    joined = [cell for cell in {*table.sample(ends[0]), *table.sample(ends[1])} if re.search("[;,|]", cell)]
    # Weights and classes take few values, and now and then one that is an end of the same row.
    varied = max(len(set(table.sample(ends[1]))) / 2, 2 if True in kinds else 4)
    suspects = [
        i for i in spare if len(set(table.sample(i))) > varied and not any(_loops(table, (i, end)) for end in ends)
    ]
    labels = set(map(str, edges.labels)) if suspects or joined else set()
    full = next((i for i in suspects if np.mean([cell in labels for cell in table.sample(i)]) > 0.6), None)
    several = min((cell for cell in joined if len(labels & set(re.split(" *[;,|] *", cell))) > 1), default=None)
    if full is not None:
        doubt = f"{table.name(full)} is full of node labels too"
    elif several:
        doubt = f"{shown(several)} seems to list several nodes. If it does, give each its own row"
    elif spare and table.n_rows > 2 and _shared(edges) < _HARDLY_ANY:
        doubt = "they share hardly any label"
    else:
        return
    warn(
        f"{_both(table, ends)} were read as source and target, but {doubt}."
        + passing(_offer(table, ends, IF_RIGHT), *other_readings * (full is not None))
        + " Otherwise name other columns."
    )


def _shared(edges: Edges) -> float:
    """The share of the nodes that are both a source and a target."""
    is_source, is_target = np.zeros((2, len(edges.labels)), dtype=bool)
    is_source[edges.sources] = is_target[edges.targets] = True
    return float(np.mean(is_source & is_target))


def _both(table: TableView, ends: _Ends) -> str:
    return " and ".join(f"{table.name(end)} ({shown(table.first(end))}, ...)" for end in ends)


def _offer(table: TableView, ends: _Ends, condition: str = "") -> Offer:
    return table.offer(condition, source=ends[0], target=ends[1])


def two_way_kinds(kinds: Sequence[str], default: bool, place: Callable[[int], str]) -> list[bool]:
    """Translate the different cells of the type column. `place` says where one of them stands."""
    meaning = {"undirected": True, "mutual": True, "directed": False, "": default}
    for index, kind in enumerate(kinds):
        if kind.casefold() not in meaning:
            raise GraphError(
                f"{place(index)}: the type {shown(kind)} is neither Directed nor Undirected. "
                "Correct it, or rename the column."
            )
    return [meaning[kind.casefold()] for kind in kinds]
