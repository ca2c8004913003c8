"""Excel workbooks. A sheet is read as the CSV file that it would be saved as."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from ..._model.spelling import shown
from ..._support.errors import FileTooLargeError, GraphError, warn
from .. import limits
from ..listing import Listing
from ..options import Options
from ..packing import damage_named, members, repacked
from ..source import as_text
from ..tables.table import read_table

_MOST_ROWS = 2**20  # Excel's own limit.
# A formula whose result is empty text is marked t="str", and has been computed.
_UNCOMPUTED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_xlsx(data: bytes, options: Options) -> Iterator[Listing]:
    yield from read_table(as_text(sheet_text(data)), options, ",")


def sheet_text(data: bytes) -> str:
    """The first sheet that holds anything, as CSV."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError(
            "an Excel workbook needs openpyxl: install morangraph with the `xlsx` extra, or save the sheet as CSV"
        ) from None

    files = members(data)
    if any(b"<!DOCTYPE" in content.replace(b"\0", b"") for content in files.values()):
        raise GraphError("it may declare XML entities, which can expand without end. Save the sheet as CSV.")
    if any(map(_UNCOMPUTED.search, files.values())):
        raise GraphError("it holds formulas without their values. Open it in a spreadsheet and save it.")
    with damage_named("the workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions.
        book = openpyxl.load_workbook(io.BytesIO(repacked(files)), read_only=True, data_only=True, keep_links=False)
        sheets = ((sheet.title, _csv(sheet, len(data))) for sheet in book.worksheets)
        filled = (sheet for sheet in sheets if sheet[1].strip(",\n"))
        (title, text), other = next(filled, ("", "")), next(filled, None)
    if other:
        warn(f"only the sheet {shown(title)} was read. To read {shown(other[0])}, move it to the front.")
    return text


def _csv(sheet: Any, file_size: int) -> str:
    import csv

    sheet.reset_dimensions()  # The declared ones may be wrong, and would cut or pad the rows.
    limit, size, rows = limits.unpacked_limit(file_size), 0, []
    for row in sheet.iter_rows(values_only=True):
        rows.append(["" if cell is None else str(cell) for cell in row])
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
