"""Finds what separates the cells of a table."""

import re

from ..._support.advice import offer
from ..._support.errors import GraphError
from ..._support.text import shown
from ..headings import named_ends
from ..refusals import refusal
from .cells import SAMPLE, SPACES, TOP_ROWS

_SAMPLE_WIDTH = 2000
_DATA_LINE = re.compile(rb"(?m)^[ \t,;]*[^#%\s,;].*")
_NUMBER = re.compile(r"[+-]?(?:\d[\d.]*(?:,\d+)?|\.\d+)(?:[eE][+-]?\d+)?|\d+(?:,\d{3})+\.\d+")


def without_sep_line(text: bytes) -> tuple[bytes, str | None]:
    """Empty the first line if it names the delimiter for Excel, and return that too."""
    if excel := re.match(rb'"?sep=([,;\t|])"?\n', text):
        return text[excel.end() - 1 :], excel[1].decode()
    return text, None


def find_delimiter(text: bytes, choices: str) -> str:
    """Return the one of `choices` that separates the cells of the first rows."""
    lines = _sample(text)
    if len(choices) == 1 or not lines:
        return choices[0]
    marks = [mark for mark in choices if mark != SPACES]
    counts = {mark: sum(mark in line.rstrip(",; ") for line in lines) for mark in marks}
    headed = [m for m in marks if any(named_ends(line.split(m)[:SAMPLE]) for line in lines[:TOP_ROWS])]
    # Titles may lack the delimiter, so it need not be on every line.
    common = headed or [mark for mark in marks if 2 * counts[mark] >= len(lines)]
    if "," in common and not headed and _commas_are_decimal(lines):
        common.remove(",")
    if not common:
        return SPACES if SPACES in choices else max(marks, key=counts.__getitem__)
    best = max(common, key=counts.__getitem__)
    if best == ";" and not headed and counts[","] == counts[";"]:
        for line in lines:
            if re.search(r"[^\d ,;],[^ ]|,[^\d ]", line):
                raise GraphError(
                    f"both commas and semicolons could separate {shown(line)}. "
                    "Add a header such as source;target, or put the labels in quotes."
                )
    if best == "\t" and SPACES in choices:
        return _tabs_or_spaces(lines)
    return best


def _sample(text: bytes) -> list[str]:
    """Return the first lines of data, without comments and with quoted text made harmless."""
    lines = []
    for match in _DATA_LINE.finditer(text):
        line = match[0][:_SAMPLE_WIDTH].decode(errors="ignore")
        line = re.sub(r'"[^"]*"', lambda quoted: _harmless(quoted[0]), line)
        lines.append(re.sub(r"(?<=\S)[ \t]+[#%](?: .*|[^\t,;]*)$", "", line))
        if len(lines) == SAMPLE:
            break
    return lines


def _harmless(quoted: str) -> str:
    return re.sub(r"[\s,;#%]", "_", quoted)


def _commas_are_decimal(lines: list[str]) -> bool:
    """Tell whether rows such as `a b 0,5` have commas only within numbers."""
    rows = [line.split() for line in lines if "," in line]
    if any(len(row) < 3 for row in rows):
        return False
    return all(_NUMBER.fullmatch(word) for row in rows for word in row if "," in word)


def _is_title(line: str, last: str) -> bool:
    words = line.split()
    return (
        not any(map(_NUMBER.fullmatch, words)) and (len(words) != 2 or len(last.split()) > 2) and not named_ends(words)
    )


def _tabs_or_spaces(lines: list[str]) -> str:
    """Decide whether spaces in a file with tabs separate cells or belong to labels."""
    if "\t" not in lines[0] and _is_title(lines[0], lines[-1]) and all("\t" in line for line in lines[1:]):
        lines = lines[1:]
    blanks = {tuple(not cell for cell in line.split("\t")) for line in lines}
    if len(blanks) > 1 and len(set(map(len, blanks))) == 1 and lines[0].count("\t") > 1:
        return "\t"  # A full grid with gaps in it.
    rows = [[cell.strip() for cell in line.rstrip().split("\t")] for line in lines]
    words = [line.split() for line in lines]
    same_width = len({len(row) for row in words}) == 1
    spaced = [cell for row in rows[not same_width :] for cell in row if " " in cell]
    if same_width and any(len(row) == 1 for row in rows):
        return SPACES
    if not spaced:
        # Several tabs in a row may line up columns, or stand for empty cells.
        aligned = same_width and any("" in row for row in rows)
        numeric = all(_NUMBER.fullmatch(word) for row in words[1:] for word in row)
        return SPACES if aligned or (numeric and any(len(row) == 1 for row in rows)) else "\t"
    if all(_NUMBER.fullmatch(word) for cell in spaced for word in cell.split()):
        grouped = all(len(row) > 2 and " " not in row[0] + row[1] for row in rows)
        return "\t" if grouped else SPACES
    narrow = [line for line, row in zip(lines, rows, strict=True) if len(row) == 2]
    if narrow and same_width and len(words[-1]) == 3 and _NUMBER.fullmatch(words[-1][2]):
        if len(narrow) < len(rows):
            return SPACES
        raise refusal(
            f"the space in {shown(narrow[-1])} is ambiguous.",
            offer("if it separates columns", format="spaces"),
            offer("if it belongs to a label", format="tsv"),
        )
    return "\t"
