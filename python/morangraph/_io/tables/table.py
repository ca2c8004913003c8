"""Decides what a table is: an edge list, a matrix or adjacency lists."""

from collections.abc import Iterator

from ..._model.spelling import is_count, is_numeric, shown
from ..._support.errors import GraphError, warn
from ..listing import Listing
from ..options import Options
from . import printed
from .cells import SPACES, Table, split
from .comments import Declarations, declarations
from .delimiters import find_delimiter, without_sep_line
from .edgelist import read_edges
from .headers import named_header, unnamed_header
from .layouts import find_layout, heads_matrix
from .lists import LIST_FORMATS, find_lists, read_lists
from .matrix import read_matrix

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
    kind = (options.format or "").partition("-")[0]
    declared = declarations(text, options.headings)
    text, attributes = printed.with_tuples_quoted(text), None
    if printed.has_attributes(text):
        if declared.adjacency_list:
            raise GraphError("this is a multiline adjacency list of networkx. Save the graph with write_graphml.")
        attributes, declared.has_attributes = printed.Attributes(text, options), True
        text, options = attributes.as_columns()
    text, named = without_sep_line(text)
    if named:
        delimiter, declared = named, declarations(text, options.headings)
    table = split(text, delimiter or find_delimiter(text, _DELIMITERS.get(kind, _ANY)))
    if not len(table):
        raise GraphError("there are no edges: the file is empty or holds only comments.")
    listing = _read(table, declared, options)
    yield attributes.noted_in(listing) if attributes else listing


def _read(table: Table, declared: Declarations, options: Options) -> Listing:
    kind, _, header_option = (options.format or "").partition("-")
    has_header = {"header": True, "noheader": False}.get(header_option)
    if has_header is None and declared.nodes and declared.columns:
        has_header = False  # write_graph puts the header in a comment or in a row, never in both.
    if kind in (*LIST_FORMATS, "matrix"):
        options.allow(f"the format {kind}")
    if options.format in LIST_FORMATS:
        return read_lists(table, options.format, declared.undirected, by_line=True)
    is_edges = kind == "edgelist" or bool(options.columns())
    if declared.adjacency_list and not is_edges and kind != "matrix":
        return read_lists(table, "adjlist", declared.undirected)

    header = None
    if kind != "matrix" and has_header is not False:
        header = named_header(table, options.headings, insist=has_header is True)
    if header is not None and not is_edges and heads_matrix(table[header:]):
        header = None
    is_edges = is_edges or header is not None or declared.edge_list or bool(declared.columns)
    if kind == "matrix" and is_edges:
        raise GraphError("its comments declare an edge list. Delete them, or leave out format.")
    may_differ = not is_edges and (kind == "matrix" or not declared.has_attributes)
    if may_differ and kind != "matrix" and (lists := find_lists(table)):
        return read_lists(table, lists, declared.undirected)
    if len(table) > 2 and table.widths[0] == 1 < table.widths[1:].min() and is_count(count := table.row(0)[0]):
        listing = _read(table[1:], declared, options)
        if int(count) not in (len(listing.labels), len(listing.sources)):
            warn(f"line {table.line(0)} was skipped, but {count} is the number of neither the nodes nor the edges")
        return _below(listing, table, 1)
    if may_differ and (layout := find_layout(table, has_header, insist=kind == "matrix")):
        n_titles = len(table) - len(layout.body) - (layout.column_labels is not None)
        return _below(read_matrix(layout, declared, options.transpose), table, n_titles)
    if header is None and has_header is not False:
        header = unnamed_header(table, insist=has_header is True)

    if header is not None:
        table = _with_whole_header(table, header)
        return _below(read_edges(table[header + 1 :], table.row(header), declared, options), table, header)
    has_title = len(table) > 1 and table.widths[0] == 1 < table.widths[1] and not is_numeric(table.row(0)[0])
    if has_title:
        warn(f"line {table.line(0)}, {shown(table.row(0)[0])}, is not an edge and was skipped as a title")
    return _below(read_edges(table[int(has_title) :], None, declared, options), table, int(has_title))


def _with_whole_header(table: Table, header: int) -> Table:
    """Split again, so that no comment starts in a column: a cell there may be `#12`, or its heading `# trips`."""
    width = int(table.widths[header : header + 2].max())
    if not table.has_trailing_comments or width < 3:
        return table
    return split(table.cells.text, table.delimiter, width)[-len(table) :]


def _below(listing: Listing, table: Table, n_skipped: int) -> Listing:
    return listing.leaving("line", *map(table.line, range(n_skipped)))
