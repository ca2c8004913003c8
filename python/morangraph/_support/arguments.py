"""Checks of the arguments that the public functions share."""

import numbers
import operator
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from .advice import advice, argument

_MOST_THREADS = 4096
_Checked = TypeVar("_Checked")


def check_real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(argument(name) + f" must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(argument(name) + " is too large for double precision") from None


def check_fitness(r: object) -> float:
    if isinstance(r, Iterable) and not isinstance(r, str | bytes):
        raise TypeError(f"r must be a number, not a {type(r).__name__}; " + advice("for several r use `sweep()`"))
    if type(r).__name__ == "Fitness":
        raise TypeError(
            "this needs one r for all nodes, and cannot take a Fitness; "
            + advice("`fixation_probability()`, `exact()` and `sweep()` can")
        )
    value = check_real("r", r)
    if not value > 0:
        raise ValueError(f"r must be greater than 0 (inf is allowed), not {value!r}")
    return value


def check_fitnesses(r: object) -> tuple[float, ...]:
    return check_several(r, check_fitness)


def check_several(r: object, check: Callable[[object], _Checked]) -> tuple[_Checked, ...]:
    if isinstance(r, Mapping):
        raise TypeError("r must be one fitness or a list of them; " + advice("for one by node use `Fitness(...)`"))
    values = tuple(map(check, r if isinstance(r, Iterable) and not isinstance(r, str | bytes) else [r]))
    if not values:
        raise ValueError("r is empty; give one fitness or several")
    return values


def check_fraction(name: str, value: object) -> float:
    fraction = check_real(name, value)
    if not 0 < fraction < 1:
        raise ValueError(argument(name) + f" must lie strictly between 0 and 1, not {fraction!r}")
    return fraction


def check_count(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    """A whole number in a range. A float such as 1e6 counts as whole."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(argument(name) + f" must be a whole number, not {value!r}")
    count = operator.index(value)
    if count < least:
        raise ValueError(argument(name) + f" must be at least {least}, not {count}")
    if most is not None and count > most:
        raise ValueError(argument(name) + f" must be at most {most}, not {count}")
    return count


def check_choice(name: str, value: object, choices: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(argument(name) + f" must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def check_threads(threads: object) -> int | None:
    return None if threads is None else check_count("threads", threads, most=_MOST_THREADS)


def check_seed(seed: object) -> int:
    """The given seed, or a fresh one small enough to survive any JSON reader. NumPy's sources give a draw."""
    if seed is None:
        return int.from_bytes(os.urandom(8), "little") >> 11
    if not isinstance(seed, int) and isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**53))
    return check_count("seed", seed, least=0, most=2**64 - 1)
