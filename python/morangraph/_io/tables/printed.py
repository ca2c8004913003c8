"""The Python values that networkx prints into an edge list: tuples as nodes, and dictionaries of attributes."""

import re
from dataclasses import replace

from ..._model.doubts import doubt_attributes
from ..._model.spelling import NUMBER
from ..listing import Listing
from ..options import Options

_TUPLE = rb'(\([^()"\n]*,[^()"\n]*\))'
_TWO_TUPLES = re.compile(rb"(?m)^" + _TUPLE + rb"([ \t,;])" + _TUPLE + rb"(?=\2|$)")
#: Its name, and its value without the wrapper that NumPy prints.
_ATTRIBUTE = rb"[{ ]'(%s)': (?:np\.\w+\()?([^,)}]*)"


def with_tuples_quoted(text: bytes) -> bytes:
    """Make one cell of each end in rows such as `(0, 0) (0, 1)`."""
    return _TWO_TUPLES.sub(rb'"\1"\2"\3"', text) if re.match(rb"(?:[#%].*\n)*\(", text) else text


def has_attributes(text: bytes) -> bool:
    return b"}" in text and bool(re.search(rb"[ \t,;]\{(?:\}\n|'\w+': )", text))


class Attributes:
    """Those of rows such as `a b {'weight': 2}`."""

    def __init__(self, text: bytes, options: Options) -> None:
        self._text, self._options = text, options
        found = {match[1]: match[2] for match in re.finditer(_ATTRIBUTE % rb"[^'\n]+", text)}
        self._present = {name.decode(): value.decode() for name, value in found.items()}
        self._weight = str(options.weight) if options.weight in self._present else "weight"

    def as_columns(self) -> tuple[bytes, Options]:
        """The rows as `a b 2`, and the options for reading those."""
        weight = re.compile(_ATTRIBUTE % re.escape(self._weight.encode()))
        default = b"1" * (self._weight in self._present)

        def rewrite(line: bytes) -> bytes:
            edge, brace, attributes = line.partition(b"{")
            if not brace or not line.endswith(b"}"):
                return line
            found = weight.search(brace + attributes)
            return edge + (found[2] if found else default)

        options = replace(self._options, weight=2) if self._options.weight == self._weight else self._options
        return b"\n".join(map(rewrite, self._text.split(b"\n"))), options

    def noted_in(self, listing: Listing) -> Listing:
        if self._weight in self._present:
            listing = listing.noting(weight=self._weight)
        else:
            doubt_attributes((name for name, value in self._present.items() if NUMBER.fullmatch(value)), self._options)
        return listing.leaving("edge attribute", *(name for name in self._present if name != self._weight))
