"""Reading and writing graph files."""

from .reading import FORMATS as FORMATS
from .reading import read_graph, read_graphs
from .writing import WRITE_FORMATS as WRITE_FORMATS
from .writing import write_graph

__all__ = ["read_graph", "read_graphs", "write_graph"]
