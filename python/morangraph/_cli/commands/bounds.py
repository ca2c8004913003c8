"""The bounds command."""

import math
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Annotated

import typer

from ... import _theory
from ..._model.rules import PROVEN_RULE
from ..._support.arguments import check_fraction
from ..._support.floats import LARGEST_EXPONENT
from ..._theory import Bounds
from .. import options
from ..csv_rows import Row
from ..decimals import from_log, rounded
from ..each_r import for_each_r, provenance
from ..messages import spelt
from ..output import Output
from ..source import GraphArgument, Loading
from ..tables import table
from ..values import Fitnesses, start_of
from ..wording import fitness, setting, words

_DIGITS = 6


def bounds(
    graph: GraphArgument,
    r: options.R,
    *,
    start: options.Start = None,
    forward_bias: Annotated[
        float | None,
        typer.Option(
            "--forward-bias",
            metavar="F",
            help="Assume that every set of mutants is at least F times as likely to grow as to shrink.",
        ),
    ] = None,
    tail: Annotated[
        float | None,
        typer.Option(
            "--tail", metavar="P", help="Also give the number of steps that a run exceeds with probability at most P."
        ),
    ] = None,
    rule: options.OneRule = "Bd",
    loading: Loading,
    output: Output,
) -> None:
    """List proven bounds on the probability and the times.

    Nothing is simulated. The theorems are for the Birth-death rule, and the bounds on times hold for every start.

    \b
    Examples:
      morangraph bounds fan:5 -r 1.1 --tail 0.01
      morangraph bounds network.csv -r 1.1,2 --largest-component --csv
    """
    fitnesses = Fitnesses(r)
    tail = None if tail is None else check_fraction("--tail", tail)
    network = loading.rooted_graph(graph)
    placed = start_of(network, start)
    for_each_r(
        fitnesses,
        fitnesses.several,
        lambda r, bar: _theory.bounds(network, r, start=placed, forward_bias=forward_bias, rule=rule, progress=bar),
        output,
        data=lambda result: {**result.to_dict(), **_tail(result, tail)},
        rows=lambda result: (
            {"r": result.r, **asdict(b), **_tail(result, tail), **provenance(result)} for b in result.all
        ),
        lines=lambda results: _lines(results, tail),
    )


def _tail(result: Bounds, p: float | None) -> Row:
    if p is None:
        return {}
    log = result.log_absorption_time - math.log(p)
    return {
        "tail": p,
        "tail_steps": result.tail_steps(p) if log < LARGEST_EXPONENT else math.inf,
        "log_tail_steps": log,
    }


def _outward(value: float, log: float, side: str = "upper") -> str:
    """Rounded so that it is still a bound."""
    rounding = ROUND_CEILING if side == "upper" else ROUND_FLOOR
    if sys.float_info.min <= value < math.inf:
        return rounded(Decimal(value), _DIGITS, rounding)
    return from_log(log, _DIGITS, rounding)


def _at_most(value: float, log: float) -> str:
    return "no bound applies" if log == math.inf else f"at most {_outward(value, log)} steps"


def _lines(results: Sequence[Bounds], p: float | None) -> Iterator[str]:
    yield setting(PROVEN_RULE, results[0].start)
    for result in results:
        low, high = result.fixation_probability
        log_low, log_high = result.log_fixation_probability
        best = [
            ("fixation probability", f"{_outward(low, log_low, 'lower')} to {_outward(high, log_high)}"),
            ("absorption time", _at_most(result.absorption_time, result.log_absorption_time)),
            ("fixation time", _at_most(result.fixation_time, result.log_fixation_time)),
        ]
        if tail := _tail(result, p):
            best.append((f"all but {p:g} of runs", _at_most(tail["tail_steps"], tail["log_tail_steps"])))
        yield ""
        yield from table((f"r = {fitness(result.r)}", "best bound"), best, "<")
        yield ""
        rows = [
            (b.name, words(b.quantity), f"{'<=' if b.side == 'upper' else '>='} {shown}", b.source)
            for b in result.all
            if b.value is not None and b.log_value is not None and (shown := _outward(b.value, b.log_value, b.side))
        ]
        if rows:
            yield from table(("theorem", "quantity", "bound", "source"), rows, "<")
            yield ""
        used = {b.name for b in result.all if b.applies}
        if reasons := dict.fromkeys((b.name, spelt(b.reason)) for b in result.all if b.reason and b.name not in used):
            yield from table(("does not apply", "because"), reasons, "<")
