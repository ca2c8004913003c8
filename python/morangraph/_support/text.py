"""Users' text, made safe to show."""

import re
import reprlib

# Control characters, lone surrogates, and the marks that break a line or reorder what follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
#: A spreadsheet runs text that begins with one of these as a formula.
FORMULA_SIGNS = ("=", "+", "-", "@")


def printable(text: str) -> str:
    r"""The text with each character that could steer a terminal written as an escape such as \x1b."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


_shortener = reprlib.Repr()
_shortener.maxstring = 60
_shortener.maxlist = 30


def shown(value: object) -> str:
    """A user's value as a message quotes it: short, and with control characters escaped."""
    return _shortener.repr(value)
