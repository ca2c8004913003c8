"""Signals that end a command as Ctrl-C does, so that finished work is still printed and saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

#: SIGTERM is how a cluster ends a job, and SIGHUP comes when the terminal closes. Windows has no SIGHUP.
_ENDING = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class Terminated(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__()
        self.number = number


def exit_code(interrupt: KeyboardInterrupt) -> int:
    """By the shell's convention, 128 plus the number of the signal."""
    return 128 + (interrupt.number if isinstance(interrupt, Terminated) else signal.SIGINT)


@contextmanager
def interrupting() -> Iterator[None]:
    """Within the block those signals raise `Terminated`. One that is ignored, as under nohup, stays ignored."""
    is_main_thread = threading.current_thread() is threading.main_thread()
    handled = [number for number in _ENDING if is_main_thread and signal.getsignal(number) == signal.SIG_DFL]

    def interrupt(number: int, _: object) -> None:
        # Slurm and `timeout` may send it twice, and the second must not cut the saving short.
        for each in handled:
            signal.signal(each, lambda *_: None)
        raise Terminated(number)

    for number in handled:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in handled:
            signal.signal(number, signal.SIG_DFL)
