"""Graph arguments such as superstar:3,10,10."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import typer

from .. import graphs
from .._graph import Graph
from .values import whole_number

_PARAMETERS = {
    name: list(signature.parameters.values())
    for name in graphs.__all__
    if (signature := inspect.signature(getattr(graphs, name))).return_annotation in (Graph, "Graph")
}
NAMES = tuple(_PARAMETERS)


def family(text: str) -> str | None:
    """The generator that an argument names, if any."""
    name = text.partition(":")[0]
    return name if name in _PARAMETERS else None


def usage(name: str) -> str:
    parameters = _PARAMETERS[name]
    required = ("SIZE,SIZE,..." if p.name == "sizes" else p.name.upper() for p in parameters if p.default is p.empty)
    return f"{name}:{','.join(required)}" + "".join(f"[,{p.name}=N]" for p in parameters if p.default is not p.empty)


def call(name: str, text: str) -> Callable[[], Graph]:
    """The generator with the arguments that the text gives it."""
    function = getattr(graphs, name)
    numbers: list[Any] = []
    named: dict[str, int] = {}
    try:
        for item in text.partition(":")[2].split(","):
            key, equals, value = item.rpartition("=")
            if equals:
                named[key.strip()] = whole_number(value)
            else:
                numbers.append(whole_number(value))
        if _PARAMETERS[name][0].name == "sizes":
            numbers = [numbers]
        inspect.signature(function).bind(*numbers, **named)
    except (typer.BadParameter, TypeError):
        raise ValueError(f"cannot read {text!r}; write {usage(name)}, with whole numbers") from None
    return partial(function, *numbers, **named)


def generated(name: str, text: str) -> Graph:
    generate = call(name, text)
    try:
        return generate()
    except ValueError as error:
        raise ValueError(f"{text}: {error}") from None
