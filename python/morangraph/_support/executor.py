"""The `executor` argument: tasks on a `concurrent.futures` executor or a Dask client, with results in order."""

import os
import sys
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, Generic, Protocol, TypeVar

from .errors import MoranError
from .progress import Report

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Answer = TypeVar("Answer")

#: On a worker, the shared values of its latest jobs, by the hash of their pickle.
_received: dict[str, Any] = {}
_KEPT_JOBS = 2


class Executor(Protocol):
    """A `concurrent.futures.Executor` or a `distributed.Client`."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any: ...


def check_executor(executor: Executor | None) -> Executor | None:
    if executor is not None and (isinstance(executor, type) or not callable(getattr(executor, "submit", None))):
        raise TypeError(f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}")
    return executor


class Workers(Generic[Shared]):
    """Runs tasks that all need one large value, which each worker receives once. Get one from `workers`."""

    def __init__(self, executor: Any, pickled: bytes, digest: str, path: str) -> None:
        self._executor, self._pickled, self._key = executor, pickled, (digest, path)
        self._options: dict[str, Any] = {}
        self._attached: Any = None
        self._pending: deque[tuple[Any, Any]] = deque()
        self._dask = "distributed" in sys.modules and isinstance(executor, sys.modules["distributed"].Client)
        if self._dask:
            self._options = {"pure": False}
            # As the result of a task, and unlike scattered data, the value survives the loss of every worker.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._attached = executor.submit(bytes, pickled, pure=False)
        self.window = self._window()

    def _window(self) -> int:
        """How many tasks to keep in flight: two for each thread or process of the executor."""
        if self._dask:
            return max(4, 2 * int(sum(self._executor.nthreads().values())))
        return max(4, 2 * int(getattr(self._executor, "_max_workers", None) or 32))

    def map(self, function: Callable[[Shared, Task, Report | None], Answer], tasks: Iterable[Task]) -> Iterator[Answer]:
        """`function(shared, task, heartbeat)` for each task. Given as `progress`, the heartbeat ends abandoned work."""
        for number, task in enumerate(tasks, 1):
            self._pending.append((task, self._submit(function, task, self._attached)))
            if number % self.window == 0:
                self.window = self._window()  # a cluster may have grown
            while len(self._pending) >= self.window:
                yield self._next(function)
        while self._pending:
            yield self._next(function)

    def _submit(self, function: Callable[..., Any], task: Any, pickled: Any) -> Any:
        return self._executor.submit(_work, function, _Opaque(task), *self._key, pickled, **self._options)

    def _next(self, function: Callable[[Shared, Task, Report | None], Answer]) -> Answer:
        task, future = self._pending[0]
        # A task that met an empty-handed worker may find the value there by now, so try once more before sending it.
        answers: list[Answer] = (
            future.result()
            or self._submit(function, task, None).result()
            or self._submit(function, task, self._pickled).result()
        )
        self._pending.popleft()
        return answers[0]

    def _cancel(self) -> None:
        for _, future in self._pending:
            with suppress(Exception):
                future.cancel()


@contextmanager
def workers(executor: Executor, shared: Shared) -> Iterator[Workers[Shared]]:
    """Workers for one job. Those on this machine read `shared` from a temporary file; others are sent it."""
    import hashlib
    import pickle
    import tempfile

    pickled = pickle.dumps(shared)
    with ExitStack() as cleanup:
        path = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="morangraph-")), "job")
        with open(path, "wb") as file:
            file.write(pickled)
        pool: Workers[Shared] = Workers(executor, pickled, hashlib.sha256(pickled).hexdigest(), path)
        cleanup.callback(pool._cancel)
        yield pool


class _Opaque:
    """Keeps Dask from reading a task's tuples as calls."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _work(function: Callable[..., Any], task: _Opaque, digest: str, path: str, pickled: bytes | None) -> list[Any]:
    """On a worker: a list of the answer, or an empty one if the shared value must be sent first."""
    import hashlib
    import pickle

    def heartbeat(done: int, total: int) -> None:
        if not os.path.exists(path):
            raise MoranError("the caller has stopped this job")

    shared = _received.get(digest, _received)
    if shared is _received:
        if pickled is None:
            with suppress(OSError), open(path, "rb") as file:
                pickled = file.read()
        if pickled is None or hashlib.sha256(pickled).hexdigest() != digest:
            return []
        shared = _received.setdefault(digest, pickle.loads(pickled))
        for old in list(_received)[:-_KEPT_JOBS]:
            _received.pop(old, None)
    return [function(shared, task.value, heartbeat if os.path.exists(path) else None)]
