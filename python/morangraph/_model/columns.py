"""What the headings of a table of edges say about its columns."""

import re
from collections.abc import Sequence

_CLEAR_ENDS = (
    "source:target src:dst src:dest src:tgt src:trg src:target source:destination source:dest "
    "source:sink from:to origin:destination origin:dest orig:dest ori:dest sender:receiver "
    "sender:recipient donor:recipient"
)
# As part of a longer heading these say little: start_date and end_date are not the ends of an edge.
_OTHER_ENDS = (
    "tail:head start:end pre:post presynaptic:postsynaptic ego:alter "
    "parent:child citing:cited quelle:ziel von:nach origen:destino origem:destino source:cible"
)
_CLEAR_PAIRS = [pair.split(":") for pair in _CLEAR_ENDS.split()]
_END_PAIRS = _CLEAR_PAIRS + [pair.split(":") for pair in _OTHER_ENDS.split()]
_END_WORDS = {word for pair in _CLEAR_PAIRS for word in pair}
_AFFIX = "(?:node|vertex|id|name|label|index)"
_SURE_WEIGHTS = ("weight", "weights", "edgeweight", "gewicht", "poids", "peso")
_LIKELY_WEIGHTS = ("w", "value", "count", "strength", "flow")
_FAR_WORDS = {"distance", "distances", "dist", "cost", "costs", "resistance", "length"}
_OTHER_NAMES = re.compile(
    r"(?:edge)?(?:s?u?id|key|index|label|name|type|kind|layer)|time(?:stamp|set)?|unixts|ts|date|year"
    r"|lat(?:itude)?|lon(?:g|gitude)?|lng"
)
_UNIT = r"\([^()]*\)|\[[^\[\]]*\]"


def key(name: str) -> str:
    """Reduce a heading to its letters and digits, without a unit in brackets."""
    return re.sub(rf"{_UNIT}|[\W_]", "", name[:100].casefold())


def _words(name: str) -> list[str]:
    spaced = re.sub(rf"{_UNIT}|(?<=[a-z])(?=[A-Z])", " ", name[:100])
    return re.findall(r"[^\W_]+", spaced.casefold())


def named_ends(headings: Sequence[str]) -> tuple[int, int] | None:
    """Return the positions of the source and the target, if the headings name both."""
    keys = [key(name) for name in headings]
    bare = [re.sub(f"^{_AFFIX}+|{_AFFIX}+$", "", name) for name in keys]
    for spelling in (keys, bare):
        for source, target in _END_PAIRS:
            if source in spelling and target in spelling:
                first = spelling.index(source)
                # source_id goes with target_id, though target_name may come before that.
                twin = keys[first].replace(source, target)
                return first, keys.index(twin) if twin in keys else spelling.index(target)
    return _ends_by_word(headings)


def _ends_by_word(headings: Sequence[str]) -> tuple[int, int] | None:
    """Find headings such as from_pop and to_pop, which differ in that one word."""
    words = [_words(name) for name in headings]
    n_unknown = 0
    for index, name in enumerate(words):
        rest = "".join(word for word in name if word not in _END_WORDS)
        if rest.isalpha() and not is_other_name(rest):
            for pair in _CLEAR_PAIRS:
                for own, other in (pair, pair[::-1]):
                    twin = [other if word == own else word for word in name]
                    if own in name and twin in words:
                        return (index, words.index(twin)) if own == pair[0] else (words.index(twin), index)
        n_unknown += bool(name) and not is_other_name(rest)
        if n_unknown == 2:
            break  # In u,v,valid_from,valid_to the ends have gone by.
    return None


def named_weight(headings: Sequence[str]) -> int | None:
    """Return the position of the column that is named as the weight, if there is one."""
    keys = [key(name) for name in headings]
    return next((keys.index(name) for name in _SURE_WEIGHTS + _LIKELY_WEIGHTS if name in keys), None)


def is_weight_name(name: str) -> bool:
    """Tell whether a cell is beyond doubt the heading of weights."""
    return key(name) in _SURE_WEIGHTS


def means_far(name: str) -> bool:
    """Tell whether a heading names a quantity that is large where a link is weak."""
    return not _FAR_WORDS.isdisjoint(_words(name))


def has_targets_in_rows(corner: str) -> bool:
    """Tell whether the words in the corner of a matrix, which name its rows first, begin with the target."""
    words = _words(corner)
    sides = [word[:3] for word in words if word in ("row", "rows", "col", "cols", "column", "columns")]
    ends = named_ends(corner.split("\\")) or named_ends(words)
    return ends is not None and (ends[0] > ends[1]) != (sides[:1] == ["col"])


def is_other_name(name: str) -> bool:
    """Tell whether a heading says that its numbers are not weights."""
    return bool(_OTHER_NAMES.fullmatch(key(name)))


def heads_row_numbers(name: str) -> bool:
    """Tell whether a heading is what pandas or R leave above their row numbers."""
    return bool(re.fullmatch(r"|Unnamed: 0(?:\.\d+)?|\.\.\.1", name))


def cannot_be_weight(name: str) -> bool:
    """Tell whether a heading is that of an id, a time, a place or a property of one end."""
    words = _words(name) or [""]
    describes_end = len(words) > 1 and words[0] in _END_WORDS
    return describes_end or words[-1] == "id" or is_other_name(name) or heads_row_numbers(name)
