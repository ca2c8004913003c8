"""Excel workbooks. A sheet is read as the CSV file that it would be saved as."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._model.spelling import shown
from ..._support.advice import offer, passing
from ..._support.errors import FileTooLargeError, GraphError, warn
from .. import limits
from ..listing import Listing
from ..options import Options
from ..packing import damage_named, members, repacked
from ..source import as_text
from ..tables.table import read_table

#: Each offer costs a reading of the workbook.
_MOST_OFFERED = 5
_MOST_ROWS = 2**20  # Excel's own limit.
_FORMULA = rb"<f[^<>]*(?:/>|>[^<]*</f>)"
# A formula whose result is empty text is marked t="str" and has an empty value: it has been computed.
_UNCOMPUTED = re.compile(_FORMULA + rb'</c>|<c (?![^<>]*t="str")[^<>]*>' + _FORMULA + rb"(?:<v ?/>|<v></v>)")
# Some programs store 0 for every formula, and ask the spreadsheet to compute them when it opens.
_STORED_ZERO, _ASKS_TO_COMPUTE = re.compile(_FORMULA + rb"<v>0</v>"), re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_FILLED = re.compile(rb"<(?:\w+:)?(?:v>[^<]|is>|f[ >/])")
_ERROR_CELL = re.compile(rb'<c (?=[^<>]*t="e")(?:[^<>]*?\br="(\w+)")?')


class Sheet(NamedTuple):
    title: str
    #: As CSV.
    text: str
    #: The titles of the other sheets that hold anything.
    others: list[str]


def read_xlsx(data: bytes, options: Options) -> Iterator[Listing]:
    sheet = read_sheet(data, options.sheet)
    if sheet.others and options.sheet is None:
        warn(
            f"only the sheet {shown(sheet.title)} was read, and not {', '.join(map(shown, sheet.others))}."
            + passing(*(offer(sheet=title) for title in [sheet.title, *sheet.others][:_MOST_OFFERED]))
        )
    for listing in read_table(as_text(sheet.text), options, ","):
        yield listing.noting(part=sheet.title).leaving("sheet", *sheet.others)


def read_sheet(data: bytes, wanted: str | None = None) -> Sheet:
    """The sheet of that name, or else the first that holds anything."""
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
        cells = {sheet.title: files[sheet._worksheet_path] for sheet in sheets}  # noqa: SLF001
        filled = [title for title in cells if _FILLED.search(cells[title])]
        texts = ((title, _csv(book[title], len(data))) for title in filled if wanted in (None, title))
        # A cell may hold empty text.
        title, text = next(
            (pair for pair in texts if pair[1].strip(",\n") or _UNCOMPUTED.search(cells[pair[0]])), ("", "")
        )
    if wanted is not None and wanted not in cells:
        raise GraphError(f"it has no sheet {shown(wanted)}. Its sheets are {shown(list(cells))}.")
    _check_values(cells.get(title, b""), files["xl/workbook.xml"])
    return Sheet(title, text, [other for other in filled if other != title])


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
    limit, size, rows = limits.unpacked_limit(file_size), 0, []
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
