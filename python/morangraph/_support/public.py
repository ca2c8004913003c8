"""The mark of a public name."""

from typing import TypeVar

_Named = TypeVar("_Named")


def public(named: _Named) -> _Named:
    """Has a class or function pickled and shown as `morangraph.name`, so that its file is free to move."""
    named.__module__ = "morangraph"
    return named
