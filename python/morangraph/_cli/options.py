"""Options that several commands take."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from .values import whole_number


def count_option(name: str, help: str) -> Any:
    return typer.Option(name, parser=whole_number, metavar="N", help=help)


def method_option(methods: Sequence[str], note: str = "") -> Any:
    return typer.Option("--method", metavar="NAME", help=f"One of {', '.join(methods)}. {note}".strip())


_FITNESS = typer.Option(
    "-r",
    "--fitness",
    metavar="R",
    help="The mutant's fitness: 1.1, inf, a list 1,1.5,2, a range 1:2:0.1, or a geometric range 1:64:x2.",
)
R = Annotated[list[str], _FITNESS]
OptionalR = Annotated[list[str] | None, _FITNESS]
Start = Annotated[
    list[str] | None,
    typer.Option(
        "--start",
        metavar="WHERE",
        help="Where the mutants start: uniform (one random node, the default), temperature (one node, chosen by how "
        "often it is replaced), a node, a list a,b,c or a range 0..9.",
    ),
]
_RULES = "The update rule: Bd (Birth-death), dB (death-Birth), death, link, pairwise or imitation"
OneRule = Annotated[str, typer.Option("--rule", metavar="RULE", help=f"{_RULES}.")]
Rule = Annotated[str, typer.Option("--rule", metavar="RULE", help=f"{_RULES}; or a mixture such as Bd:0.3,dB:0.7.")]
Rules = Annotated[
    list[str] | None,
    typer.Option(
        "--rule",
        metavar="RULE",
        help=f"{_RULES}; or a mixture such as Bd:0.3,dB:0.7. It may be repeated. By default Bd.",
    ),
]
Clock = Annotated[
    str,
    typer.Option(
        "--clock",
        metavar="NAME",
        help="The unit of time: steps, changes (steps that change a type) or continuous (generations).",
    ),
]
Tolerance = Annotated[
    float, typer.Option("--tolerance", metavar="X", help="The precision to reach: 0.01 means a 95% interval of ±1%.")
]
MaxSeconds = Annotated[
    float | None,
    typer.Option("--max-seconds", metavar="S", help="Stop after this many seconds, with a wider interval."),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The text encoding, if not UTF-8 or Windows-1252.")
]
Seed = Annotated[int | None, count_option("--seed", "Makes the result repeatable. By default one is drawn and shown.")]
Threads = Annotated[int | None, count_option("--threads", "The number of threads. By default every core is used.")]
ByNode = Annotated[bool, typer.Option("--by-node", help="List the results for each starting node.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at tcp://HOST:PORT.")
]
Plot = Annotated[str | None, typer.Option("--plot", metavar="FILE", help="Also draw a picture: .png, .svg or .pdf.")]
AbsoluteTolerance = Annotated[
    float | None,
    typer.Option("--absolute-tolerance", metavar="X", help="Also stop when a probability is known to within ±X."),
]
Generations = Annotated[
    list[str],
    typer.Option("--generations", metavar="T", help="The times: 100, a list 10,100,1000, or a range such as 0:100:10."),
]
Verbose = Annotated[bool, typer.Option("--verbose", help="Report the choice of method and the progress of the work.")]
