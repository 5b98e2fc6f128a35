"""Tables as CSV and XLSX, in constant memory. Text never becomes a formula."""

import codecs
import csv
import io
import re
import tempfile
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from fuzzylot.tables.result_tables import Table

_FORMULA_START = re.compile(r"[\t\r\n]|\s*[=+\-@＝＋－＠]")
_LINES_AT_ONCE = 500
_BYTES_AT_ONCE = 2**18
_SHEET_LINES = 2**20 - 1  # below the header


def csv_bytes(table: Table) -> Iterator[bytes]:
    """UTF-8 with a mark, without which Excel garbles accents. Text that starts like a formula gets an apostrophe."""
    mark = codecs.BOM_UTF8
    while lines := list(islice(table, _LINES_AT_ONCE)):
        text = io.StringIO()
        csv.writer(text).writerows(
            ["'" + cell if type(cell) is str and _FORMULA_START.match(cell) else cell for cell in line]
            for line in lines
        )
        yield mark + text.getvalue().encode()
        mark = b""


def xlsx_bytes(table: Table) -> Iterator[bytes]:
    """A workbook can be zipped only when it is whole, so it is built in a temporary folder."""
    import xlsxwriter  # slow to import, and seldom needed

    with tempfile.TemporaryDirectory(prefix="fuzzylot-") as folder:
        path = Path(folder, "table.xlsx")
        with xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as workbook:
            header = next(table)
            sheet = _add_sheet(workbook, header)
            for count, line in enumerate(table):
                if count and count % _SHEET_LINES == 0:
                    sheet = _add_sheet(workbook, header)
                _write_line(sheet, 1 + count % _SHEET_LINES, line)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(_BYTES_AT_ONCE), b"")


def _add_sheet(workbook: Any, header: list[str]) -> Any:
    sheet, bold = workbook.add_worksheet(), workbook.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, title in enumerate(header):
        sheet.set_column(column, column, max(len(title), 9) + 2)
        sheet.write_string(0, column, title, bold)
    return sheet


def _write_line(sheet: Any, line: int, cells: list[Any]) -> None:
    for column, cell in enumerate(cells):
        if type(cell) is not str:
            if cell is not None:
                sheet.write_number(line, column, cell)
        elif cell.startswith("<r>"):  # XlsxWriter would take this for its own markup, and not escape it
            sheet.write_rich_string(line, column, cell[0], cell[1], cell[2:])
        else:
            sheet.write_string(line, column, cell)
