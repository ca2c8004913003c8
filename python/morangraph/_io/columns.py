"""Which columns of a table of edges hold the ends and the weight. They must be plain, or the table is refused."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._support.advice import Message, Offer, offer
from .._support.errors import GraphError
from .._support.text import shown
from .headings import cannot_be_weight, is_time_or_place, named_ends, named_weights, numbered_ends
from .options import Options
from .refusals import refusal
from .table import Table

_Ends = tuple[int, int]
#: A refusal suggests ends from among so many columns: at most so many pairs, which share at least this part of the
#: labels that the best pair shares.
_SEARCHED_COLUMNS = 12
_MOST_SUGGESTED = 2
_NEARLY_BEST = 0.8


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None
    #: Whether the ends have headings that do not say which is the source.
    has_unknown_ends: bool


def choose_columns(table: Table, options: Options, other_readings: Sequence[Offer] = ()) -> Columns:
    """`other_readings` are offered too if the ends are not plain."""
    given = {role: table.position(role, column) for role, column in options.columns().items()}
    if len(set(given.values())) < len(given):
        raise GraphError("one column cannot have two roles, as in " + Message(table.offer("", **given).arguments) + ".")
    weight = given.pop("weight", None)
    known = _known_ends(table, weight)
    if len(given) == 2:
        ends = given["source"], given["target"]
    elif plain := known[0] if len(known) == 1 else None if known else _first_two(table, options, weight):
        ends = _with_one_given(plain, given)
    else:
        offers = (*suggested_ends(table, known, weight), *other_readings)
        raise refusal("it is not clear which columns hold the source and the target of each edge.", *offers)
    if weight is None:
        weight = _weight(table, options, ends)
    return Columns(*ends, weight, has_unknown_ends=table.has_headings and not known)


def _known_ends(table: Table, weight: int | None) -> list[_Ends]:
    for pairs in (named_ends(table.headings), numbered_ends(table.headings)):
        # A column of dates is no end, though it be headed valid_from.
        usable = [pair for pair in pairs if weight not in pair and all(map(table.could_hold_labels, pair))]
        if usable:
            return usable
    return [pair for pair in named_ends(table.headings) if table.width - table.n_numbering <= 3 and weight not in pair]


def _free_columns(table: Table, weight: int | None) -> list[int]:
    """Those that hold neither row numbers nor the weights."""
    taken = named_weights(table.headings)[:1] if weight is None else [weight]
    return [column for column in range(table.n_numbering, table.width) if column not in taken]


def _first_two(table: Table, options: Options, weight: int | None) -> _Ends | None:
    """They are the ends if each other column is the weight, a time or a place."""
    columns = _free_columns(table, weight)
    if len(columns) < 2:
        raise GraphError("an edge needs a source and a target, and this table has too few columns.")
    source, target, *others = columns
    if table.has_headings:
        is_plain = [column for column in columns if not is_time_or_place(table.headings[column])] == [source, target]
    else:
        has_weight_only = weight is None and len(others) == 1 and table.holds_numbers(others[0])
        is_plain = has_weight_only or not others or options.format == "edgelist"
    return (source, target) if is_plain else None


def _with_one_given(ends: _Ends, given: dict[str, int]) -> _Ends:
    """One end is enough if it is one of the plain two."""
    if not given:
        return ends
    ((role, column),) = given.items()
    if column not in ends:
        raise GraphError("only one of the source and target columns is known. Give both.")
    other = sum(ends) - column
    return (column, other) if role == "source" else (other, column)


def suggested_ends(table: Table, known: Sequence[_Ends], weight: int | None) -> Iterator[Offer]:
    """The pairs that the headings name, or else those that share the most labels and the first two."""
    columns = [column for column in _free_columns(table, weight)[:_SEARCHED_COLUMNS] if table.could_hold_labels(column)]
    shared = {pair: overlap(*map(table.sample, pair)) for pair in combinations(columns, 2)}
    least = _NEARLY_BEST * max(shared.values(), default=0)
    best = [pair for pair in sorted(shared, key=shared.__getitem__, reverse=True) if shared[pair] >= least > 0]
    first_two = [pair for pair in list(shared)[:1] if shared[pair] or not best]
    for source, target in known or dict.fromkeys(best[:_MOST_SUGGESTED] + first_two):
        yield table.offer(source=source, target=target)
        if table.has_headings and not known:
            yield table.offer(source=target, target=source)


def overlap(one: Sequence[object], other: Sequence[object]) -> float:
    """The share of the labels in either column that are in both."""
    return len(set(one) & set(other)) / max(len({*one, *other}), 1)


def _weight(table: Table, options: Options, ends: _Ends) -> int | None:
    others = [column for column in range(table.n_numbering, table.width) if column not in ends]
    named = [column for column in named_weights(table.headings) if column in others]
    named = [column for column in named if table.holds_numbers(column) or table.headings[column].casefold() == "weight"]
    if len(named) == 1:
        return named[0]
    numeric = named or [column for column in others if table.holds_numbers(column)]
    if not table.has_headings and numeric == others == [table.n_numbering + 2]:
        return numeric[0]
    if options.keep_zeros:
        return None
    # A column that has the same cell in every row would change nothing as the weight.
    rivals = [column for column in numeric if not cannot_be_weight(table.headings[column]) and _varies(table, column)]
    if options.weighted is False:
        _refuse_zeros(table, rivals)
        return None
    if options.weighted and len(rivals or numeric) == 1:
        return (rivals or numeric)[0]
    if rivals:
        offers = [table.offer(weight=column) for column in rivals]
        raise unclear_weight("column", list(map(table.name, rivals)), offers)
    return None


def _refuse_zeros(table: Table, columns: Sequence[int]) -> None:
    """A row whose weight is 0 is no edge even if weights are ignored, so it still matters which column holds them."""
    for column in columns:
        values = table.numbers(column)
        if ((values == 0) | np.isnan(values)).any() and not (values < 0).any():
            raise refusal(
                f"it is not clear whether a row with 0 or nothing in column {shown(table.name(column))} is an edge.",
                offer("if every row is an edge", keep_zeros=True),
                table.offer("if such a row is not an edge", weight=column),
            )


def _varies(table: Table, column: int) -> bool:
    return len(set(table.sample(column))) > 1 or len(table.distinct(column)[0]) > 1


def unclear_weight(
    kind: str, names: Sequence[object], offers: Sequence[Offer], unweighted: Offer | None = None
) -> GraphError:
    """The refusal for some columns or attributes, each of which might hold the weights."""
    subject = (
        f"whether the {kind} {shown(names[0])}" if len(names) == 1 else f"which of the {kind}s {shown(list(names))}"
    )
    problem = f"it is not clear {subject} holds the weights. A large weight is a strong link."
    return refusal(problem, *offers, unweighted or offer("for no weights", weighted=False))
