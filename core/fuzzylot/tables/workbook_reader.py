"""A script: a workbook on standard input, its sheets pickled on standard output. It imports nothing of fuzzylot."""

import io
import pickle
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*\bt=["'])e(["'])""")
_NO_RESULT = re.compile(rb"<c\b([^<>]*)><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_STYLED_NUMBER = re.compile(rb'<c( r="\w+") s="(\d+)"(?: t="n")?><v>(\d+)</v>')


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """The styles with a format such as 000000, which is how Excel shows ids with leading zeros, and their widths."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/{*}numFmt")}
    codes = (formats.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % style: len(code) for style, code in enumerate(codes) if re.fullmatch("0{2,40}", code)}


def _with_hidden_text(data: bytes) -> bytes:
    """Calamine reads #N/A and uncalculated formulas as empty cells, and 000123 as 123. Make them text first."""
    source, patched = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    widths = _padded_styles(source)

    def pad(cell: re.Match[bytes]) -> bytes:
        return b'<c%s t="str"><v>%s</v>' % (cell[1], cell[3].zfill(widths[cell[2]])) if cell[2] in widths else cell[0]

    def mark(cell: re.Match[bytes]) -> bytes:
        if b't="str"' in cell[1]:  # calculated, and the result is empty text
            return cell[0]
        return b'<c%s t="str"><v>a formula with no saved result</v></c>' % re.sub(rb' t="\w+"', b"", cell[1])

    with zipfile.ZipFile(patched, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            content = source.read(name)
            if b"sheetData" in content:
                content = _NO_RESULT.sub(mark, _ERROR_TYPE.sub(rb"\1str\2", content))
                content = _STYLED_NUMBER.sub(pad, content) if widths else content
            target.writestr(name, content)
    return patched.getvalue()


def _rows(sheet: Any) -> list[tuple[int, list[Any]]]:
    rows = sheet.to_python(skip_empty_area=False)
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        if left == right and rows and left < len(rows[0]):  # a value merged downwards holds for each of those rows
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
    return [(line, row) for line, row in enumerate(rows, start=1) if any(str(cell).strip() for cell in row)]


def _sheets(data: bytes) -> dict[str, Any] | str:
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(_with_hidden_text(data) if data[:2] == b"PK" else data))
        return {
            sheet.name: _rows(workbook.get_sheet_by_name(sheet.name))
            for sheet in workbook.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet
        }
    except MemoryError:
        raise
    except BaseException as error:  # a panic in the parser is no Exception
        if "Cell limit exceeded" in str(error):
            raise MemoryError from error
        return str(error)[:200]


if __name__ == "__main__":
    with suppress(ImportError, ValueError, OSError):  # not every system can cap memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
    pickle.dump(_sheets(sys.stdin.buffer.read()), sys.stdout.buffer)
