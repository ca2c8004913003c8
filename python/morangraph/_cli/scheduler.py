"""--scheduler: a connection to a Dask cluster."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from .._io.listing import counted
from .._parallel.executor import Executor
from .._support.errors import MoranError
from .messages import say

CONNECT_SECONDS = 10


@contextmanager
def connect(address: str | None) -> Iterator[Executor | None]:
    """The `executor` argument for an address, or None for no address."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise ValueError("--scheduler is empty; give an address such as tcp://HOST:8786")
    try:
        import distributed
    except ImportError as error:
        raise ImportError(
            "--scheduler needs Dask: run `pip install distributed`, or install morangraph with its `dask` extra"
        ) from error

    dask: Any = distributed
    try:
        # A Client that fails on the form of its address keeps Python from exiting, so it must never see one.
        dask.comm.get_address_host_port(address)
    except (ValueError, NotImplementedError) as error:
        raise ValueError(f"--scheduler {address} is not an address such as tcp://HOST:8786 ({error})") from None
    if address.startswith(("tls://", "wss://")) and not dask.Security().get_connection_args("client")["ssl_context"]:
        raise MoranError(f"{address} needs certificates; name them under distributed.comm.tls in Dask's configuration")
    with _without_dask_log():
        try:
            client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise MoranError(
                f"no Dask scheduler answers at {address} ({error}); check the address, or start one with "
                "`dask scheduler`"
            ) from None
        with client:
            if threads := client.nthreads():
                say(f"{address}: {counted(len(threads), 'worker')}")
            else:
                say(f"{address}: waiting for a worker; start one with `dask worker {address}`")
            try:
                yield client
            except Exception as error:
                if not _is_from_cluster(error):
                    raise
                cause = " ".join(str(error).split())
                raise MoranError(
                    f"the cluster at {address} failed ({type(error).__name__}: {cause}); check that it is running, "
                    "and that the scheduler and each worker have this version of morangraph"
                ) from None


@contextmanager
def _without_dask_log() -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises. With --verbose, that is shown too."""
    if not logging.getLogger("morangraph").isEnabledFor(logging.INFO):
        logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _is_from_cluster(error: Exception) -> bool:
    return (
        isinstance(error, CancelledError | RuntimeError)
        or type(error).__module__.startswith(("distributed", "dask"))
        or (isinstance(error, ImportError) and "morangraph" in str(error))
    )
