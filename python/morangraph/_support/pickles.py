"""The version of the state that a Graph or a Census is pickled with."""

from typing import Any

from .errors import MoranError


def versioned(state: dict[str, Any], version: int = 1) -> dict[str, Any]:
    return {**state, "format_version": version}


def checked_state(state: dict[str, Any], latest: int = 1) -> dict[str, Any]:
    """The state without its version. Release 0.1.0 wrote none."""
    state = dict(state)
    if (version := state.pop("format_version", 1)) not in range(1, latest + 1):
        raise MoranError(f"this pickle has format {version!r}, and this morangraph reads up to {latest}; upgrade it")
    return state
