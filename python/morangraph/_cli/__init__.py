"""The command line. Each command is a thin layer over a public function."""

from collections.abc import Sequence


def main(args: Sequence[str] | None = None) -> None:
    try:
        from .app import run

        run(args)
    except KeyboardInterrupt:  # before any command has started
        raise SystemExit(130) from None
