"""The labels in the cells of a table: those that are missing, and those that have two spellings."""

import unicodedata
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from .._model.labels import default_order
from .._support.errors import GraphError
from .._support.text import shown
from .listing import Listing, counted
from .options import Options
from .refusals import SKIP_MISSING, refusal
from .spelling import typed_labels, whole_number

#: As R, pandas and databases write a missing value. In another case they are names: Na is sodium.
_MISSING_LABELS = ("NA", "NaN", "NULL")


def tidied(listing: Listing, options: Options, *, may_be_integers: bool = True) -> Listing:
    """The listing without the rows that lack an end, whose label is "", and with one spelling for each label."""
    if isinstance(listing.labels, range) or str not in set(map(type, listing.labels)):
        return listing
    listing = _without_missing(listing, options)
    if set(map(type, listing.labels)) != {str}:
        return listing
    names = cast("Sequence[str]", listing.labels)
    spellings = names if options.as_written else one_spelling(names)
    if spellings is not names:
        count = sum(old != new for old, new in zip(names, spellings, strict=True))
        listing = listing.repaired(f"the spelling of {counted(count, 'label')}")
    labels = typed_labels(spellings) if may_be_integers else spellings
    if spellings is names and isinstance(labels[0], str):
        return listing
    return relabelled(listing, labels, default_order(labels))


def one_spelling(names: Sequence[str]) -> Sequence[str]:
    """Whole numbers as integers, if all are such, and text in one Unicode form. If nothing changes it is `names`."""
    if all(whole_number(name) is not None for name in names):
        spellings = [str(whole_number(name)) for name in names]
    elif "".join(names).isascii():
        return names
    else:
        # A form is changed only to join two spellings, so that a lone label is still found as it was written.
        first: dict[str, str] = {}
        spellings = [first.setdefault(normal_form(name), name) for name in names]
    return names if spellings == list(names) else spellings


def normal_form(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("\xa0", " ")


def relabelled(listing: Listing, labels: Sequence[Hashable], nodes: Sequence[Hashable]) -> Listing:
    """`labels` replace those of the listing one for one, and the graph has these `nodes`, in this order."""
    position = {node: place for place, node in enumerate(nodes)}
    try:
        places = np.array([position[label] for label in labels], dtype=np.int32)
    except KeyError as error:
        raise GraphError(
            f"an edge names the node {shown(error.args[0])}, which is not among the nodes listed."
        ) from None
    return replace(listing, labels=nodes, sources=places[listing.sources], targets=places[listing.targets])


def doubtful_missing(listing: Listing) -> list[int]:
    """The places of the labels such as NA that stand among integers, or at only one end of the edges."""
    labels = listing.labels
    found = [labels.index(word) for word in _MISSING_LABELS if word in labels]
    if found and all(label in ("", *_MISSING_LABELS) or whole_number(str(label)) is not None for label in labels):
        return found
    return [place for place in found if not ((listing.sources == place).any() and (listing.targets == place).any())]


def _without_missing(listing: Listing, options: Options) -> Listing:
    missing = [listing.labels.index("")] if "" in listing.labels else []
    if options.missing == "skip":
        missing += doubtful_missing(listing)
    if not missing:
        return listing
    lacks_source = np.isin(listing.sources, missing)
    lacks_end = lacks_source | np.isin(listing.targets, missing)
    if not lacks_end.any():
        raise GraphError("a node has no label. Give it one.")
    if options.missing != "skip":
        row = int(lacks_end.argmax())
        end = "source" if lacks_source[row] else "target"
        count = counted(int(lacks_end.sum()), "such row")
        raise refusal(f"{listing.describe(row)}: the {end} is missing ({count}).", SKIP_MISSING)
    listing = listing.among(~lacks_end).noting(missing=int(lacks_end.sum()))
    nodes = default_order(label for place, label in enumerate(listing.labels) if place not in missing)
    if not nodes:
        raise GraphError("every source and target is missing.")
    labels = [nodes[0] if place in missing else label for place, label in enumerate(listing.labels)]
    return relabelled(listing, labels, nodes)
