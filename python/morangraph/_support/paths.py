"""The names by which results refer to files. Results get published, so they must not show the user's folders."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import PurePath


def without_home(path: str) -> str:
    """An absolute path with "~" in place of the user's home folder."""
    home = PurePath(os.path.expanduser("~"))
    if home.name and PurePath(path).is_relative_to(home):
        return str("~" / PurePath(path).relative_to(home))
    return path


class FileNames:
    """Names files with only as much of each path as tells it from the others."""

    def __init__(self, paths: Iterable[str] = ()) -> None:
        self._known: set[tuple[str, ...]] = set()
        #: How many known paths end with each sequence of parts.
        self._endings: Counter[tuple[str, ...]] = Counter()
        for path in paths:
            self.name_of(path)

    def name_of(self, path: str) -> str:
        """A path below the working folder stays as it was typed. Any other becomes known, and is shortened."""
        if path == "-":
            return "standard input"
        parts = PurePath(without_home(os.path.abspath(path))).parts
        endings = [parts[-length:] for length in range(1, len(parts) + 1)]
        if parts not in self._known:
            self._known.add(parts)
            self._endings.update(endings)
        if not PurePath(path).anchor and os.pardir not in PurePath(path).parts:
            return path
        return os.path.join(*next((ending for ending in endings if self._endings[ending] == 1), parts))
