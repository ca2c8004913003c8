"""Decides what a table is: an edge list, a matrix or adjacency lists."""

from collections.abc import Iterator
from dataclasses import replace

from ..._support.errors import GraphError
from ..._support.text import shown
from ..listing import Listing
from ..options import Options
from ..refusals import showing
from . import printed
from .cell_table import first_lines
from .cells import SPACES, Rows, split_table
from .comments import Declarations, declarations, with_marked_rows_quoted
from .delimiters import find_delimiter, without_sep_line
from .edge_list import commented_header, read_edge_list, with_nodes
from .header import count_titles, has_counts_line, is_header, named_header
from .lists import LIST_FORMATS, find_lists, read_lists
from .matrix import labelled_layout, other_layout, read_matrix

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
    *LIST_FORMATS,
)


def read_table(text: bytes, options: Options, delimiter: str | None = None) -> Iterator[Listing]:
    """Read an edge list, an adjacency matrix or adjacency lists."""
    options.allow("a table", "source", "target", "weight")
    text, named = without_sep_line(text)
    first_rows = first_lines(text)
    declared = declarations(text)
    text = printed.with_tuples_quoted(text)
    with showing(first_rows):
        attributes = printed.Attributes(text, options) if printed.has_attributes(text) else None
        if attributes and declared.adjacency_list:
            raise GraphError("this is a multiline adjacency list of networkx. Save the graph with write_graphml.")
        if attributes:
            text, options = attributes.as_columns()
            declared.edge_list = True
        delimiter = named or delimiter or find_delimiter(text, _DELIMITERS.get(options.format or "", _ANY))
        listing = _read(split_table(text, delimiter), declared, options)
        # Where a label begins with # or %, so may a row.
        if not isinstance(listing.labels, range) and (b"\n#" in text or b"\n%" in text or text[:1] in b"#%"):
            marked = {label for label in listing.labels if isinstance(label, str) and label.startswith(("#", "%"))}
            if marked and (quoted := with_marked_rows_quoted(text)) != text:
                listing = _read(split_table(quoted, delimiter), declared, options)
                listing = listing.repaired("rows that begin like comments")
    listing = replace(listing, first_rows=first_rows)
    yield attributes.noted_in(listing) if attributes else listing


def _read(rows: Rows, declared: Declarations, options: Options) -> Listing:
    if not len(rows):
        raise GraphError("there are no edges: the file is empty or holds only comments.")
    kind, _, header_option = (options.format or "").partition("-")
    has_header = {"header": True, "noheader": False}.get(header_option)
    if kind in (*LIST_FORMATS, "matrix"):
        options.allow(f"the format {kind}")
    is_edges = kind == "edgelist" or bool(options.columns()) or declared.edge_list
    if commented_header(rows, declared, options) and kind != "matrix":
        is_edges = True
        if declared.nodes is not None:
            has_header = False  # write_graph puts the header in a comment or in a row, never in both
    if options.format in LIST_FORMATS or (declared.adjacency_list and not is_edges and kind != "matrix"):
        format = options.format if options.format in LIST_FORMATS else "adjlist"
        return _as_declared(read_lists(rows, format, by_line=True), declared, options)

    n_titles = count_titles(rows)
    may_be_matrix = kind == "matrix" or not is_edges
    if may_be_matrix and (layout := labelled_layout(rows, n_titles, has_header)):
        listing = replace(read_matrix(layout, options), undirected=declared.undirected)
        return _below(listing, rows, len(rows) - len(layout.body) - 1)
    may_have_header = kind != "matrix" and has_header is not False
    if may_have_header and (header := named_header(rows, options.headings, insist=has_header is True)) is not None:
        return _below(read_edge_list(rows[header:], True, declared, options), rows, header)
    if not is_edges and kind != "matrix" and (format_found := find_lists(rows)):
        return _as_declared(read_lists(rows, format_found), declared, options)
    table = rows[n_titles:]
    # The size of a matrix may stand above it.
    sized = len(table) > 2 and table.row(0, 2) == [str(len(table) - 1)]
    if may_be_matrix and (layout := other_layout(table[int(sized) :], has_header, insist=kind == "matrix")):
        return _below(replace(read_matrix(layout, options), undirected=declared.undirected), rows, n_titles + sized)
    if has_header is None and not declared.edge_list and has_counts_line(table):
        listing = read_edge_list(table[1:], False, declared, options).repaired("a line of counts")
    else:
        listing = read_edge_list(table, is_header(table) if has_header is None else has_header, declared, options)
    for index in range(n_titles):
        if rows.widths[index] == 1 and not isinstance(listing.labels, range) and rows.row(index)[0] in listing.labels:
            raise GraphError(f"line {rows.line(index)}: the target of {shown(rows.row(index)[0])} is missing.")
    return _below(listing, rows, n_titles)


def _as_declared(listing: Listing, declared: Declarations, options: Options) -> Listing:
    return with_nodes(replace(listing, undirected=declared.undirected), declared, options)


def _below(listing: Listing, rows: Rows, n_skipped: int) -> Listing:
    return listing.leaving("line", *map(rows.line, range(n_skipped)))
