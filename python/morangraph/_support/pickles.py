"""The version of the state that a Graph or a Census is pickled with."""

from typing import Any

from .errors import MoranError

_STATE_VERSION = 1


def versioned(state: dict[str, Any]) -> dict[str, Any]:
    return {**state, "format_version": _STATE_VERSION}


def checked_state(state: dict[str, Any]) -> dict[str, Any]:
    """The state without its version. Release 0.1.0 wrote none."""
    state = dict(state)
    if (version := state.pop("format_version", _STATE_VERSION)) != _STATE_VERSION:
        raise MoranError(f"this pickle has format {version!r}, and this morangraph reads {_STATE_VERSION}; upgrade it")
    return state
