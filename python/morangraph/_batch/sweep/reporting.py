"""What the user is told during a sweep: its progress, and the warnings of its rows."""

from contextvars import copy_context

from ..._support.advice import advice
from ..._support.clock import Clock
from ..._support.progress import PATIENCE, Report, Stages
from ..._support.text import printable
from ..._support.warning import warn
from .rows import Row


class SweepProgress:
    def __init__(self, report: Report | None, n_graphs: int, rows_per_graph: int, has_limit: bool) -> None:
        """`n_graphs` may be too low. With a time limit, a long wait needs no note."""
        self._stages = Stages(report, n_graphs * rows_per_graph)
        self._rows_per_graph = rows_per_graph
        self._needs_note = not has_limit
        self._since_last_row = Clock(None)
        #: The sweep's own note is given from here, or the row that is under way would take it for its own warning.
        self._outside = copy_context()
        self._warned: set[tuple[int, str]] = set()

    def add_row(self, row: Row) -> None:
        """Gives a finished row's warnings, and the reason for an empty one, once for each graph."""
        self._since_last_row = Clock(None)
        self._stages.done += 1
        self._stages.count = max(self._stages.count, (row.place.graph + 1) * self._rows_per_graph)
        texts = list(row.answers.warnings)
        if row.answers.probability is None:
            texts.append("no answer: " + row.answers.reason)
        for text in texts:
            if (row.place.graph, text) not in self._warned:
                self._warned.add((row.place.graph, text))
                name = row.name if isinstance(row.name, str) else f"graph {row.name}"
                warn(f"{printable(name)}: " + text)
        self.show(0, 1)

    def show(self, done: int, total: int) -> None:
        """Takes the progress of the row that is under way."""
        self._stages.show(done, total)
        if self._needs_note and self._since_last_row.seconds() > PATIENCE:
            self._needs_note = False
            note = f"this job is far from done: no row was finished in the last {PATIENCE} s; "
            self._outside.run(warn, note + advice("to limit the time for each value, set `max_seconds`"))

    def finish(self) -> None:
        self._stages.finish()
