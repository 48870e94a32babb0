"""The sheets of a workbook, as rows of text.

Files in xlsx and ods are streamed here. Calamine, which reads the binary formats, holds each sheet
as a full grid, so that one far cell takes gigabytes. It also gives an error such as #REF! as blank.
"""

import datetime
import inspect
import io
import posixpath
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import TypeAlias, TypeVar
from xml.etree.ElementTree import Element, ParseError, iterparse

from gaver.data.logs.options import UNITS
from gaver.errors import GaverError, TooLargeError

Rows: TypeAlias = Iterator[tuple[int, list[str]]]
"""Each row's number and cells."""

_Result = TypeVar("_Result")

MOST_BYTES = 500_000_000  # several million rows, which take some gigabytes to read
SIGNATURES = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how xlsx and ods begin, and xls
_MOST_CELLS = 50_000_000
_MOST_COLUMNS, _MOST_ROWS = 2**14, 2**20  # of Excel and LibreOffice
_LONGEST_CELL = 500  # characters; a shared string may be repeated in every row
_FIRST_DATE = 7306  # 1920, in days; what is smaller and is shown as a time is a duration
_LONGEST_ELAPSED = 25569  # 70 years; what is larger is a date, however it is shown
_EPOCH = datetime.datetime(1899, 12, 30)
_BUILT_IN_FORMATS = {str(k): "d" for k in (*range(14, 18), 22, *range(27, 37), *range(50, 59))}
_BUILT_IN_FORMATS |= {str(k): "h" for k in (*range(18, 22), 32, 33, *range(45, 48))}
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, ParseError, struct.error, ArithmeticError, EOFError,
    LookupError, OSError, RuntimeError, ValueError,
)  # fmt: skip
# The records of a sheet's start, and of an error as a constant or as a formula's value.
_XLS_RECORDS = re.compile(
    rb"\x09\x08\x10\0\0\x06[\x10\x20\x40]\0|\x05\x02\x08\0(.{4})...\x01"
    rb"|\x06\0..(.{4})..\x02.....\xff\xff",
    re.S,
)


def sheets(path: Path, content: bytes) -> dict[str, Rows]:
    """Each sheet by name. None is read further than its rows are asked for."""
    with _reporting(path):
        readers = None
        if content.startswith(SIGNATURES[0]):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise TooLargeError(
                    f"{path} unpacks to over {MOST_BYTES // 10**6} MB. Save as CSV."
                )
            if "xl/workbook.xml" in archive.namelist():
                readers = _Xlsx(archive).sheets()
            elif "content.xml" in archive.namelist():
                readers = _ods_sheets(archive)
        readers = readers or _binary_sheets(path, content)
    return {name: _counted(path, rows) for name, rows in readers.items()}


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except GaverError:
        raise
    except _DAMAGE as error:
        raise GaverError(f"Cannot read {path}: {error}. Save it again, or as CSV.") from None


def _counted(path: Path, rows: Rows) -> Rows:
    cells = 0
    with _reporting(path):
        for line, row in rows:
            if (cells := cells + len(row)) > _MOST_CELLS:
                raise TooLargeError(f"{path} has over {_MOST_CELLS:,} cells. Save it as CSV.")
            yield line, row


def _elements(archive: zipfile.ZipFile, member: str, *tags: str) -> Iterator[Element]:
    """The elements of these names, each of which is emptied once it has been used."""
    with archive.open(member) as stream:
        for _, element in iterparse(stream):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


class _Xlsx:
    """A workbook in Office Open XML."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._strings = [_string(item) for item in self._part("sharedStrings", "si")]
        codes = {
            x.attrib["numFmtId"]: x.get("formatCode", "") for x in self._part("styles", "numFmt")
        }
        codes = _BUILT_IN_FORMATS | codes
        self._formats = [
            _format(codes.get(style.get("numFmtId", "0"), "").lower())
            for styles in self._part("styles", "cellXfs")
            for style in styles
        ]
        settings = self._part("workbook", "workbookPr")
        from_1904 = any(x.get("date1904") in ("1", "true") for x in settings)
        self._offset = 1462 * from_1904  # days

    def sheets(self) -> dict[str, Rows]:
        links = _elements(self._archive, "xl/_rels/workbook.xml.rels", "Relationship")
        members = {x.attrib["Id"]: posixpath.join("/xl", x.attrib["Target"])[1:] for x in links}
        listed = map(_attributes, self._part("workbook", "sheet"))
        return {sheet["name"]: self._rows(members[sheet["id"]]) for sheet in listed}

    def _part(self, name: str, tag: str) -> Iterator[Element]:
        for member in self._archive.namelist():
            if member.lower() == f"xl/{name}.xml".lower():
                yield from _elements(self._archive, member, tag)

    def _rows(self, member: str) -> Rows:
        line = 0
        for row in _elements(self._archive, member, "row"):
            line, place, cells = int(row.get("r", line + 1)), -1, list[str]()
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789")
                place = _column(letters) if letters else place + 1
                if len(cell) and (text := self._text(cell)):
                    cells += [*[""] * (place - len(cells)), text]
            yield line, cells

    def _text(self, cell: Element) -> str:
        kind, value = cell.get("t", "n"), cell.findtext("v")
        if (inline := cell.find("is")) is not None:
            return _string(inline)
        if not value:
            return "#NOT CALCULATED" if kind == "n" and cell.find("f") is not None else ""
        if kind == "s":
            return self._strings[int(value)]
        if kind != "n":
            return str(value == "1") if kind == "b" else value[:_LONGEST_CELL]
        style = int(cell.get("s", "0"))
        letters, unit = self._formats[style] if style < len(self._formats) else ("", "")
        if not letters:
            return _number(float(value)) + unit
        return _moment(float(value), self._offset, elapsed="y" not in letters and "h" in letters)


def _format(code: str) -> tuple[str, str]:
    """The letters by which a number format shows a date or a time, and the unit that it adds."""
    words = re.findall(r'"([^"]*)"', code) or ["".join(re.findall(r"\\(.)", code))]
    unit = f" {words[0].strip()}" * (words[0].strip() in UNITS)
    return re.sub("[^ydhms]", "", _LITERALS.sub("", code)), unit


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError("a cell has no valid address")
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters[::-1])) - 1


def _string(item: Element) -> str:
    """A string's text, without its guide to pronunciation."""
    parts = [*item.findall("t"), *item.findall("r/t")]
    return "".join(part.text or "" for part in parts)[:_LONGEST_CELL].replace("_x000D_", "")


def _ods_sheets(archive: zipfile.ZipFile) -> dict[str, Rows]:
    """The sheets share one part, so all are read at once, with repeated rows kept as one."""
    found: dict[str, Rows] = {}
    runs: list[tuple[int, list[tuple[int, int, str]]]] = []
    for element in _elements(archive, "content.xml", "table-row", "table"):
        attributes = _attributes(element)
        if element.tag == "table":
            found[attributes.get("name", "")], runs = _ods_rows(runs), []
            continue
        place, cells = 0, []
        for cell in element:
            repeats = int(_attributes(cell).get("number-columns-repeated", 1))
            if text := _ods_text(cell):
                cells.append((place, repeats, text))
            place += repeats
        runs.append((int(attributes.get("number-rows-repeated", 1)), cells))
    return found


def _ods_rows(runs: list[tuple[int, list[tuple[int, int, str]]]]) -> Rows:
    line = 1
    for repeats, cells in runs:
        row: list[str] = []
        for place, width, text in cells:
            if place + width > _MOST_COLUMNS or line + repeats - 1 > _MOST_ROWS:
                raise ValueError("a cell lies outside the sheet")
            row += [""] * (place - len(row)) + [text] * width
        yield from ((line + k, row) for k in range(repeats if row else 0))
        line += repeats


def _ods_text(cell: Element) -> str:
    given = _attributes(cell)
    for space in cell.iter():
        if space.tag in ("s", "tab", "line-break"):
            space.text = " "
    shown = " ".join("".join(part.itertext()) for part in cell.findall("p"))[:_LONGEST_CELL]
    if given.get("value-type") in ("error", "string"):
        return shown
    if "value" in given:
        unit = shown.rpartition(" ")[2]
        return _number(float(given["value"])) + f" {unit}" * (unit.lower() in UNITS)
    if time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", given.get("time-value", "")):
        return _moment(
            (int(time[1]) * 3600 + int(time[2]) * 60 + float(time[3])) / 86400, elapsed=True
        )
    if "date-value" in given:
        return _typed(datetime.datetime.fromisoformat(given["date-value"]), early=0)
    return given.get("boolean-value", shown)


def _binary_sheets(path: Path, content: bytes) -> dict[str, Rows]:
    try:
        from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook
    except ImportError:
        raise GaverError(
            f'{path} is a binary spreadsheet. Save it as xlsx, or add the extra "spreadsheets": '
            "pip install python-calamine"
        ) from None
    errors, sheet = set(), -1
    for record in _XLS_RECORDS.finditer(content):
        if place := record[1] or record[2]:
            errors.add((sheet, *struct.unpack("<HH", place)))
        else:
            sheet += 1

    def rows(index: int) -> Rows:
        grid = guarded(lambda: get_sheet(index).to_python(skip_empty_area=False))
        for i, row in enumerate(grid):
            blanks = ("#ERROR" * ((index, i, j) in errors) for j in range(len(row)))
            yield i + 1, [_typed(cell) or blank for cell, blank in zip(row, blanks, strict=True)]

    def guarded(step: Callable[[], _Result]) -> _Result:
        try:
            return step()
        except BaseException as error:
            # A panic in Rust arrives as an exception that cannot be imported.
            if isinstance(error, CalamineError) or type(error).__name__ == "PanicException":
                raise ValueError(error) from None
            raise

    book = guarded(partial(CalamineWorkbook.from_filelike, io.BytesIO(content)))
    get_sheet: Callable[..., CalamineSheet] = book.get_sheet_by_index
    if "load_merged_cells" in inspect.signature(get_sheet).parameters:  # from Calamine 0.12 on
        get_sheet = partial(get_sheet, load_merged_cells=False)
    return {name: rows(index) for index, name in enumerate(book.sheet_names)}


def _typed(cell: object, early: int = 1) -> str:
    """A cell's value as text. Excel counts a 29 February 1900, so `early` dates are a day off."""
    match cell:
        case float():
            return _number(cell)
        case datetime.timedelta():
            return _moment(cell.total_seconds() / 86400, elapsed=True)
        case datetime.datetime():
            days = (cell.replace(tzinfo=None) - _EPOCH).total_seconds() / 86400
            return _moment(days - early * (days < 61))
        case datetime.date():
            return _typed(datetime.datetime.combine(cell, datetime.time()), early)
    return str(cell)[:_LONGEST_CELL]


def _number(value: float) -> str:
    """A number as text whose point cannot be taken to group thousands."""
    text = str(int(value)) if value.is_integer() and abs(value) < 1e20 else str(value)
    return f"{text}0" if text[-4:-3] == "." and "e" not in text else text


def _moment(days: float, offset: int = 0, *, elapsed: bool = False) -> str:
    """A number of days as a date, or as hours, minutes and seconds."""
    try:
        span = datetime.timedelta(milliseconds=round(days * 86_400_000))
        if days + offset >= _FIRST_DATE and not (elapsed and days < _LONGEST_ELAPSED):
            return str(_EPOCH + datetime.timedelta(offset) + span)
    except (OverflowError, ValueError):
        return "#OUT OF RANGE"
    minutes, seconds = divmod(abs(span).total_seconds(), 60)
    return f"{'-' * (days < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
