"""The mark of a public name."""

from typing import TypeVar

from .docstrings import fill_in_shared_parameters

_Named = TypeVar("_Named")


def public(named: _Named) -> _Named:
    """Has a class or function pickled and shown as `morangraph.name`, so that its file is free to move.

    It also fills in the descriptions of the shared parameters that its docstring names.
    """
    fill_in_shared_parameters(named)
    named.__module__ = "morangraph"
    return named
