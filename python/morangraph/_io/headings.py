"""The headings that are known. Any other heading makes the reader ask, so these lists need never grow."""

import re
from collections.abc import Sequence
from typing import Literal, TypeAlias

from .spelling import counts_up

Side: TypeAlias = Literal["source", "target"]

#: These name an end also as a part of a heading, as in from_pop.
_SOURCE_WORDS = {"source", "src", "from", "origin", "orig", "ori", "sender", "donor"}
_TARGET_WORDS = {"target", "dst", "dest", "tgt", "trg", "destination", "sink", "to", "receiver", "recipient"}
#: These do so only alone: start_date and end_date are not the ends of an edge.
_SOURCE_NAMES = _SOURCE_WORDS | {"tail", "start", "pre", "presynaptic", "ego", "parent", "citing"}
_SOURCE_NAMES |= {"quelle", "von", "origen", "origem"}
_TARGET_NAMES = _TARGET_WORDS | {"head", "end", "post", "postsynaptic", "alter", "child", "cited"}
_TARGET_NAMES |= {"ziel", "nach", "destino", "cible"}
_NAMING = "(?:node|vertex|id|name|label|index)"
_SURE_WEIGHTS = ("weight", "weights", "edgeweight", "gewicht", "poids", "peso")
_LIKELY_WEIGHTS = ("w", "value", "count", "strength", "flow")
_ID = re.compile(rf"(?:edge)?(?:s?u?id|key|type|kind|layer|{_NAMING}+)")
_TIME_OR_PLACE = re.compile(r"time(?:stamp|set)?|unixts|ts|date|year|lat(?:itude)?|lon(?:g|gitude)?|lng")
_PLACE_WORDS = {"lat", "latitude", "lon", "lng", "longitude"}
_UNIT = r"\([^()]*\)|\[[^\[\]]*\]"
#: No heading is longer, and a longer cell would only slow the patterns down.
_LONGEST = 100


def words(heading: str) -> list[str]:
    """Those of from_pop, FromPop or pop1, in lower case and without a unit in brackets."""
    spaced = re.sub(rf"{_UNIT}|(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST])
    return re.findall(r"[^\W\d_]+|\d+", spaced.casefold())


def key(heading: str) -> str:
    return "".join(words(heading))


def side_of(heading: str) -> tuple[Side, str] | None:
    """The end that a heading names, and the rest of the heading."""
    bare = re.sub(f"^{_NAMING}+|{_NAMING}+$", "", key(heading))
    if bare in _SOURCE_NAMES | _TARGET_NAMES:
        return "source" if bare in _SOURCE_NAMES else "target", key(heading).replace(bare, "", 1)
    found = [word for word in words(heading) if word in _SOURCE_WORDS | _TARGET_WORDS]
    if len(found) != 1:
        return None
    return "source" if found[0] in _SOURCE_WORDS else "target", "".join(w for w in words(heading) if w != found[0])


def named_ends(headings: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of each source and target that the headings name. Plain names shut out such as from_size."""
    sides = [side_of(heading) for heading in headings]
    pairs = {
        side[1]: (place, sides.index(("target", side[1])))
        for place, side in reversed(list(enumerate(sides)))
        if side and side[0] == "source" and ("target", side[1]) in sides and not is_time_or_place(side[1])
    }
    if "" in pairs:
        return [pairs[""]]
    plain = [pair for rest, pair in pairs.items() if re.fullmatch(f"{_NAMING}+", rest)]
    return [min(plain)] if plain else sorted(pairs.values())


def numbered_ends(headings: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of each pair such as id1 and id2, or u and v."""
    parts = [words(heading) for heading in headings]
    pairs = []
    for place, own in enumerate(parts):
        if own in (["u"], ["i"]):
            twin = ["v" if own == ["u"] else "j"]
        elif len(own) > 1 and own[-1] in ("1", "a") and not is_time_or_place("".join(own[:-1])):
            twin = [*own[:-1], "2" if own[-1] == "1" else "b"]
        else:
            continue
        if twin in parts:
            pairs.append((place, parts.index(twin)))
    return pairs


def named_weights(headings: Sequence[str]) -> list[int]:
    """The positions of the columns that are headed like weights. The word "weight" itself shuts out the others."""
    keys = [key(heading) for heading in headings]
    sure = [place for place, name in enumerate(keys) if name in _SURE_WEIGHTS]
    return sure or [place for place, name in enumerate(keys) if name in _LIKELY_WEIGHTS]


def is_time_or_place(heading: str) -> bool:
    return bool(_TIME_OR_PLACE.fullmatch(key(heading))) or not _PLACE_WORDS.isdisjoint(words(heading))


def is_id(heading: str) -> bool:
    return bool(_ID.fullmatch(key(heading))) or words(heading)[-1:] == ["id"]


def cannot_be_weight(heading: str) -> bool:
    """Tell whether a heading is that of an id, a time, a place or a property of one end."""
    describes_end = len(words(heading)) > 1 and words(heading)[0] in _SOURCE_WORDS | _TARGET_WORDS
    return describes_end or is_id(heading) or is_time_or_place(heading)


def heads_row_numbers(heading: str) -> bool:
    """Tell whether a heading is what pandas or R leave above their row numbers."""
    return bool(re.fullmatch(r"|Unnamed: 0(?:\.\d+)?|\.\.\.1|[Ii]ndex", heading))


def are_made_up(headings: Sequence[str]) -> bool:
    """Tell whether these are the numbers that a program gives to columns without headings: 0, 1, 2 or V1, V2, V3."""
    prefixes = ("", "V", "X", "_", "f", "column_")
    return any(counts_up([heading.removeprefix(prefix) for heading in headings]) for prefix in prefixes)


def rows_of_corner(corner: str) -> Side | None:
    """The end that the rows of a matrix stand for, by the words in its corner. None if they are unknown."""
    if heads_row_numbers(corner) or all(map(is_id, corner.split("\\"))):
        return "source"
    sides = [side[0] for word in words(corner) if (side := side_of(word))]
    if not sides or len(set(sides)) < len(sides):
        return None
    # A corner names its rows first, unless it says otherwise.
    axes = [word[:3] for word in words(corner) if word in ("row", "rows", "col", "cols", "column", "columns")]
    if axes[:1] == ["col"]:
        return "target" if sides[0] == "source" else "source"
    return sides[0]
