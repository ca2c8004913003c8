"""The `executor` argument: tasks on a `concurrent.futures` executor or a Dask client, with results in order."""

import math
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, Generic, Protocol, TypeVar

from .._core import __version__
from .._support.errors import MoranError
from .._support.progress import Report
from . import lifeline, worker
from .worker import Order

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

#: In seconds: how often `waiting` is called.
_WAITING_EVERY = 0.05
#: In seconds: how often a cluster is asked for its size.
_COUNT_EVERY = 0.5
#: A task is sent once by reference, and once more in case the data has come. Two tries with the data follow.
_MOST_TRIES = 4
#: Tasks wait in the queue even while a cluster has no workers.
_FEWEST_IN_FLIGHT = 4
#: Taken for an executor that does not tell its size. Too many only queues tasks, and too few would idle workers.
_UNKNOWN_THREADS = 32


class Executor(Protocol):
    """A `concurrent.futures.Executor` or a `distributed.Client`."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any: ...


def check_executor(executor: Executor | None) -> Executor | None:
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise TypeError(f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}")
    if any(kind.__name__ == "InterpreterPoolExecutor" for kind in type(executor).__mro__):
        raise TypeError(
            "an InterpreterPoolExecutor cannot load NumPy or morangraph's engine; use a ThreadPoolExecutor, which the "
            "engine keeps busy on every core, or a ProcessPoolExecutor"
        )
    return executor


@dataclass(eq=False)
class _Flight:
    """A task that was submitted."""

    order: Order
    future: Any
    tries: int = 1


class Workers(Generic[Shared]):
    """Runs tasks that all need one large value, which each worker receives once. Get one from `workers`."""

    def __init__(self, executor: Any, shared: Shared, job: ExitStack) -> None:
        import hashlib
        import pickle

        self._executor = executor
        self._job = job
        self._pickled = pickle.dumps(shared)
        self._path = lifeline.new_path()
        self._heading = (__version__, worker.here(), self._path, hashlib.sha256(self._pickled).hexdigest())
        self._dask = "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)
        # What `Client.get_executor` returns keeps its client.
        client = executor if self._dask else getattr(executor, "_client", None)
        self._count_threads = getattr(client, "nthreads", None)
        self._threads = int(getattr(executor, "_max_workers", None) or _UNKNOWN_THREADS)
        self._counted = -math.inf
        self._landed = threading.Event()
        self._attached: Any = None
        #: The futures that are still wanted, by their id.
        self._futures: dict[int, Any] = {}

        worker.own_jobs[self._path] = shared
        job.callback(worker.own_jobs.pop, self._path)
        if not isinstance(executor, ThreadPoolExecutor):
            lifeline.hold(self._path, self._pickled, job)
        job.callback(lambda: self._cancel(list(self._futures.values())))
        if self._dask:
            # As the result of a task, and unlike scattered data, the value survives the loss of every worker.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._attached = executor.submit(bytes, self._pickled, pure=False)
            self._futures[id(self._attached)] = self._attached

    @property
    def window(self) -> int:
        """How many tasks to keep in flight: two for each thread or process that the executor has now."""
        if self._count_threads and time.monotonic() - self._counted > _COUNT_EVERY:
            with suppress(OSError):  # if the scheduler is gone, the tasks will say so
                self._threads = int(sum(self._count_threads().values()))
            self._counted = time.monotonic()
        return max(_FEWEST_IN_FLIGHT, 2 * self._threads)

    def map(
        self,
        function: Callable[[Shared, Task, Report | None], Answer],
        tasks: Iterable[Task],
        waiting: Callable[[], object] | None = None,
        in_order: bool = True,
    ) -> Iterator[Answer]:
        """`function(shared, task, heartbeat)` for each task. A task is drawn only when there is room for it.

        Given as `progress`, the heartbeat ends abandoned work. `waiting` is called on this thread about twenty times a
        second, and may raise.
        """
        tasks = iter(tasks)
        due = time.monotonic() + _WAITING_EVERY
        flights: deque[_Flight] = deque()
        try:
            while True:
                for task in islice(tasks, max(0, self.window - len(flights))):
                    order = Order(function, task, *self._heading)
                    flights.append(_Flight(order, self._submit(order, self._attached)))
                if not flights:
                    return
                self._landed.clear()
                landed = (flight for flight in islice(flights, 1 if in_order else None) if flight.future.done())
                if (flight := next(landed, None)) is None:
                    self._landed.wait(max(0.0, due - time.monotonic()))
                elif answers := self._collect(flight):
                    flights.remove(flight)
                    yield answers[0]
                if time.monotonic() >= due:
                    if waiting:
                        waiting()
                    due = time.monotonic() + _WAITING_EVERY
        finally:
            self._cancel(flight.future for flight in flights)

    def _submit(self, order: Order, pickled: Any) -> Any:
        future = self._executor.submit(worker.work, order, pickled, **({"pure": False} if self._dask else {}))
        self._futures[id(future)] = future
        landed = self._landed
        future.add_done_callback(lambda _: landed.set())
        return future

    def _collect(self, flight: _Flight) -> list[Any]:
        """A list of the answer of a task that has ended; or an empty one, if the task had to be submitted again."""
        answers: list[Any] = flight.future.result()
        del self._futures[id(flight.future)]
        if not answers:
            if flight.tries == _MOST_TRIES:
                raise MoranError("the workers keep giving up a task, as if this job had ended; restart them")
            lifeline.hold(self._path, self._pickled, self._job)  # a clean-up may have taken the file
            # The worker may have the value by now, so try once more before sending it.
            pickled = self._attached if self._dask or flight.tries == 1 else self._pickled
            flight.future = self._submit(flight.order, pickled)
            flight.tries += 1
        return answers

    def _cancel(self, futures: Iterable[Any]) -> None:
        for future in futures:
            if self._futures.pop(id(future), None) is not None:
                with suppress(Exception):
                    # Dask's `cancel` waits for the scheduler, which may be gone.
                    (future.release if self._dask else future.cancel)()


@contextmanager
def workers(executor: Executor, shared: Shared) -> Iterator[Workers[Shared]]:
    """Workers for one job, whose tasks stop when the block ends.

    Threads of this process use `shared` itself. Other processes on this machine read it from a temporary file, and the
    rest are sent it.
    """
    with ExitStack() as job:
        yield Workers(executor, shared, job)
