"""Turns cells into numbers and labels, with array operations for the bulk."""

import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..._model.edges import are_weights
from ..._model.labels import index_endpoints
from ..._model.spelling import shown
from ..._support.errors import GraphError, warn
from ..listing import (
    IGNORE_WEIGHTS,
    MISSING,
    PLAIN_INTEGER,
    Floats,
    Integers,
    repeated,
    typed_labels,
    weight_error,
    weight_value,
)
from .cells import Bytes, Cells

_BATCH = 2**16
_LONGEST_NUMBER = 40
_LONGEST_HASHED = 256
_LOW_BYTES = np.array([2 ** (8 * count) - 1 for count in range(9)], dtype=np.uint64)
_SAVETXT = re.compile(r"-?[0-9]\.[0-9]{18}e\+(?:0[0-9]|1[0-4])")
_R_INTEGER = re.compile(r"[1-9](?:\.[0-9]{1,3})?[eE]\+(?:0[3-9]|1[0-4])")
_GROUP_MARKS = " '\xa0\u2009\u202f\u2019"


def _batches(cells: Cells) -> Iterator[tuple[slice, Cells]]:
    for start in range(0, len(cells), _BATCH):
        part = slice(start, start + _BATCH)
        yield part, cells[part]


def _word(cells: Cells, offset: int) -> NDArray[np.uint64]:
    """Return eight bytes of each cell from `offset` on, with zeros past its end."""
    text = cells.text.ljust(8)
    words = np.ndarray(len(text) - 7, dtype="<u8", buffer=text, strides=(1,))
    starts = cells.starts + offset
    inside = np.minimum(starts, len(words) - 1)
    shift = (8 * np.minimum(starts - inside, 7)).astype(np.uint64)
    word: NDArray[np.uint64] = words[inside] >> shift
    word &= _LOW_BYTES[np.clip(cells.ends - starts, 0, 8)]
    return word


def _longest(cells: Cells) -> int:
    return int((cells.ends - cells.starts).max(initial=0))


def _characters(cells: Cells) -> Bytes:
    """Return a matrix with one cell in each row, padded with zeros."""
    words = [_word(cells, offset) for offset in range(0, max(_longest(cells), 1), 8)]
    return np.stack(words, axis=1).astype("<u8", copy=False).view(np.uint8)


def integers(cells: Cells) -> Integers | None:
    """Return the cells' values if all are plain digits with no leading zero."""
    values = np.zeros(len(cells), dtype=np.int64)
    for part, batch in _batches(cells):
        lengths = batch.ends - batch.starts
        if lengths.min() == 0 or lengths.max() > 18:
            return None
        digits = _characters(batch)[:, : lengths.max()].T - np.uint8(ord("0"))
        if np.count_nonzero(digits < 10) != lengths.sum() or (lengths[digits[0] == 0] > 1).any():
            return None
        for digit in digits:
            values[part] = np.where(digit < 10, values[part] * 10 + digit, values[part])
    return values


def distinct(cells: Cells) -> tuple[list[str], Integers]:
    """Return the different strings in order of first appearance, and each cell's place in them."""
    grouped = _group_by_hash(cells) if 0 < _longest(cells) <= _LONGEST_HASHED else None
    examples, groups = grouped or (cells, np.arange(len(cells)))
    # Cells that differ in their bytes may still be equal once decoded and stripped.
    places: dict[str, int] = {}
    merged = [places.setdefault(string, len(places)) for _, batch in _batches(examples) for string in batch.strings()]
    return list(places), np.array(merged, dtype=np.int32)[groups]


def _hash(cells: Cells) -> NDArray[np.uint64]:
    keys = np.zeros(len(cells), dtype=np.uint64)
    for part, batch in _batches(cells):
        # The last word goes in first, so that the zeros that pad a short cell change nothing.
        for offset in reversed(range(0, _longest(batch), 8)):
            mixed = (keys[part] ^ _word(batch, offset)) * np.uint64(0x9E3779B97F4A7C15)
            keys[part] = mixed ^ (mixed >> np.uint64(29))
    return keys


def _group_by_hash(cells: Cells) -> tuple[Cells, Integers] | None:
    """Return the first cell of each group of equal ones, and the groups; None on a collision."""
    keys = _hash(cells)
    order = np.argsort(keys).astype(np.int32)
    keys = keys[order]
    begins = np.concatenate([[True], keys[1:] != keys[:-1]])
    del keys
    firsts = np.minimum.reduceat(order, np.flatnonzero(begins))
    rank = np.empty(len(firsts), dtype=np.int32)
    rank[np.argsort(firsts)] = np.arange(len(firsts))
    groups = np.empty(len(cells), dtype=np.int32)
    groups[order] = rank[np.cumsum(begins, dtype=np.int32) - 1]
    examples = cells[np.sort(firsts)]
    longest = _longest(cells)
    if longest > 8:  # The hash of one word is a bijection.
        for offset in range(0, longest, 8):
            expected = _word(examples, offset)
            for part, batch in _batches(cells):
                if (_word(batch, offset) != expected[groups[part]]).any():
                    return None
    return examples, groups


def endpoints(cells: Cells, nodes: Sequence[Hashable] | None) -> tuple[Sequence[Hashable], Integers, Integers]:
    """Return labels, sources and targets from cells that alternate between source and target."""
    numbers = integers(cells)
    if numbers is not None and nodes is None:
        return index_endpoints(numbers[::2], numbers[1::2])
    names, places = distinct(cells)
    for place, name in enumerate(names):
        if not name or name[0] == '"' or "\n" in name:
            _check_label(cells, int(np.argmax(places == place)), name)
    if nodes is not None:
        position = {str(node): index for index, node in enumerate(nodes)}
        if (stray := next((name for name in names if name not in position), None)) is not None:
            raise GraphError(
                f"the node {shown(stray)} is not in the file's list of nodes. Add it there, or delete that comment."
            )
        places = np.array([position[name] for name in names], dtype=np.int32)[places]
        return nodes, places[::2], places[1::2]
    if all(_SAVETXT.fullmatch(name) and float(name).is_integer() for name in names):
        names = [str(int(float(name))) for name in names]
    labels = typed_labels(names)
    if labels and isinstance(labels[0], int):
        ordered, ranks, _ = index_endpoints(labels, labels)
        places = ranks[places]
        return ordered, places[::2], places[1::2]
    word = next(name for name in names if not PLAIN_INTEGER.fullmatch(name))
    if MISSING.fullmatch(word) and len(names) > 1 and all(PLAIN_INTEGER.fullmatch(n) or n == word for n in names):
        warn(f"{shown(word)} was read as a node among integers. If it marks a missing value, delete its rows.")
    _warn_of_two_spellings(names)
    return labels, places[::2], places[1::2]


def _warn_of_two_spellings(names: list[str]) -> None:
    """Notice 7 beside 7.0, 100000 beside 1e+05, and two ways in which Unicode spells an accent or a space."""
    import unicodedata

    def usual_spelling(name: str) -> str:
        if _R_INTEGER.fullmatch(name):
            return str(int(float(name)))
        return unicodedata.normalize("NFC", name).replace("\xa0", " ").removesuffix(".0")

    unusual = [name for name in names if name.endswith(".0") or "+" in name or not name.isascii()]
    if unusual:
        usual, others = list(map(usual_spelling, unusual)), list(set(names).difference(unusual))
        if (twin := repeated(usual + others)) is not None:
            warn(f"the label {shown(twin)} has two spellings, which were read as two nodes; make them the same")


def _check_label(cells: Cells, index: int, name: str) -> None:
    if not name:
        cause = f"the {('source', 'target')[index % 2]} is missing. Fill it in or delete the row."
    elif "\n" in name or not cells.quoted(index):
        cause = f"the quotes around {shown(name)} do not close at the end of that label."
    else:
        return
    raise GraphError(f"line {cells.line(index)}: {cause}")


def numbers(cells: Cells, delimiter: str) -> Floats:
    """Return the cells' values, with NaN for what is not a number."""
    values = _plain_numbers(cells, ".")
    if values is None and _decimal_mark(cells[:_BATCH], delimiter, must_decide=False) == ",":
        values = _plain_numbers(cells, ",")
    if values is not None:
        return values
    decimal = _decimal_mark(cells, delimiter, must_decide=True)
    assert decimal is not None
    spellings, places = distinct(cells)
    return np.array([_spelled_value(text, decimal) for text in spellings], dtype=float)[places]


def weights(cells: Cells, delimiter: str, advice: str = IGNORE_WEIGHTS) -> Floats:
    """Return the cells' values, and refuse any that cannot be a weight."""
    values = numbers(cells, delimiter)
    valid = are_weights(values)
    if not valid.all():
        index = int(np.argmin(valid))
        raise weight_error(f"line {cells.line(index)}", cells.string(index), advice)
    return values


def _plain_numbers(cells: Cells, decimal: str) -> Floats | None:
    """Parse cells that hold only digits, signs, exponents and the given decimal mark."""
    if _longest(cells) > _LONGEST_NUMBER:
        return None
    allowed = np.full(256, ord("?"), dtype=np.uint8)
    allowed[list(b"\x000123456789+-eE" + decimal.encode())] = list(b"\x000123456789+-ee.")
    values = np.empty(len(cells))
    for part, batch in _batches(cells):
        if (whole := integers(batch)) is not None:
            values[part] = whole
            continue
        characters = allowed[_characters(batch)]
        try:
            with np.errstate(all="ignore"):
                values[part] = characters.view(f"S{characters.shape[1]}")[:, 0].astype(float)
        except ValueError:
            return None
        zeros = characters[values[part] == 0]
        in_mantissa = ~np.logical_or.accumulate(zeros == ord("e"), axis=1)
        if (in_mantissa & (zeros > ord("0"))).any():
            return None  # A weight has underflowed.
    return values


def _spelled_value(text: str, decimal: str) -> float:
    """Read a number whose thousands may be grouped."""
    marks = _GROUP_MARKS + ("." if decimal == "," else ",")
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+([{decimal}]\d+)?", text):
        text = re.sub(f"[{marks}]", "", text)
    elif decimal == "," and "." in text:
        return np.nan
    return weight_value(text.replace(decimal, "."))


def _decimal_mark(cells: Cells, delimiter: str, *, must_decide: bool) -> str | None:
    """Decide between 1,234.5 and 1.234,5 from the cells that allow only one of them."""
    spellings, places = distinct(cells)
    if not any("," in text for text in spellings):
        return "."
    witness: dict[str, int] = {}
    doubtful = None
    for place, text in enumerate(spellings):
        if "," in text or "." in text:
            fits = [mark for mark in ".," if not np.isnan(_spelled_value(text, mark))]
            if len(fits) == 1:
                witness.setdefault(fits[0], place)
            elif fits and doubtful is None:
                doubtful = place
    if len(witness) == 1:
        return next(iter(witness))
    if not witness and doubtful is None:
        return "."
    if not must_decide:
        return None
    # Spreadsheets separate with semicolons precisely where the comma is the decimal mark.
    if not witness and delimiter == ";" and not any("." in text for text in spellings):
        return ","
    if witness:
        place = max(witness.values())
        cause = f"has another decimal mark than {shown(spellings[min(witness.values())])}"
    else:
        assert doubtful is not None
        place, cause = doubtful, "may have a decimal mark or a thousands separator"
    raise GraphError(
        f"line {cells.line(int(np.argmax(places == place)))}: the number "
        f"{shown(spellings[place])} {cause}. Write decimal points, and do not group the digits."
    )
