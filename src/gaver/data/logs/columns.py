"""Named columns of text from a CSV or a spreadsheet, wherever its header is."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from gaver.core.progress import progress
from gaver.data.logs import workbooks
from gaver.data.logs.workbooks import MOST_BYTES, Rows
from gaver.errors import ArgumentError, GaverError, TooLargeError, suggestion

SUMMARY = "is a summary"
_HEADER_WITHIN = 200  # rows; a title block is never longer
_SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)
}
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x01-\x1f\x7f-\x9f\ufeff\u200b\u200e\u200f]")
_STATISTIC = (
    r"(?:grand |sub-? ?)?totals?|totaal|totale|totalt|(?:gesamt|zwischen)?summe|gesamt|suma?"
    r"|average|avg|mean|median|count|maximum|minimum|mittelwert|mttr|mttf|mtbf"
)
_SUBJECT = (
    r"of|for|to|in|all|overall|h|(?:down ?|up ?|run ?)?times?|\([^()]*\)"
    r"|(?:hour|hr|minute|day|duration|repair|outage|failure|order|record|row|value|result|cost)s?"
)
_MENTION = re.compile("tota|sum|gesamt|av[eg]|me[ad]|count|imum|mittel|mt[tb]|dev")  # a quick test
_SUMMARY_LABEL = re.compile(
    rf"(?:(?:{_SUBJECT}) )*(?:{_STATISTIC})(?: (?:{_SUBJECT}))*|.* totals?"
    r"|(?:grand |sub-? ?)totals?\b.*|st(?:andar)?d\.? ?dev\w*\.?"
)
_MAYBE_SUMMARY = re.compile(rf"(?:{_STATISTIC})\b.*|.* (?:{_STATISTIC})")
_EXTREMES = ("min", "max")  # which are people's names too, unless they follow a summary
_LONGEST_LABEL = 60


class Columns(NamedTuple):
    """`cells` has a list for each name asked for. `faults` say why other lines are left out."""

    cells: dict[str, list[str]]
    lines: list[int]
    faults: dict[int, str]
    separator: str
    guessed_encoding: bool
    header: list[str]


class Sheet(NamedTuple):
    """A header, and the rows below it, which are still unread. A workbook has no `separator`."""

    header: list[str]
    rows: Rows
    separator: str
    guessed_encoding: bool

    def columns(self, places: dict[str, int]) -> Columns:
        """Read the columns at these places."""
        rows, separator = self.rows, self.separator
        if separator and len(self.header) == 1:
            # In a lone column, a comma can only be part of a number or a date.
            rows, separator = ((line, [self.separator.join(row)]) for line, row in rows), ";"
        width = len(self.header) if separator else None
        cells, lines, faults = _body(rows, width, [*places.values()])
        named = dict(zip(places, cells, strict=True))
        return Columns(named, lines, faults, separator, self.guessed_encoding, self.header)


def open_sheet(
    path: Path, found: Callable[[list[str]], int], needed: int, encoding: str = "", sheet: str = ""
) -> Sheet:
    """The table under the first row in which `found` counts the `needed` columns.

    If there is none, its header is the row that is most like one.
    """
    try:
        if path.stat().st_size > MOST_BYTES:
            raise TooLargeError(f"{path} is over {MOST_BYTES // 10**6} MB. Export fewer columns.")
        content = path.read_bytes()
    except OSError as error:
        raise GaverError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    guessed = False
    if in_workbook := content.startswith(workbooks.SIGNATURES):
        every = workbooks.sheets(path, content)
        readings = {name: every[name] for name in every if folded(sheet) in ("", folded(name))}
        if not readings:
            raise ArgumentError(f"{path} has no sheet {sheet!r}. {suggestion(sheet, every)}")
    else:
        text, guessed = _decoded(path, content, encoding)
        readings = {mark: _records(path, text, mark) for mark in _SEPARATORS}

    def likeness(row: list[str]) -> tuple[int, int]:
        return found(row), sum(name[:1].isalpha() for name in row)

    headers: dict[str, list[str]] = {}
    failures = []
    for key, rows in readings.items():
        headers[key] = []
        try:
            for _, row in islice(rows, _HEADER_WITHIN):
                headers[key] = max(headers[key], _tidied(row), key=likeness)
                if found(headers[key]) >= needed:
                    break
        except GaverError as error:
            # Under the wrong separator, quotes may seem not to close.
            failures.append(error)
    key = max(headers, key=lambda key: likeness(headers[key]))
    fitting = [key for key, header in headers.items() if found(header) >= needed]
    if in_workbook and failures and not fitting:
        raise failures[0]
    if not any(headers[key]):
        raise GaverError(f"{path} is empty. Export it again.")
    if in_workbook and len(fitting) > 1:
        raise ArgumentError(
            f"Several sheets of {path} have these columns, as {fitting[0]!r} and {fitting[1]!r} "
            "do. Name one with --sheet, or save it alone."
        )
    return Sheet(headers[key], readings[key], key * (not in_workbook), guessed)


def read_columns(
    path: Path, names: Sequence[str], encoding: str, sheet: str
) -> tuple[Columns, dict[str, list[str]]]:
    """The columns with these names, in any letter case, and the columns that each name means.

    A name may join two columns, as "Date+Time" does.
    """

    def parts(name: str, header: list[str]) -> list[str]:
        splits = ([name[: x.start()], name[x.end() :]] for x in re.finditer(r" ?\+ ?", name))
        return next((x for x in ([name], *splits) if all(folded(y) in header for y in x)), [])

    def found(row: list[str]) -> int:
        header = [*map(folded, filter(None, row))]
        return sum(bool(parts(name, header)) for name in names)

    table = open_sheet(path, found, len(names), encoding, sheet)
    header = [*map(folded, table.header)]
    meant = {name: parts(name, header) or name.split("+") for name in names}
    places = {}
    for name in (part for each in meant.values() for part in each):
        if folded(name) not in header:
            advice = suggestion(name, filter(None, table.header))
            advice += " If the names look garbled, give --encoding." * table.guessed_encoding
            raise ArgumentError(f"{path} has no column {name!r}. {advice}")
        if header.count(folded(name)) > 1:
            raise GaverError(f"{path} has two columns named {name!r}. Rename one of them.")
        places[name] = header.index(folded(name))
    return table.columns(places), meant


def folded(text: str) -> str:
    """A name without what people vary: letter case, spacing, and how an accent is stored."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    return " ".join(re.sub("[_\ufeff\u200b]", " ", plain).split())


def _body(
    rows: Rows, width: int | None, places: list[int]
) -> tuple[list[list[str]], list[int], dict[int, str]]:
    kept: list[str] = []
    lines, faults, least = [], {}, max(places) + 1
    last: list[str] = []
    before = last
    for line, row in progress(rows, "Reading"):
        first = row[0].strip() if row else ""
        if not (first := first or next(filter(None, map(str.strip, row)), "")):
            continue
        if width and len(row) > width and "".join(row[width:]).strip():
            faults[line] = "has more cells than the header"
        elif _is_summary(first, row, last) or (line - 1 in faults and first.lower() in _EXTREMES):
            faults[line] = SUMMARY
        else:
            row = row if len(row) >= least else [*row, *[""] * least]
            kept += [row[place] for place in places]
            lines.append(line)
            before, last = last, row
    # In the last row, the label may follow the number.
    gaps = _filled(last) < _filled(before)
    if any(_is_summary(cell.strip(), [], []) for cell in last if gaps or " " in cell.strip()):
        faults[lines.pop()], kept = SUMMARY, kept[: -len(places)]
    return [_tidied(kept[k :: len(places)]) for k in range(len(places))], lines, faults


def _is_summary(label: str, row: list[str], above: list[str]) -> bool:
    """An asset may be called "Total station", so such a label counts only in a row with gaps."""
    if len(label) > _LONGEST_LABEL or not _MENTION.search(label := label.lower()):
        return False
    label = label.replace("_", " ").strip(" :.=*")
    if _SUMMARY_LABEL.fullmatch(label):
        return True
    return bool(_MAYBE_SUMMARY.fullmatch(label)) and _filled(row) < _filled(above) - 1


def _filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _tidied(cells: list[str]) -> list[str]:
    """Each cell as one line of text, with no padding."""
    joined = "\0".join(cells)
    joined = unicodedata.normalize("NFKC", joined).replace("\u2212", "-")
    joined = _INVISIBLE.sub("", " ".join(joined.split()))
    return [cell.strip() for cell in joined.split("\0")] if cells else []


def _decoded(path: Path, content: bytes, encoding: str) -> tuple[str, bool]:
    """The text, and whether some of its bytes were taken to be Western European."""
    declared = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    head = content[:200]
    if not declared and head.count(0) > len(head) / 4:
        declared = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guessed = content.decode(declared or "utf-8"), False
    except LookupError:
        raise ArgumentError(f"There is no encoding {encoding!r}. Give one like cp1251.") from None
    except UnicodeError:
        if declared:
            raise GaverError(f"{path} is not valid {declared}. Check --encoding.") from None
        text, guessed = content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES), True
    return text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a"), guessed


def _records(path: Path, text: str, separator: str) -> Rows:
    """Each record, with the line on which it starts."""
    line, start, stream = 1, 0, io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            end = stream.tell()
            if reader.line_num > line:
                # A stray quote would swallow the lines that follow it.
                record = io.StringIO(text[start:end], newline="")
                next(csv.reader(record, reader.dialect, strict=True))
            yield line, row
            line, start = reader.line_num + 1, end
    except csv.Error:
        raise GaverError(f"{path}, line {line}: a quote is not closed. Mend it.") from None
