"""What every command shares: groups of options, plain warnings and errors, and exit codes."""

import dataclasses
import functools
import inspect
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, NoReturn

import typer
from typer.core import TyperCommand

from .._support.errors import MoranError, MoranWarning
from .files import refuse_overwriting
from .messages import say, spelt
from .options import Verbose
from .output import drop_unwritten_output, is_closed_pipe
from .signals import exit_code, interrupting
from .verbose import showing_log

FAILURE = 1
USAGE = 2
CLOSED_PIPE = 141
#: The help lists these options first, with those that a command requires, since most users need no others.
_COMMON = ("r", "start", "by_node", "tolerance", "max_seconds", "seed", "largest_component", "plot_file")


class StrictCommand(TyperCommand):
    """Refuses a repeat of an option that takes one value, where Typer would silently keep the last."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, in_order = self.make_parser(ctx).parse_args(args=list(args))
        for parameter, count in Counter(in_order).items():
            if count > 1 and not parameter.multiple and not getattr(parameter, "is_flag", False):
                ctx.fail(f"{parameter.opts[-1]} was given {count} times, but takes one value in this command.")
        return super().parse_args(ctx, args)


def command(function: Callable[..., None]) -> Callable[..., None]:
    """`function` as Typer needs it. A parameter whose type is a dataclass becomes one option for each field."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    parameters.append(inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=Verbose))
    # Two groups may share an option.
    parameters = list({parameter.name: parameter for parameter in parameters}.values())
    parameters.sort(key=lambda parameter: parameter.name not in _COMMON and parameter.default is not parameter.empty)

    @functools.wraps(function)
    def run(**given: Any) -> None:
        with _plain_failures(), interrupting(), showing_log() if given["verbose"] else nullcontext():
            refuse_overwriting(given)
            grouped = {
                name: group(**{field.name: given[field.name] for field in dataclasses.fields(group)})
                for name, group in groups.items()
            }
            function(
                **{name: given[name] for name in inspect.signature(function).parameters if name not in groups},
                **grouped,
            )

    signature = inspect.Signature([parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters])
    run.__signature__ = signature  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return run


def _fail(message: BaseException | str, code: int) -> NoReturn:
    say(f"error: {spelt(message)}")
    raise typer.Exit(code)


@contextmanager
def _plain_failures() -> Iterator[None]:
    """As in the library, a ValueError or TypeError that is not a MoranError means a bad argument."""
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            say(f"warning: {spelt(message)}")

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", MoranWarning)
            warnings.showwarning = show
            yield
        sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        raise typer.Exit(exit_code(interrupt)) from None
    except OSError as error:
        drop_unwritten_output()
        if is_closed_pipe(error):
            raise typer.Exit(CLOSED_PIPE) from None
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error), FAILURE)
    except MemoryError:
        _fail("the machine ran out of memory; try a smaller graph or job", FAILURE)
    except (MoranError, ImportError) as error:
        _fail(error, FAILURE)
    except (ValueError, TypeError) as error:
        _fail(error, USAGE)
