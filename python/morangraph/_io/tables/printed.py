"""The Python values that networkx prints into an edge list: tuples as nodes, and dictionaries of attributes."""

import re
from dataclasses import replace

from ..listing import Listing
from ..options import Options
from ..records import refuse_unclear_attributes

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
        self._text = text
        self._options = options
        self._present = [name.decode() for name in dict.fromkeys(re.findall(rb"[{ ]'([^'\n]+)': ", text))]
        self._weight = str(options.weight) if options.weight in self._present else "weight"

    def as_columns(self) -> tuple[bytes, Options]:
        """The rows as `a b 2`, and the options for reading those."""
        if self._weight not in self._present and not self._options.ignores_weights:
            refuse_unclear_attributes(self._present, self._values_of)
        weight = re.compile(_ATTRIBUTE % re.escape(self._weight.encode()))
        default = b"1" if self._weight in self._present else b""

        def rewrite(line: bytes) -> bytes:
            edge, brace, attributes = line.partition(b"{")
            if not brace or not line.endswith(b"}"):
                return line
            found = weight.search(brace + attributes)
            return edge + (found[2] if found else default)

        options = replace(self._options, weight=2) if self._options.weight == self._weight else self._options
        return b"\n".join(map(rewrite, self._text.split(b"\n"))), options

    def _values_of(self, name: str) -> list[str]:
        """An edge that lacks the attribute gives ""."""
        found = [value.decode() for _, value in re.findall(_ATTRIBUTE % re.escape(name.encode()), self._text)]
        return found if len(found) >= self._text.count(b"}\n") else [*found, ""]

    def noted_in(self, listing: Listing) -> Listing:
        if self._weight in self._present:
            listing = listing.noting(weight=self._weight)
        return listing.leaving("edge attribute", *(name for name in self._present if name != self._weight))
