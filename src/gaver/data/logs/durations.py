"""Numbers, durations and their units, as people write them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.data.logs.columns import folded
from gaver.data.logs.options import SECONDS, UNITS
from gaver.errors import ArgumentError

_SIZES = {word: float(SECONDS[name]) for word, name in UNITS.items()} | {"ms": 1e-3}
_FRACTIONS = dict.fromkeys(("ms", "msec", "millis", "milliseconds"), 1e-3)
_FRACTIONS |= dict.fromkeys(("μs", "usec", "microseconds"), 1e-6)
_GLUED = re.compile(rf"(time|duration|age|life|ttr|ttf)({'|'.join(SECONDS)}|mins?|hrs?|secs?)$")
_FACTORS = {"k": 1e3, "thousands": 1e3, "thousand": 1e3, "millions": 1e6, "million": 1e6}
_MULTIPLE = re.compile(
    r"(?:[x×*] ?)?(?:10(?:\^|\*\*|e)(?P<power>-?\d\d?)|(?P<number>\d[\d, ]*(?:e[-+]?\d\d?)?)s?"
    rf"|(?P<word>{'|'.join(_FACTORS)}))? ?(?:of )?"
)
_AMOUNT = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?(?:e[-+]?\d+)?) ?([^\W\d]+)[., ]*(?:and )?")
_CLOCK = re.compile(r"(.*?)(?<![\d:.])(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h)?")
EITHER_MARK = re.compile(r"^[1-9]\d{0,2}([.,])\d{3}(?![\d.,e]).*", re.M)
_DECIMAL = r"^(?!{either})(?:[\d' ]*|[1-9]\d{{0,2}}(?:\{other}\d{{3}})+)\{mark}\d+(?![\d.,])"
_LONGEST = 60  # characters of a duration
_ENOUGH = 3  # numbers, to tell a writer's habit from chance


class Unit(NamedTuple):
    """A unit of time, such as 1000 hours."""

    name: str
    multiple: float = 1.0

    @property
    def seconds(self) -> float:
        """Its length."""
        return SECONDS[self.name] * self.multiple


def unit_named(text: str) -> Unit | None:
    """The unit that a text such as "min", "1000 h" or "10^6 hours" is."""
    text = re.sub(r"^in |\b(?:operating|running|calendar|op\.?) |\.$", "", folded(text))
    # Normalised, 10⁶ is 106.
    found = _MULTIPLE.match(text := re.sub(r"^10([3-9]) ?(?=\D)", r"10^\1 ", text))
    assert found is not None
    if text in _FRACTIONS:
        return Unit("seconds", _FRACTIONS[text])
    if (word := text[found.end() :]) not in UNITS:
        return None
    multiple = float(re.sub("[, ]", "", found["number"] or "1")) * 10.0 ** int(found["power"] or 0)
    return Unit(UNITS[word], multiple * _FACTORS.get(found["word"], 1)) if multiple else None


def split_unit(header: str) -> tuple[str, str]:
    """A header's words, and what it gives in brackets or after "in", a comma or a slash."""
    text = folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", header))
    found = re.fullmatch(r"(.*?) ?(?:[(\[{]([^()\[\]]*)[)\]}].*|(?: in |[,/:] ?)(.*))", text)
    return (found[1], (found[2] or found[3] or "").strip()) if found else (text, "")


def header_unit(header: str) -> Unit | None:
    """The unit that a header such as "Downtime (min)", "age_years" or "Days open" names."""
    name, stated = split_unit(header)
    if stated == "m":
        raise ArgumentError(
            f"In {header!r}, m may be minutes or months. Write min or months in the header."
        )
    if unit := unit_named(stated) or (Unit("minutes") if stated == "mm:ss" else None):
        return unit
    words = re.findall(r"[^\W\d]+", f"{name} {stated}")
    if words[1:] and (unit := unit_named(words[-1])) and unit.multiple < 1:
        return unit
    words = [part for word in words for part in _GLUED.sub(r"\1 \2", word).split()]
    # Short words name a unit only at the end. "Second failure" and "time of day" name none.
    named = {
        UNITS[word]
        for before, word in zip(["", *words], words, strict=False)
        if word in UNITS
        and (before not in ("per", "of") or (before == "of" and word in SECONDS))
        and (word in SECONDS or word in ("hrs", "mins") or (word == words[-1] and word != "a"))
    }
    return Unit(named.pop()) if len(named) == 1 and (len(words) > 1 or len(name) > 2) else None


def durations(
    cells: Sequence[str],
    lines: Sequence[int],
    own: Unit | None,
    wanted: Unit,
    decimal: str,
    separator: str,
) -> Array:
    """Each cell, or NaN. A bare number is in the column's `own` unit, or else as `wanted`."""
    texts, bare = with_points(cells, lines, decimal, separator), own or wanted
    sizes = _SIZES | {"m": _size_of_m(texts, lines, bare)}
    # 1:30 is in hours, unless the column says that it is in minutes or seconds.
    clock = 60 if own and own.seconds < 3600 else 3600
    values: Array = np.array([*map(_number, texts)]) * (bare.seconds / wanted.seconds)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        values[row] = _seconds(texts[row], sizes, clock) / wanted.seconds
    return values


def numbers(cells: Sequence[str], lines: Sequence[int], decimal: str, separator: str) -> Array:
    """Each cell as a plain number, or NaN."""
    return np.array([_number(text) for text in with_points(cells, lines, decimal, separator)])


def with_points(
    cells: Sequence[str], lines: Sequence[int], decimal: str, separator: str
) -> list[str]:
    """The cells in lower case, with decimal points and with no marks between thousands."""
    text = "\n".join(cell if len(cell) <= _LONGEST else "?" for cell in cells).lower()
    mark = {"point": ".", "comma": ","}.get(decimal) or _decimal_mark(text, lines, separator)
    grouping = "[ '’,]" if mark == "." else "[ '’.]"
    text = re.sub(
        rf"(?m)^[1-9]\d{{0,2}}(?:{grouping}\d{{3}})+(?![\d:])",
        lambda found: re.sub(grouping, "", found[0]),
        text,
    )
    return re.sub(r",(?=\d)", ".", text).split("\n")[: len(cells)]


def proved_marks(text: str) -> set[str]:
    """The marks that some line's number shows to be decimal."""
    return {
        mark
        for mark, other in (".,", ",.")
        if re.search(rf"\d(?:\{other}\d{{3}}){{2}}", text)
        or (
            mark in text
            and re.search(
                _DECIMAL.format(either=EITHER_MARK.pattern, mark=mark, other=other), text, re.M
            )
        )
    }


def _decimal_mark(text: str, lines: Sequence[int], separator: str) -> str:
    """The mark that the column's own numbers prove. 1.234 alone could be read in two ways."""
    either = [found for found in EITHER_MARK.finditer(text) if not found[0][-1].isalpha()]
    if len(proved := proved_marks(text)) == 1 or not either:
        return max(proved, default=".")
    mark, other = either[0][1], ",."[either[0][1] == ","]
    if not proved and all(found[1] == mark for found in either):
        whole = re.findall(r"(?m)^\d+$", text)
        padded = sum(found[0].endswith("0") for found in either)
        if any(len(number) > 3 for number in whole):
            return mark
        # Who writes 450 and 1,150 is grouping thousands: a decimal would be 450.000 or 1.15.
        if whole and padded >= _ENOUGH:
            return other
        if (not whole or not padded) and (mark, separator) in ((".", ","), (",", ";")):
            return mark
    line = lines[text.count("\n", 0, either[0].start())]
    raise ArgumentError(
        f"Line {line} has {either[0][0]}, where the mark may be decimal or may group thousands. "
        "Give --decimal point or --decimal comma."
    )


def _size_of_m(texts: list[str], lines: Sequence[int], bare: Unit) -> float:
    """Whether a lone m is a minute or a month, by the rest of its column."""
    text = "\n".join(texts)
    if not (lone := re.search(r"(?m)^[\d.]+ ?m\.?$", text)):
        return np.nan
    used = {_SIZES[word] for _, word in _AMOUNT.findall(text) if word in _SIZES}
    long = any(size >= SECONDS["months"] for size in used)
    short = any(size <= SECONDS["hours"] for size in used)
    if (long and short) or (not long and not short and bare.seconds >= SECONDS["weeks"]):
        raise ArgumentError(
            f"Line {lines[text.count(chr(10), 0, lone.start())]} has {lone[0]}, where m may be "
            "minutes or months. Write min or mo."
        )
    return SECONDS["months" if long else "minutes"]


def _number(text: str) -> float:
    try:
        return float(text) if "_" not in text else np.nan
    except ValueError:
        return np.nan


def _seconds(text: str, sizes: dict[str, float], clock_unit: int) -> float:
    seconds = 0.0
    # Days may stand before a clock, as in 2.04:30:00 and 2:04:30:00.
    text = re.sub(r"^(\d+)[.:](?=\d\d:\d\d:\d\d)", r"\1d ", text)
    if clock := _CLOCK.fullmatch(text):
        text, seconds = clock[1], int(clock[2]) * 3600 + int(clock[3]) * 60 + float(clock[4] or 0)
        seconds *= 1 if clock[4] or text else clock_unit / 3600
    elif iso := re.fullmatch(r"p((?:[\d.]+[ymwd])*)(?:t([\d.hms]+))?", text):
        text = iso[1].replace("m", "mo") + (iso[2] or "").replace("m", "min")
    text = re.sub(r"(?<=\dh)([0-5]\d)$", r"\1m", text)
    amounts = _AMOUNT.findall(text)
    if _AMOUNT.sub("", text) or not (clock or amounts):
        return np.nan
    # Units go from the longest down, which tells whether an m is a month or a minute.
    lengths = [sizes.get(word, np.nan) for _, word in amounts]
    for place, (_, word) in enumerate(amounts):
        if word == "m" and len(amounts) + bool(clock) > 1:
            later = max(lengths[place + 1 :], default=3600 * bool(clock))
            month = later >= 3600 or (place and lengths[place - 1] == SECONDS["years"])
            lengths[place] = SECONDS["months" if month else "minutes"]
    return seconds + sum(float(x) * size for (x, _), size in zip(amounts, lengths, strict=True))
