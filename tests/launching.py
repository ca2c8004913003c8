"""What tests need to run the command as a process of its own."""

import signal
import sys

COMMAND = [sys.executable, "-m", "morangraph"]


def accept_ctrl_c():
    """Use this as `preexec_fn`. If the tests run as a background job, their children would otherwise ignore Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
