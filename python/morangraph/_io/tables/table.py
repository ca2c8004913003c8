"""Decides what a table is: an edge list or a matrix, and where its header stands."""

import re
from collections.abc import Iterator

from ..._model.columns import heads_row_numbers, is_other_name, is_weight_name
from ..._support.errors import GraphError, warn
from ..listing import MISSING, Listing, shown
from . import matrix
from .cells import SPACES, Table, split
from .comments import declarations
from .delimiters import find_delimiter
from .edgelist import HEADER_FORMATS, is_numeric, read_edges
from .headers import TITLE_ROWS, counts_up, named_columns

_ANY = "\t;," + SPACES
_DELIMITERS = {"csv": ",;", "tsv": "\t", "spaces": SPACES}
TABLE_FORMATS = (
    "edgelist",
    "edgelist-header",
    "edgelist-noheader",
    "csv",
    "tsv",
    "spaces",
    "matrix",
    "matrix-header",
    "matrix-noheader",
)
_SAMPLE_ROWS = 200


def read_table(text: bytes, weighted: bool | None, format: str | None) -> Iterator[Listing]:
    """Read an edge list or an adjacency matrix."""
    kind, _, header_option = (format or "").partition("-")
    has_header = {"header": True, "noheader": False}.get(header_option)
    has_dicts = b"}" in text and bool(re.search(rb"[ \t,;]\{(?:\}\n|'\w+': )", text))
    if has_dicts:
        text = _without_attribute_dicts(text)
    if excel := re.match(rb'"?sep=([,;\t|])"?\n', text):
        delimiter, text = excel[1].decode(), text[excel.end() - 1 :]
    else:
        delimiter = find_delimiter(text, _DELIMITERS.get(kind, _ANY))
    declared = declarations(text)
    table = split(text, delimiter)
    if not len(table):
        raise GraphError("there are no edges: the file is empty or holds only comments.")

    if has_header is None and declared.nodes and declared.columns:
        has_header = False  # write_graph puts the header in a comment or in a row, never in both.
    header = None
    if kind != "matrix" and has_header is not False:
        header = _named_header(table, insist=has_header is True)
    if header is not None and kind != "edgelist" and matrix.heads_matrix(table[header:]):
        header = None
    if header is None and kind != "edgelist" and not (declared.edge_list or declared.columns):
        insist = kind == "matrix"
        layout = None if has_dicts and not insist else matrix.find_layout(table, has_header, insist=insist)
        if layout is not None:
            yield matrix.read_matrix(layout, declared)
            return
    elif kind == "matrix":
        raise GraphError("its comments declare an edge list. Delete them, or leave out format.")
    if header is None and has_header is not False:
        header = _unnamed_header(table, insist=has_header is True)

    names = None
    if header is not None:
        names = table.row(header)
        if table.has_trailing_comments and len(names) > 2:
            table = split(text, delimiter, len(names))
        table = table[header + 1 :]
    elif len(table) > 1 and table.widths[0] == 1 < table.widths[1] and not is_numeric(table.row(0)[0]):
        warn(f"line {table.line(0)}, {shown(table.row(0)[0])}, is not an edge and was skipped as a title")
        table = table[1:]
    yield read_edges(
        table, names, declared, weighted, is_edge_list=kind == "edgelist", header_is_known=has_header is not None
    )


def _named_header(table: Table, *, insist: bool) -> int | None:
    """Find a row near the top that names the source and the target."""
    for index in range(min(len(table), TITLE_ROWS)):
        names = table.row(index, _SAMPLE_ROWS)
        if not named_columns(names) or any(map(is_numeric, names)):
            continue
        for above in range(index):
            # Rows above a header are dropped, so they must not pass for edges.
            if not insist and _could_be_edge(table, above, index):
                raise GraphError(
                    f"line {table.line(index)} looks like a header, but line "
                    f"{table.line(above)} above it looks like an edge. {HEADER_FORMATS}"
                )
        return index
    return None


def _could_be_edge(table: Table, index: int, header: int) -> bool:
    if header + 1 == len(table):
        return bool(table.widths[index] == table.widths[header])
    row, edge = table.row(index), table.row(header + 1)
    if row[0].endswith(":"):
        return False
    return list(map(is_numeric, row)) == list(map(is_numeric, edge))


def _unnamed_header(table: Table, *, insist: bool) -> int | None:
    """Find a header by its words standing over columns of numbers."""
    rows = [table.row(index, 8) for index in range(min(len(table), _SAMPLE_ROWS))]
    numeric = [[is_numeric(cell) for cell in row] for row in rows]
    for index, row in enumerate(rows[:TITLE_ROWS]):
        if len(row) < 2 and not any(numeric[index]):
            continue  # A title.
        if insist:
            return index
        below = numeric[index + 1 :]
        if below and _is_stock_header(row, rows[index + 1 :]):
            return index
        if not below or any(numeric[index][:2]):
            return None
        is_indexed = heads_row_numbers(row[0]) and len(row) > 2 and not any(numeric[index])
        if is_indexed or any(map(is_weight_name, row[2:])) or _words_over_numbers(row, below):
            return index
        if table.delimiter != SPACES or len(row) == len(rows[-1]):
            return None
    return None


def _is_stock_header(row: list[str], below: list[list[str]]) -> bool:
    """Recognise u,v and the column numbers of pandas, where the rows below show that they are no edge."""
    if len(row) > 2 and heads_row_numbers(row[0]):
        return counts_up(row[1:], (0,))
    ends = {cell for cells in below for cell in cells[:2]}
    if counts_up(row, (0,)):
        return not any(map(is_numeric, ends))
    return row[:2] == ["u", "v"] and not ends & {"u", "v"} and not any(map(is_numeric, row))


def _words_over_numbers(row: list[str], below: list[list[bool]]) -> bool:
    def holds_numbers(column: int) -> bool:
        return all(len(flags) > column and flags[column] for flags in below)

    if holds_numbers(0) and (holds_numbers(1) or is_other_name(row[0])):
        return True
    if any(is_weight_name(row[column]) and holds_numbers(column) for column in (0, 1)):
        return True
    is_word = [not is_numeric(cell) and not MISSING.fullmatch(cell) for cell in row]
    return all(is_word[2:]) and any(map(holds_numbers, range(2, len(row))))


def _without_attribute_dicts(text: bytes) -> bytes:
    """Rewrite the `a b {'weight': 2}` rows of networkx as `a b 2`."""
    weight = re.compile(rb"[{ ]'weight': (?:np\.\w+\()?([^,)}]*)")
    default = b"1" if weight.search(text) else b""

    def rewrite(line: bytes) -> bytes:
        edge, brace, attributes = line.partition(b"{")
        if not brace or not line.endswith(b"}"):
            return line
        found = weight.search(brace + attributes)
        return edge + (found[1] if found else default)

    return b"\n".join(map(rewrite, text.split(b"\n")))
