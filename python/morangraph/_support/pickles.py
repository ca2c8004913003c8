"""The state that graphs and results are pickled with, and the migration of states that earlier releases wrote.

To change what a class stores, raise `STATE_VERSION` and add a step to `_MIGRATIONS`.
"""

import dataclasses
import math
from collections.abc import Callable
from typing import Any, TypeAlias

from .errors import MoranError

State: TypeAlias = dict[str, Any]

#: A state with no version is of version 1.
STATE_VERSION = 3

#: For each class, the fields that a state of version 1 or 2 may lack, and the values that they stood for.
_IMPLIED_FIELDS: dict[str, State] = {
    "Comparison": {"absolute_tolerance": 0.0, "warnings": ()},
    "ExactResult": {"clock": "steps"},
    "Fitness": {"_file": "", "elsewhere": (1.0, 1.0), "extra": "error"},
    "Graph": {"edits": ()},
    "GraphSummary": {"reading": None, "edits": ()},
    "NodeIntervals": {"nodes": None},
    "NodeValues": {"nodes": None},
    "ProbabilityResult": {"absolute_tolerance": 0.0, "warnings": ()},
    "Reading": {"missing": 0, "repairs": (), "unclear_direction": None, "unclear_labels": None},
    "SimulationResult": {"clock": "steps", "first_nodes": None, "last_nodes": None},
    "TimeDistribution": {"_seconds_left": None, "_last_node_interval": None, "_nodes": None},
    "TimeResult": {"clock": "steps", "warnings": ()},
    "WeakSelection": {"slope_by_node": None, "_nodes": None},
}


def _to_version_2(kind: type, state: State) -> State:
    """A graph gained its reading."""
    if kind.__name__ == "Graph":
        return {"reading": None, **state}
    return state


def _to_version_3(kind: type, state: State) -> State:
    """Results gained a version of their state. Until then, they did not keep the release that computed them."""
    state = _IMPLIED_FIELDS.get(kind.__name__, {}) | state
    if "version" in getattr(kind, "__dataclass_fields__", ()):
        state["version"] = None
    if kind.__name__ == "TimeDistribution":
        end = state["mean"] if state["method"] == "exact" else math.nan
        state |= {"mean_low": end, "mean_high": end}
    if kind.__name__ == "Census":
        state["_shards"] = _census_store(state["_shards"])
    return state


def _census_store(store: Any) -> object:
    """The path of a census's folder, or its shards as plain tuples. The first release pickled its own classes."""
    if isinstance(store, list | tuple):
        return [tuple(shard) for shard in store]
    folder = store if isinstance(store, dict) else vars(store)
    return {**folder, "job": tuple(folder["job"]), "version": None}


#: The step from each version to the next.
_MIGRATIONS: dict[int, Callable[[type, State], State]] = {1: _to_version_2, 2: _to_version_3}


def versioned(state: State) -> State:
    return {**state, "format_version": STATE_VERSION}


def migrated(kind: type, state: State) -> State:
    """The state of an instance of `kind` as this release would have written it, without its version."""
    state = dict(state)
    version = state.pop("format_version", 1)
    if version not in range(1, STATE_VERSION + 1):
        raise MoranError(
            f"this pickle has format {version!r}, and this morangraph reads up to {STATE_VERSION}; upgrade it"
        )
    for step in range(version, STATE_VERSION):
        state = _MIGRATIONS[step](kind, state)
    return state


class Stored:
    """The base of every public dataclass. It is pickled as its fields, with their version."""

    def __getstate__(self) -> State:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return versioned({field.name: getattr(self, field.name) for field in fields})

    def __setstate__(self, state: State) -> None:
        vars(self).update(migrated(type(self), state))
