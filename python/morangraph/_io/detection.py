"""Tells a file's format from its content, and names those that are not read."""

import re
from itertools import islice

from .._support.advice import advice, offer
from .._support.errors import GraphError
from .formats import graph6
from .formats.arrays import NPY
from .packing import ZIP, is_matlab, member_names
from .refusals import refusal

_IF_EDGES = offer("if each row is an edge", format="edgelist")
_HEAD = 4096
_LONG_HEAD = 2**21
_BINARY_FOREIGN = {
    rb"PAR1[\x00-\x08\x0e-\x1f]": "a parquet file. In Python, give polars.read_parquet(path) to Graph.from_edges.",
    rb"(?:RD[XB]\d\n)?[XB]\n[\0-\3]{4}|(?:RDA\d\n)?A\n[23]\n\d{6}\n": (
        "R's own format, .rds or .RData. In R, save the table or matrix with write.csv."
    ),
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code and is never opened. Save the graph as GraphML.",
    rb"\x89HDF": "HDF5. Save the graph as CSV, or from MATLAB with the option -v7.",
    rb"(?s)[\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}[A-Za-z]\w*\0": "MATLAB 4. Save it with the option -v7.",
    rb"\xd0\xcf\x11\xe0": "an old Excel workbook. Save it as .xlsx or CSV.",
    rb"(?s).{257}ustar[\0 ]": "a tar archive. Unpack it first.",
}
_SIGNATURES = {
    "gexf": rb"(?s)(?:(?:<!--(?:[^-]|-(?!->))*-->|<(?!!--)[?!][^>]*>)\s*)*<(?:[\w.-]+:)?gexf[\s>]",
    "graphml": rb"<(?:\?xml|!--|!doctype|(?:[\w.-]+:)?graphml[\s>:]|html[\s>:])",
    "pajek": rb"\*(?:network|vertices|arcs|edges)\b|(?:.*\n){1,20}?[ \t]*\*vertices +\d+[ \d]*\n",
    "gml": rb"(?:[a-z_]\w*\s+(?:\"[^\"]*\"|[^\s\"]+)\s+)*graph\s*\[",
    "json": rb"\{\s*\"|\[\s*[\[{]",
}
_FOREIGN = {
    rb"(?://.*\n\s*|/\*(?:[^*]|\*(?!/))*\*/\s*)*(?:strict\s+)?(?:di)?graph\b[^\n{]*\n?\{": (
        "Graphviz DOT. Convert it to GML with Graphviz's gv2gml."
    ),
    rb"dl[\s,]+n\w?\s*=": "UCINET DL. Delete its lines down to DATA:, to leave a matrix or a list.",
    rb"(?:c\b.*\n)*p [a-z]+ \d+ \d+\n[acen] ": "DIMACS. Give an edge list, a matrix or GraphML.",
    rb"nodedef>": "GDF. Export it from Gephi as GEXF or GraphML.",
    rb"<number of [a-z]+>": "TNTP. Delete its metadata and its semicolons, to leave an edge list.",
    rb"version https://git-lfs": "a Git LFS pointer, not the data. Fetch that with git lfs pull.",
    rb"\[?\([^()\n]*,[^()\n]*\)(?:,?\n|, \([^()\n]*\), )": (
        "printed tuples. Delete the brackets and quotes, and put one edge on each line."
    ),
    rb"[01] \d+ [^\d\s]\S* [^\d\s]\S*\n(?:\S+ +\S+ +[-+.\de]+\n){2}": (
        "GWT, of GeoDa and PySAL. Delete its first line, to leave an edge list. Its third column is often a distance, "
        "not a weight."
    ),
}


def binary_format(data: bytes) -> str | None:
    """Name the format of unpacked bytes, or None for text."""
    if data.startswith(NPY):
        return "npy"
    if is_matlab(data):
        return "mat"
    if data.startswith(ZIP):
        names = member_names(data)
        if "xl/workbook.xml" in names:
            return "xlsx"
        if names and all(name.endswith(".npy") for name in names):
            return "npz"
        raise GraphError(
            f"this zip archive holds {len(names)} files. Unpack it and name one, or if it is a spreadsheet, save it as "
            ".xlsx or CSV."
        )
    for signature, name in _BINARY_FOREIGN.items():
        if re.match(signature, data):
            raise GraphError(f"this is {name}")
    return None


def text_format(text: bytes) -> str | None:
    """Name the format that the text starts like, or None for a table."""
    if re.match(rb"\s*%%?matrixmarket", text, re.I):
        return "matrixmarket"
    first = re.search(rb"(?m)^[ \t]*[^#%\s]", text)
    if first is None:
        return None
    head = text[first.end() - 1 : first.end() + _HEAD]
    for format, signature in _SIGNATURES.items():
        if re.match(signature, head, re.I):
            return format
    for signature, name in _FOREIGN.items():
        if re.match(signature, head, re.I):
            raise GraphError(f"this looks like {name}")
    if _is_lgl(text[:_LONG_HEAD]):
        raise refusal(
            "this looks like LGL. In Python, use igraph.Graph.Read_Lgl(path).as_undirected(combine_edges=sum) as the "
            "graph.",
            _IF_EDGES,
        )
    if _is_tgf(text[:_LONG_HEAD]):
        raise refusal("this looks like TGF. Delete the nodes, down to the line with #, to read its edges.", _IF_EDGES)
    if _is_gal(head):
        raise GraphError(
            "this looks like GAL, of GeoDa and PySAL. Put each region and its neighbours on one line, without the "
            + advice('counts, and pass `format="adjlist"`.')
        )
    lines = [line for _, line in islice(graph6.data_lines(text), 100)]
    if all(graph6.LINE.fullmatch(line) for line in lines[:25]):
        return "graph6"
    # A line of two numbers is more likely an edge, and a single line of four may be one.
    if all(map(graph6.directg_numbers, lines)) and any(len(line.split()) > 4 for line in lines):
        return "directg"
    return None


def _is_lgl(text: bytes) -> bool:
    """Each line `# node` is followed by that node's neighbours, one a line, with or without a weight."""
    if not re.match(rb"# \S+\n[^#\s]+(?: \S+)?\n", text):
        return False
    heads = set(re.findall(rb"(?m)^# (\S+)$", text))
    return len(heads) > 1 and not heads.isdisjoint(re.findall(rb"(?m)^[^#\s]+", text))


def _is_gal(head: bytes) -> bool:
    """After the number of regions, a line with a region and a count is followed by one with so many neighbours."""
    if not re.match(rb"(?:\d+|0 \d+ \S+ \S+) *\n", head):
        return False
    lines = [line.split() for line in head.split(b"\n")[1:-1]]
    regions = list(zip(lines[::2], lines[1::2], strict=False))
    counted = all(len(region) == 2 and region[1] == b"%d" % len(others) for region, others in regions)
    # In a list of edges under a count, every line has two cells.
    return counted and len(regions) > 1 and any(len(others) != 2 for _, others in regions)


def _is_tgf(text: bytes) -> bool:
    """Lines of an id and a label, a line with only #, and then edges between the ids."""
    if (mark := text.find(b"\n#\n")) < 0:
        return False
    nodes = [line.split()[:2] for line in text[:mark].split(b"\n") if line.strip()]
    ids = {node[0] for node in nodes}
    names = {word for node in nodes for word in node[1:]}
    ends = {word for line in text[mark + 3 :].split(b"\n", 100)[:100] for word in line.split()[:2]}
    return (
        len(ids) == len(nodes) and bool(ends) and ends <= ids and (not names & ids or all(n[0] == n[-1] for n in nodes))
    )
