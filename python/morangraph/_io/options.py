"""What the caller says about an input."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._support.advice import argument
from .._support.arguments import check_choice
from .._support.errors import GraphError
from .spelling import is_count

#: A heading, or a position from 0.
Column: TypeAlias = str | int | None


@dataclass(frozen=True, kw_only=True)
class Options:
    """The arguments of `read_graph`."""

    format: str | None = None
    directed: bool | None = None
    weighted: bool | None = None
    transpose: bool = False
    source: Column = None
    target: Column = None
    weight: Column = None
    labels: str | None = None
    sheet: str | None = None
    keep_zeros: bool = False
    encoding: str | None = None
    missing: str = "error"
    as_written: bool = False

    def __post_init__(self) -> None:
        for name in ("directed", "weighted", "transpose", "keep_zeros", "as_written"):
            value = getattr(self, name)
            if not isinstance(value, bool | np.bool_ | None):
                raise TypeError(f"{name} must be True or False, not {value!r}")
            object.__setattr__(self, name, None if value is None else bool(value))
        for name in ("labels", "sheet", "encoding"):
            if not isinstance(getattr(self, name), str | None):
                raise TypeError(f"{name} must be a name, not {getattr(self, name)!r}")
        for name, column in self.columns().items():
            if isinstance(column, bool) or not isinstance(column, str | int | np.integer):
                raise TypeError(f"{name} must be a heading or a position from 0, not {column!r}")
        check_choice("missing", self.missing, ("error", "skip"))
        if self.keep_zeros and (self.weighted or self.weight is not None):
            raise ValueError(argument("keep_zeros") + " ignores the weights, so it cannot go with a choice of them")

    def columns(self) -> dict[str, str | int]:
        """The columns that were given, by their role."""
        given = {"source": self.source, "target": self.target, "weight": self.weight}
        return {role: column for role, column in given.items() if column is not None}

    @property
    def has_ends(self) -> bool:
        return self.source is not None or self.target is not None

    @property
    def ignores_weights(self) -> bool:
        return self.weighted is False or self.keep_zeros

    @property
    def headings(self) -> set[str]:
        """The columns that were given by name, and cannot be positions."""
        return {name.strip() for name in self.columns().values() if isinstance(name, str) and not is_count(name)}

    def allow(self, content: str, *names: str) -> None:
        """Refuse to ignore a column or an attribute that the caller chose and `content` cannot have."""
        for name in ("source", "target", "weight", "labels"):
            if getattr(self, name) is not None and name not in names:
                raise GraphError(
                    f"{content} has no columns or attributes for " + argument(name) + " to choose from. Leave it out."
                )
