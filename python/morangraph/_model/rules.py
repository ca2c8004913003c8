"""The update rules by name. Code outside `_model` asks a `Question` about its process, and never for the rule."""

from functools import cache
from typing import Literal, TypeAlias

import numpy as np

from .. import _core
from .._support.arguments import check_choice

#: How the pushes of parents on a node combine: each is a rate of its own, or they compete for a vacancy.
Contest: TypeAlias = Literal["add", "compete"]
#: The type that is fitter.
Ahead: TypeAlias = Literal["mutants", "equal", "residents"]

TITLES = {"Bd": "Birth-death", "dB": "death-Birth"}
#: The rule that the theorems of `bounds` and `fpras_parameters` are proved for.
PROVEN_RULE = "Bd"


def check_rule(rule: object) -> str:
    if isinstance(rule, str) and rule not in TITLES and rule.lower() in ("bd", "db"):
        raise ValueError(
            f"rule {rule!r} is not supported. Rule names are case-sensitive: the capital marks the event that fitness "
            "acts on, so 'bD' and 'Db' are different rules from 'Bd' (Birth-death) and 'dB' (death-Birth), "
            "the two that morangraph has"
        )
    return check_choice("rule", rule, tuple(TITLES))


def process_on_a_pair(rule: str, r: float) -> _core.Process:
    """What a rule makes of an r, where no graph is at hand."""
    ends = np.arange(2, dtype=np.uint32)
    return _core.Process(_core.Graph(2, ends, 1 - ends, None), rule, r, "uniform")


@cache
def contest_of(rule: str) -> Contest:
    return process_on_a_pair(rule, 1.0).contest


def has_theorems(rule: str) -> bool:
    return rule == PROVEN_RULE


def with_rule(title: str, rule: str) -> str:
    """The title of a picture or a series, with the rule unless that is the default."""
    return title if rule == "Bd" else f"{title}, {TITLES[rule]}"
