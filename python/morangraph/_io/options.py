"""What the caller of `read_graph` says about a file."""

from dataclasses import dataclass

from .._model.spelling import is_count
from .._model.table import Wanted
from .._support.advice import argument, offer
from .._support.errors import GraphError

IF_EDGES = offer("if each row starts with an edge", format="edgelist")


@dataclass(frozen=True)
class Options(Wanted):
    """The arguments of `read_graph`, with the format under its proper name."""

    labels: str | None = None
    format: str | None = None
    directed: bool | None = None
    transpose: bool = False
    sheet: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.directed is not None and not isinstance(self.directed, bool):
            raise TypeError(f"directed must be True, False or None, not {self.directed!r}")
        if self.labels is not None and not isinstance(self.labels, str):
            raise TypeError(f"labels must be the name of a node attribute, not {self.labels!r}")
        if self.sheet is not None and not isinstance(self.sheet, str):
            raise TypeError(f"sheet must be the name of a sheet, not {self.sheet!r}")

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
