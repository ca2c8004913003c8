"""Excel workbooks. A sheet is read as the CSV file that it would be saved as."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._support.advice import offer
from ..._support.errors import FileTooLargeError, GraphError
from ..._support.text import shown
from .. import limits
from ..listing import Listing
from ..options import Options
from ..packing import damage_named, members, repacked
from ..refusals import refusal
from ..source import as_text
from ..tables.layout import read_table

_MOST_ROWS = 2**20  # Excel's own limit.
_FORMULA = rb"<f[^<>]*(?:/>|>[^<]*</f>)"
# A formula whose result is empty text is marked t="str" and has an empty value: it has been computed.
_UNCOMPUTED = re.compile(_FORMULA + rb'</c>|<c (?![^<>]*t="str")[^<>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)")
# Some programs store 0 for every formula, and ask the spreadsheet to compute them when it opens.
_STORED_ZERO = re.compile(_FORMULA + rb"<v>0</v>")
_ASKS_TO_COMPUTE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_FILLED = re.compile(rb"<(?:v>[^<]|is>|f[ >/])")
#: A sheet of notes has one cell in each row, and a table has more.
_TWO_CELLS = re.compile(rb"</c>(?:\s*<c [^<>]*/>)*\s*<c[ >](?![^<>]*/>)")
_HIDDEN_ROW = re.compile(rb'<row (?=[^<>]*hidden="(?:1|true)")(?:[^<>]*?\br="(\d+)")?[^<>]*[^/]><c')
_ERROR_CELL = re.compile(rb'<c (?=[^<>]*t="e")(?:[^<>]*?\br="(\w+)")?')


class Sheet(NamedTuple):
    title: str
    #: As CSV.
    text: str
    #: The titles of the other sheets that hold anything.
    others: list[str]


def read_xlsx(data: bytes, options: Options) -> Iterator[Listing]:
    sheet = read_sheet(data, options.sheet, options.as_written)
    for listing in read_table(as_text(sheet.text), options, ","):
        yield listing.noting(part=sheet.title).leaving("sheet", *sheet.others)


def read_sheet(data: bytes, wanted: str | None, with_hidden_rows: bool, argument: str = "sheet") -> Sheet:
    """The sheet of that name, or else the only one that holds a table. `argument` is how a caller names one."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError(
            "an Excel workbook needs openpyxl: install morangraph with the `xlsx` extra, or save the sheet as CSV"
        ) from None

    files = members(data)
    if any(b"<!DOCTYPE" in content.replace(b"\0", b"") for content in files.values()):
        raise GraphError("it may declare XML entities, which can expand without end. Save the sheet as CSV.")
    with damage_named("the workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions.
        book = openpyxl.load_workbook(io.BytesIO(repacked(files)), read_only=True, data_only=True, keep_links=False)
        sheets: list[Any] = book.worksheets
        cells = {sheet.title: _without_prefixes(files[sheet._worksheet_path]) for sheet in sheets}  # noqa: SLF001
        filled = [title for title in cells if _FILLED.search(cells[title])]
    if wanted is not None and wanted not in cells:
        raise GraphError(f"it has no sheet {shown(wanted)}. Its sheets are {shown(list(cells))}.")
    tables = [title for title in filled if _TWO_CELLS.search(cells[title])] or filled[:1]
    if wanted is None and len(tables) > 1:
        offers = (offer("", **{argument: title}) for title in tables)
        raise refusal(f"it has tables on the sheets {shown(tables)}. Name one.", *offers)
    title = wanted or "".join(tables)
    _check_values(cells.get(title, b""), files["xl/workbook.xml"])
    if not with_hidden_rows and (hidden := _HIDDEN_ROW.search(cells.get(title, b""))):
        row = f"row {hidden[1].decode()}" if hidden[1] else "a row"
        problem = f"{row} is hidden, as by a filter. To leave such rows out, copy the others to a new sheet."
        raise refusal(problem, offer("to read hidden rows too", as_written=True))
    with damage_named("the workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        text = _csv(book[title], len(data)) if title else ""
    return Sheet(title, text, [other for other in filled if other != title])


def _without_prefixes(xml: bytes) -> bytes:
    """Some programs write <x:c> for <c>."""
    return re.sub(rb"(</?)\w+:", rb"\1", xml)


def _check_values(cells: bytes, workbook: bytes) -> None:
    """Refuses a sheet with a cell whose stored value is not what its author meant."""
    if _UNCOMPUTED.search(cells) or (_ASKS_TO_COMPUTE.search(workbook) and _STORED_ZERO.search(cells)):
        raise GraphError("it holds formulas without their values. Open it in a spreadsheet and save it.")
    if error := _ERROR_CELL.search(cells):
        cell = f"the cell {error[1].decode()}" if error[1] else "a cell"
        raise GraphError(f"{cell} holds an error, such as #N/A. Correct it, or delete its row.")


def _spelled(value: object) -> str:
    """A spreadsheet has one kind of number, and shows a whole one without a point."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        return str(int(value))
    return "" if value is None else str(value)


def _csv(sheet: Any, file_size: int) -> str:
    import csv

    sheet.reset_dimensions()  # The declared ones may be wrong, and would cut or pad the rows.
    limit = limits.unpacked_limit(file_size)
    size = 0
    rows = []
    for row in sheet.iter_rows(values_only=True):
        rows.append(list(map(_spelled, row)))
        size += sum(map(len, rows[-1])) + len(row)
        if size > limit or len(rows) > _MOST_ROWS:
            raise FileTooLargeError(_too_large(limit))
    width = max(map(len, rows), default=0)
    if width * len(rows) > limit:
        raise FileTooLargeError(_too_large(limit))
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) if any(row) else [] for row in rows)
    return text.getvalue()


def _too_large(limit: int) -> str:
    return f"a sheet unpacks to more than {limit:,} bytes, the limit for a workbook of its size. Save it as CSV."
