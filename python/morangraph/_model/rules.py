"""The update rules by name. Code outside `_model` asks a `Question` about its process, and never for the rule."""

import math
from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._support.advice import advice, argument
from .._support.arguments import check_choice, check_real

#: A name, or a mixture as the chance of each of its rules.
Rule: TypeAlias = str | Mapping[str, float]
#: How the pushes of parents on a node combine: each is a rate of its own, or they compete for a vacancy.
Contest: TypeAlias = Literal["add", "compete"]
#: The type that is at least as fit on every node.
Ahead: TypeAlias = Literal["mutants", "equal", "residents", "neither"]

TITLES = {
    "Bd": "Birth-death",
    "dB": "death-Birth",
    "death": "death by fitness",
    "link": "link dynamics",
    "pairwise": "pairwise comparison",
    "imitation": "imitation",
}
#: The rule that the theorems of `bounds` and `fpras_parameters` are proved for.
PROVEN_RULE = "Bd"
#: The rule whose games can be sampled.
WALKED_RULE = "dB"
_MIXED = ("Bd", "dB")
#: The chances of a mixture may miss 1 by this much, as 1/3 and 2/3 do when they are typed.
_ROUNDING = 1e-9


def check_rule(rule: object) -> str:
    """The rule's name. That of a mixture is such as "Bd:0.3,dB:0.7", which may also be given."""
    if isinstance(rule, Mapping) or (isinstance(rule, str) and ":" in rule):
        chances = _check_mixture(_chances_in(rule) if isinstance(rule, str) else rule)
        return next(iter(chances)) if len(chances) == 1 else ",".join(f"{n}:{p!r}" for n, p in chances.items())
    if isinstance(rule, str) and rule not in TITLES and rule.lower() in ("bd", "db"):
        raise ValueError(
            f"rule {rule!r} is not supported. Rule names are case-sensitive: the capital marks the event that fitness "
            "acts on. Write 'Bd' for Birth-death, 'dB' for death-Birth, where neighbours compete by fitness for a "
            "random vacancy, or 'death' for the rule known as Db, where the less fit die sooner"
        )
    return check_choice("rule", rule, tuple(TITLES))


def _chances_in(text: str) -> dict[str, float]:
    chances: dict[str, float] = {}
    for name, _, chance in (part.strip().partition(":") for part in text.split(",")):
        if name in chances:
            raise ValueError(f"the mixture {text!r} names the rule {name!r} twice")
        try:
            chances[name] = float(chance)
        except ValueError:
            raise ValueError(f"the mixture {text!r} needs a probability after {name!r}, as in Bd:0.3,dB:0.7") from None
    return chances


def _check_mixture(given: Mapping[object, object] | Mapping[str, float]) -> dict[str, float]:
    """The chances that are not 0."""
    chances = {check_rule(name): check_real(f"the chance of {name}", chance) for name, chance in given.items()}
    for name, chance in chances.items():
        if name not in _MIXED:
            raise ValueError(f"only 'Bd' and 'dB' can be mixed, not {name!r}")
        if not 0 <= chance <= 1:
            raise ValueError(f"the chance of {name} must lie between 0 and 1, not {chance!r}")
    if not math.isclose(total := sum(chances.values()), 1, abs_tol=_ROUNDING):
        raise ValueError("the chances in " + argument("rule") + f" must add up to 1, and these add up to {total:.10g}")
    return {name: chances[name] for name in _MIXED if chances.get(name)}


def check_one_rule(rule: object, what: str) -> str:
    if len(chances_of(name := check_rule(rule))) > 1:
        raise ValueError(
            f"{what} cannot take a mixture of rules; " + advice("`fixation_probability()` and `exact()` can")
        )
    return name


def chances_of(rule: str) -> dict[str, float]:
    """For a checked rule, the chance of each rule in it."""
    return {rule: 1.0} if rule in TITLES else _chances_in(rule)


def as_asked(rule: str) -> str | dict[str, float]:
    """What a result holds."""
    return rule if rule in TITLES else chances_of(rule)


def for_engine(rule: str) -> str | float:
    return rule if rule in TITLES else min(chances_of(rule)["dB"], math.nextafter(1, 0))


def check_together(rule: str, r: float, clock: str = "steps") -> None:
    """Refuses what goes together on no graph."""
    ends = np.arange(2, dtype=np.uint32)
    model = _core.Model(_core.Graph(2, ends, 1 - ends, None), for_engine(rule), np.array([1.0, r]))
    _core.Process(model, "uniform", clock)


def has_theorems(rule: str) -> bool:
    return rule == PROVEN_RULE


def share_as_parent(rule: str) -> float:
    """The share of a small advantage that works by making its node a parent, not by sparing it as a child."""
    return {"Bd": 1.0, "dB": 1.0, "death": 0.0, "link": 1.0, "pairwise": 0.5, "imitation": 1.0}[rule]


def title_of(rule: Rule) -> str:
    chances = chances_of(check_rule(rule))
    if len(chances) == 1:
        return TITLES[next(iter(chances))]
    return " and ".join(f"{100 * chance:g}% {TITLES[name]}" for name, chance in chances.items())


def with_rule(title: str, rule: Rule) -> str:
    """The title of a picture or a series, with the rule unless that is the default."""
    return title if rule == "Bd" else f"{title}, {title_of(rule)}"


def well_mixed_odds(rule: str, n: int, r: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """On the complete graph with j = 1..N − 1 mutants, the chances that a step gains one and that it loses one.

    The first is in units of r·j·(N − j), and the second of j·(N − j).
    """
    j = np.arange(1.0, n)
    gain = np.zeros(n - 1)
    loss = np.zeros(n - 1)
    total = r * j + (n - j)
    for name, chance in chances_of(rule).items():
        if name == "dB":
            gain = gain + chance / (r * j + (n - j - 1)) / n
            loss = loss + chance / (r * (j - 1) + (n - j)) / n
            continue
        paces: dict[str, tuple[NDArray[np.float64] | float, int]] = {
            "Bd": (total, n - 1),
            "link": (total, n - 1),
            "death": (j + r * (n - j), n - 1),
            "pairwise": (n * (1 + r), n - 1),
            "imitation": (total, n),
        }
        pace, rivals = paces[name]
        gain = gain + chance / pace / rivals
        loss = loss + chance / pace / rivals
    return gain, loss


def well_mixed_damping(rule: str) -> float:
    """The share of the steps in which the dying node's own fitness counts for nothing, not even against others."""
    return chances_of(rule).get("dB", 0.0)
