"""Puts the rows of a sweep back in the order of its table."""

from .rows import Row


class InOrder:
    """Holds each row back until all those of its graph, and of the graphs before it, are finished."""

    def __init__(self, rows_per_graph: int) -> None:
        self._rows_per_graph = rows_per_graph
        self._next_graph = 0
        self._held: dict[int, list[Row]] = {}

    def add(self, row: Row) -> list[Row]:
        """Returns the rows that are ready now."""
        self._held.setdefault(row.place.graph, []).append(row)
        ready = []
        while len(self._held.get(self._next_graph, ())) == self._rows_per_graph:
            ready += self._release(self._next_graph)
            self._next_graph += 1
        return ready

    def release_all(self) -> list[Row]:
        return [row for graph in sorted(self._held) for row in self._release(graph)]

    def _release(self, graph: int) -> list[Row]:
        return sorted(self._held.pop(graph), key=lambda row: row.place)
