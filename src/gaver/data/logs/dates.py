"""Dates and times in any usual spelling, as seconds since 1970.

With its digits blanked, a column has only a few patterns. Each is parsed once, and its digits are
then read from all its cells together, so spellings may be mixed and a million cells take a second.
Libraries that parse cell by cell guess the order of day and month afresh for each.
"""

import datetime
import itertools
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.errors import ArgumentError

_MONTHS = (
    "jan|jän|ene|gen", "f[eé][bv]", "m[aä]r|mrz|mrt", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ck]t|ott|out", "nov", "d[eéi][cz]",
)  # fmt: skip
_ZONES: dict[str, float] = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
}
_ZONES |= {"mesz": 2, "eet": 2, "eest": 3, "jst": 9, "est": -5, "edt": -4, "cdt": -5, "mst": -7}
_ZONES |= {"mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "awst": 8}
_ZONES |= {"acst": 9.5, "acdt": 10.5, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13}
_NAME, _DAY = r"(?P<name>[^\W\d]{3,})\.?", r"(?P<day>00?)(?:st|nd|rd|th)?"
_DATES = (
    rf"(?P<year>0000)[-/. 年] ?(?:(?P<month>00?)|{_NAME})[-/. 月] ?(?P<day>00?)[.日]?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<first>00?)[-/.] ?(?P<middle>00?)[-/.] ?(?P<year>0000|00)",
    rf"{_DAY}[-/. ]*(?:de |of )?{_NAME}[-/, ]*(?:de )?(?P<year>0000|00)",
    rf"{_NAME}[-/ ]*{_DAY}[-/, ]+(?P<year>0000|00)",
)
_CLOCK = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,:]?(?P<fraction>0+))?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|hrs|h)? ?(?P<zone>[a-z]{1,4})?"
    r" ?(?:(?P<sign>[-+])(?P<east>00?):?(?P<east_minute>00)?)?(?: ?[(\[].*[)\]])?"
)
_TIME = rf"(?:(?:[t,_@: -]+|,? at |(?<=0{{8}})){_CLOCK})?"
_WEEKDAY = r"'?(?:[^\W\d]+\.?,? )??"
_PATTERNS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<serial>0{{5}})(?:[.,](?P<part>0+)| {_CLOCK})?",
        *(rf"{_WEEKDAY}{date}{_TIME}" for date in _DATES),
        rf"{_WEEKDAY}{_NAME} {_DAY} {_CLOCK} (?P<year>0000)",
        *(rf"(?=0+:){_CLOCK},? {_WEEKDAY}{date}" for date in _DATES),
    )
]
_UNIX = re.compile(r"0{10}(?:[.,]0+|(?:000){0,3})")
_LONGEST_DATE = 100
_FIELDS = (
    "year", "month", "day", "first", "middle", "hour", "minute", "second", "fraction",
    "east", "east_minute", "serial", "part", "unix",
)  # fmt: skip
_UNIX_SERIAL = 25569  # what a spreadsheet calls 1 January 1970
_LAST_SERIAL = 73050  # and the last day of 2099
_LAST_UNIX = 2**31  # 2038
_PIVOT = 69  # the first year of two digits that is in the 1900s, as in POSIX
_DAY_SECONDS = 86400
_HOUR = datetime.timedelta(hours=1)


class Instants(NamedTuple):
    """`clock` is NaN where a cell is no date. `offset` from UTC is NaN where it names no zone."""

    clock: Array
    offset: Array
    notes: list[str]


def joined(days: Sequence[str], times: Sequence[str]) -> list[str]:
    """Dates, and the times of day from another column, as single cells."""
    digits = max((len(time) for time in times if time.isdecimal()), default=0)
    # 0.25 is 06:00 in a spreadsheet, unless other cells are like 14.25.
    fractions = not any(re.fullmatch(r"(?!0[.,])\d+[.,]\d+", time) for time in set(times))
    # Stored as a number, 00:05 is 5.
    width = 0 if digits < 3 else 4 if digits < 5 else 6

    @cache
    def date(cell: str) -> str:
        return re.sub(r"(?i)[ t]+(?:0?0:00[0:.]*z?|12:00[0:.]* ?am)$", "", cell)

    @cache
    def clock(cell: str) -> str:
        if fractions and re.fullmatch(r"0[.,]\d+", cell):
            seconds = round(float(cell.replace(",", ".")) * _DAY_SECONDS)
            return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        # A spreadsheet gives a time of day a date of its own.
        cell = re.sub(r"^\d+[-/.]\d+[-/.]\d+[ T](?=\d+:)", "", cell)
        return cell.zfill(width) if cell.isdecimal() else cell

    return [
        # A date with no time must not pass for midnight.
        f"{date(day)} {clock(time) or '?'}" if re.search("[1-9]", day) else day
        for day, time in zip(days, times, strict=True)
    ]


def instants(cells: Sequence[str], order: str, timezone: str = "") -> Instants:
    """Read dates that share one `order` of day and month, or "" if they must show it themselves."""
    parts = _fields(cells, timezone)
    year, month, day = _calendar(parts, cells, order)
    year = np.where(year < 100, year + np.where(year < _PIVOT, 2000, 1900), year)
    hour, minute, second, fraction = (np.nan_to_num(parts[name]) for name in _FIELDS[5:9])
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype(int)
    first, following = np.array([months, months + 1], "M8[M]").astype("M8[D]").astype(float)
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first) & (year > 1900)
    valid &= (minute < 60) & (second <= 60) & (hour * 3600 + minute * 60 + second <= _DAY_SECONDS)
    clock = (first + day - 1) * _DAY_SECONDS + hour * 3600 + minute * 60 + second + fraction
    # 2025030108 is an hour, and not a second of 2034, if all such numbers can be.
    numbers = parts["unix"] < _LAST_UNIX
    valid &= np.isnan(parts["unix"]) | (year < 2100)
    unix = numbers & ~valid[numbers].all()
    clock = np.where(unix, parts["unix"], np.where(valid, clock, np.nan))
    # A serial's last digits are rounding: spreadsheets keep times to the second.
    serials = (parts["serial"] >= _UNIX_SERIAL) & (parts["serial"] <= _LAST_SERIAL)
    days = parts["serial"] - _UNIX_SERIAL + np.nan_to_num(parts["part"])
    within = hour * 3600 + minute * 60 + second
    clock = np.where(serials, np.rint(days * _DAY_SECONDS) + within, clock)
    notes = ["Numbers such as 45000 are read as a spreadsheet's dates, in days."] * int(
        serials.any()
    )
    if unix.any():
        notes.append(f"Numbers such as {cells[unix.argmax()]} are read as Unix time, from 1970.")
    offset = np.where(unix, 0.0, parts["offset"])
    return Instants(clock, np.where(np.isnan(clock), np.nan, offset), notes)


def zone_offsets(clock: Array, name: str) -> Array:
    """A time zone's offset from UTC at each of these readings of its clocks."""
    zone, epoch = _zone(name), datetime.datetime(1970, 1, 1)
    readings = np.minimum(np.nan_to_num(clock), (_LAST_SERIAL - _UNIX_SERIAL) * _DAY_SECONDS)
    hours, which = np.unique(readings // 3600, return_inverse=True)
    offsets = (zone.utcoffset(epoch + datetime.timedelta(hours=hour)) for hour in hours.tolist())
    return np.array([offset.total_seconds() if offset else 0.0 for offset in offsets])[which]


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ArgumentError(f"There is no time zone {name!r}. Give one like Europe/Oslo.") from None


def _abbreviations(used: set[str], timezone: str) -> dict[str, float]:
    """The hours east of UTC that each name of a zone stands for.

    CST is Chicago's time, and China's too, so the file's zone or its other names must tell.
    """
    known = _ZONES | ({"cst": -6} if "cdt" in used else {})
    if timezone:
        zone = _zone(timezone)
        for year, month in itertools.product(range(1970, 2030), (1, 7)):
            day = datetime.datetime(year, month, 15, tzinfo=zone)
            known[str(day.tzname()).lower()] = (day.utcoffset() or _HOUR * 0) / _HOUR
        # ET and the like are local time, in summer too.
        known |= dict.fromkeys(("et", "ct", "mt", "pt"), np.nan)
    unknown = sorted(name for name in used - known.keys() if re.fullmatch("[a-z]+t|msk", name))
    if unknown and (timezone or len(used) > 1):
        raise ArgumentError(
            f"The time zone {unknown[0].upper()} could be one of several. Give the zone that has "
            "this name, as in --timezone America/Chicago."
        )
    # The offset of a file's only zone cancels.
    return known | dict.fromkeys(unknown, 0)


def _fields(cells: Sequence[str], timezone: str) -> dict[str, Array]:
    """Each cell's numbers by name, or NaN where it has none."""
    text = "\n".join(cells).lower()
    codes = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    starts = np.append(0, np.flatnonzero(codes == ord("\n")) + 1)
    shapes = text.translate(str.maketrans("123456789", "0" * 9)).split("\n")
    numbers = {shape: number for number, shape in enumerate(dict.fromkeys(shapes))}
    kinds = np.fromiter(map(numbers.__getitem__, shapes), int)
    groups = np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])
    parts = {name: np.full(len(cells), np.nan) for name in (*_FIELDS, "offset")}
    matches = []
    for shape, rows in zip(numbers, groups, strict=True):
        if len(shape) > _LONGEST_DATE:
            continue
        if _UNIX.fullmatch(shape):
            digits = (cells[row].replace(",", "").replace(".", "") for row in rows.tolist())
            parts["unix"][rows] = [float(f"{each[:10]}.{each[10:]}") for each in digits]
        if match := next(filter(None, (each.fullmatch(shape) for each in _PATTERNS)), None):
            matches.append((match, rows))
    used = {match["zone"] for match, _ in matches if match["zone"] and not match["sign"]}
    zones = _abbreviations(used, timezone)
    for match, rows in matches:
        for name, values in _read(match, codes, starts[rows], zones).items():
            parts[name][rows] = values
    return parts


def _read(
    match: re.Match[str],
    codes: "np.typing.NDArray[np.uint8]",
    starts: Indices,
    zones: dict[str, float],
) -> dict[str, Array | float]:
    """The numbers of all cells with one pattern."""
    words = {name: word for name, word in match.groupdict().items() if word}
    values: dict[str, Array | float] = {}
    for name in words.keys() & _FIELDS:
        places = np.arange(*match.span(name))[:17]
        powers = -1.0 - np.arange(len(places)) + len(places) * (name not in ("fraction", "part"))
        values[name] = (codes[starts[:, None] + places] - ord("0")) @ 10.0**powers
    if "name" in words:
        known = (k for k, names in enumerate(_MONTHS, 1) if re.match(names, words["name"]))
        values["month"] = next(known, np.nan)
    if "half" in words:
        values["hour"] = np.where(
            values["hour"] > 12, values["hour"], values["hour"] % 12 + 12 * (words["half"] == "p")
        )
    if "sign" in words:
        seconds = values["east"] * 3600 + values.get("east_minute", 0) * 60
        values["offset"] = -seconds if words["sign"] == "-" else seconds
    elif "zone" in words:
        if words["zone"] not in zones:
            return {}
        values["offset"] = zones[words["zone"]] * 3600
    return values


def _calendar(
    parts: dict[str, Array], cells: Sequence[str], order: str
) -> tuple[Array, Array, Array]:
    """The year, month and day, with dates such as 03/04/2025 put in order."""
    first, middle, year = parts["first"], parts["middle"], parts["year"]
    open_ = (first > 0) & (middle > 0) | (year < 100) & (middle > 0)  # 1/0/1900 is no date
    if open_.any() and not order:
        days_first, months_first = (first > 12) & (middle <= 12), (middle > 12) & (first <= 12)
        short = open_ & (year < 100)
        # In 25-03-04, the number that varies the least may be the year.
        year_first = short.any() and np.ptp(first[short]) < np.ptp(year[short])
        undecided = days_first.any() == months_first.any() and (first != middle)[open_].any()
        if undecided or year_first:
            example = cells[int(np.argmax(open_ & (first != middle)))]
            raise ArgumentError(
                f"The dates do not show the order of day and month, as in {example!r}. "
                "Give --date-order dmy, mdy or ymd."
            )
        order = "mdy" if months_first.any() else "dmy"
    by_order = {"mdy": (year, first, middle), "ymd": (first, middle, year)}
    ordered = by_order.get(order, (year, middle, first))
    year, month, day = np.where(open_, ordered, (year, parts["month"], parts["day"]))
    return year, month, day
