"""Checks on the files that a command is to write, made before any work is spent."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress

#: The parameters, of any command, that name a file to read and a file to write.
_INPUTS = ("graph", "graphs", "fitness_table", "interaction", "positions", "sizes")
_OUTPUTS = ("plot_file", "destination", "file", "output")
_STANDARD_INPUT = 0
_STANDARD_OUTPUT = 1


def refuse_overwriting(given: Mapping[str, object]) -> None:
    """Refuse an output that is also an input, under any of its names, or that is another output."""
    inputs = [_STANDARD_INPUT if path == "-" else path for path in _paths(given, _INPUTS)]
    outputs = [path for path in _paths(given, _OUTPUTS) if path != "-"]
    for place, output in enumerate(outputs):
        if any(_is_same_file(output, each) for each in inputs):
            raise ValueError(f"{output} is the file being read; write to another name")
        is_named_twice = os.path.realpath(output) in map(os.path.realpath, outputs[:place])
        if is_named_twice or _is_same_file(output, _STANDARD_OUTPUT):
            raise ValueError(f"two outputs would both go to {output}; give each its own file")


def _paths(given: Mapping[str, object], names: tuple[str, ...]) -> Iterator[str]:
    for name in names:
        value = given.get(name)
        if isinstance(value, str):
            yield value
        elif isinstance(value, list | tuple):
            yield from value


def _is_same_file(path: str, other: str | int) -> bool:
    """Devices and pipes do not count, since writing to one replaces nothing."""
    with suppress(OSError, ValueError):
        return os.path.isfile(path) and not path.startswith("/dev/") and os.path.samestat(os.stat(path), os.stat(other))
    return False


def check_writable(path: str) -> None:
    """Refuse a file that could not be written, before any work is spent on it."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise ValueError(f"{path} is a folder; give the name of a file")
    if not os.path.isdir(folder):
        raise ValueError(f"cannot write {path}: the folder {folder} does not exist")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise ValueError(f"cannot write {path}: the file is read-only")
    if (os.path.isfile(path) or not os.path.exists(path)) and not os.access(folder, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {folder} is read-only")
