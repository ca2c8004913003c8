"""The worker's side of a job on an executor."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._core import __version__
from .._support.errors import MoranError
from .lifeline import Lifeline

#: A worker keeps the data of so many jobs, so that two which take turns are not sent again and again.
_KEPT_JOBS = 2
#: It tells this import of the package from every other.
_IMPORT = os.urandom(16)


class Place(NamedTuple):
    host: str
    #: Tells processes apart, also in containers that repeat a process number, and after a fork.
    process: tuple[bytes, int]


def here() -> Place:
    import socket

    return Place(socket.gethostname(), (_IMPORT, os.getpid()))


@dataclass(frozen=True)
class Order:
    """One task. It is no tuple, because Dask would read that as a call."""

    function: Callable[..., Any]
    task: Any
    version: str
    caller: Place
    #: The job's name, and where its lifeline is.
    path: str
    #: The hash of the shared value's pickle.
    digest: str


class _Job(NamedTuple):
    shared: Any
    digest: str
    lifeline: Lifeline | None


class _AbandonedError(MoranError):
    """Nobody waits for this task any more."""


#: The shared value of each job that this process is the caller of, while the job lasts. Its threads need no copy.
own_jobs: dict[str, Any] = {}
#: The latest jobs of other processes.
_received: dict[str, _Job] = {}


def work(order: Order, pickled: bytes | None) -> list[Any]:
    """A list of the answer; or an empty one, if the shared value must be sent first or the job is over."""
    if order.version != __version__:
        raise MoranError(
            f"a worker on {here().host} has morangraph {__version__} and the caller has {order.version}, so their "
            "results may differ; install one version everywhere"
        )
    own = order.caller == here()
    job = _Job(own_jobs.get(order.path), order.digest, None) if own else _receive(order, pickled)
    if job is None:
        return []
    cancelled = _dask_cancellation()

    def heartbeat(done: int, total: int) -> None:
        if (own and order.path not in own_jobs) or (job.lifeline and job.lifeline.is_cut()) or cancelled():
            raise _AbandonedError("the caller has stopped this job")

    with suppress(_AbandonedError):
        heartbeat(0, 0)
        return [order.function(job.shared, order.task, heartbeat)]
    return []


def _receive(order: Order, pickled: bytes | None) -> _Job | None:
    import hashlib
    import pickle

    if job := _received.get(order.path):
        return job
    lifeline = None
    # Another machine may see the file on a shared disk, and yet not see its lock.
    if order.caller.host == here().host:
        with suppress(OSError):
            lifeline = Lifeline(order.path)
    if pickled is None and lifeline:
        pickled = lifeline.read()
    if pickled is None or hashlib.sha256(pickled).hexdigest() != order.digest:
        return None
    same = [job.shared for job in list(_received.values()) if job.digest == order.digest]
    job = _received.setdefault(order.path, _Job(same[0] if same else pickle.loads(pickled), order.digest, lifeline))
    for old in list(_received)[:-_KEPT_JOBS]:
        _received.pop(old, None)
    return job


def _dask_cancellation() -> Callable[[], bool]:
    """Whether Dask has cancelled the task on this thread. It marks a running task so, but cannot stop it."""
    with suppress(KeyError, ValueError, AttributeError):
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
        return lambda: bool(task.state == "cancelled")
    return lambda: False
