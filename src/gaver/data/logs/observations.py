"""The times that a log holds, and an account of every row that gives none."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices, Mask
from gaver.data.estimation.lifetimes import MOST_COUNT, Lifetimes
from gaver.data.logs import dates, durations
from gaver.data.logs.columns import SUMMARY, folded, read_columns
from gaver.data.logs.durations import Unit
from gaver.data.logs.options import SECONDS, Options
from gaver.data.logs.statuses import BLANKS, UNFINISHED, statuses
from gaver.errors import ArgumentError, GaverError

_NO_END = BLANKS | UNFINISHED | {"inf", "infinity", "∞", "*"}
# What databases and spreadsheets store in place of a date that has not come.
_NO_DATE = re.compile(
    r"[-0/.: ]+|2958465(?:[.,]\d+)?|24:00:00\.000|1970-01-01[ t0:.z]*"
    r"|(?:\d\d?[-/.]\d\d?[-/.])?(?:0001|1753|1899|1900|9999)(?:[-/. ].*|\d{4,}|$(?<=[-/.]\d{4}))"
)
_NUMBER = re.compile(r"\d*[.,]?\d*")
_SPELLED = re.compile(r"^(?:\d[\d.,]* ?(?::|(?!e[-+\d])[a-z])|pt?\d)", re.I | re.M)
_NEVER = 109 * 365.25 * 86400  # 2079, from which on a date stands for "not yet"
_STILL_RUNNING = re.compile(r"^> ?=? ?(?=\d)|(?<=\w) ?\+$")  # as in >500 and 500+
_TIME_OF_DAY = re.compile(r"(?<!down )(?<!up )\b(?:time|uhrzeit|heure|hora)\b")
_ASKED = ("time", "ended", "censored", "start", "end", "lives", "by", "entry", "count", "after")
_LINES_SHOWN = 20


class Observations(NamedTuple):
    """The data in `unit`, which is "" if nothing names one.

    `groups` index `labels`, and `assets` index `names`. `faults` say why lines are left out,
    `notes` what is assumed, `warnings` what seems amiss, and `reading` how statuses were read.
    """

    data: Lifetimes
    unit: str
    groups: Indices
    labels: list[str]
    assets: Indices
    names: list[str]
    faults: dict[int, str]
    notes: list[str]
    warnings: list[str]
    reading: str

    def complaints(self) -> list[str]:
        """The warnings, and a sentence for each kind of fault, with its lines."""
        return [*self.warnings, *unused(self.faults)]


@np.errstate(all="ignore")
def observe(path: Path, options: Options) -> Observations:
    """Read a log."""
    log = _Log(path, options)
    if not log.lines and not log.faults:
        raise GaverError(f"{path} has no rows below its header. Export it again.")
    total = len(log.lines) + len(log.faults)
    summaries = sum(reason == SUMMARY for reason in log.faults.values())
    (groups, labels), (assets, names) = log.labelled(options.by), log.labelled(options.lives)
    rows, data = (
        log.stated() if options.time else log.lives(assets) if options.lives else log.repairs()
    )
    faults = dict(sorted(log.faults.items()))
    if not len(rows) or len(faults) - summaries > (total - summaries) / 2:
        reasons = " ".join([*unused(faults), *log.warnings]) or "It holds no times."
        raise GaverError(f"Most of {path} cannot be used. {reasons} {log.advice}".rstrip())
    remarks = log.notes, log.warnings, log.reading
    return Observations(data, log.unit, groups[rows], labels, assets[rows], names, faults, *remarks)


class _Log:
    """Turns rows into life data. Each way gives the rows that it used, and their data."""

    def __init__(self, path: Path, options: Options) -> None:
        asked = [getattr(options, key) for key in _ASKED]
        names = [*dict.fromkeys(filter(None, asked))]
        self._columns, parts = read_columns(path, names, options.encoding, options.sheet)
        self._options, self._cells = options, dict(self._columns.cells)
        for name in names:
            if len(parts[name]) > 1:
                if len(parts[name]) > 2 or name not in (options.start, options.end, options.entry):
                    raise ArgumentError(
                        f"{name!r} joins columns, as only a date and a time can be."
                    )
                self._cells[name] = dates.joined(*(self._cells[part] for part in parts[name]))
        self.lines, self.faults = self._columns.lines, dict(self._columns.faults)
        self._usable = np.ones(len(self.lines), bool)
        self.unit, self.reading, self.advice = options.unit, "", "Check the columns' names."
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def labelled(self, name: str) -> tuple[Indices, list[str]]:
        """Each row's group, and the groups' names as they are first written."""
        if not name:
            return np.zeros(len(self._usable), np.intp), [""]
        cells, labels = self._cells[name], dict[str, tuple[int, str]]()
        numbers = {
            cell: labels.setdefault(folded(cell), (len(labels), cell))[0]
            for cell in dict.fromkeys(cells)
        }
        groups = np.fromiter(map(numbers.__getitem__, cells), np.intp)
        self._reject(groups == numbers.get("", -1), f"has nothing in {name!r}")
        if (
            self._columns.guessed_encoding
            and name == self._options.by
            and not "".join(numbers).isascii()
        ):
            self.notes[:] = ["The file is not UTF-8. If the names look garbled, give --encoding."]
        return groups, [label for _, label in labels.values()]

    def stated(self) -> tuple[Indices, Lifetimes]:
        """Durations that the log states."""
        options, cells = self._options, self._cells[self._options.time]
        own, stated = self._unit_of(options.time), durations.split_unit(options.time)[1]
        running = np.zeros(len(cells), bool)
        if re.search("[>+]", "".join(cells)):
            running = np.array([bool(_STILL_RUNNING.search(cell)) for cell in cells])
            self._cells[options.time] = cells = [_STILL_RUNNING.sub("", cell) for cell in cells]
            self.reading = "A time such as 500+ or >500 is read as unfinished." * int(running.any())
        if stated and self.unit and not own and not re.fullmatch("h+:m+(:s+)?", stated):
            self.warnings.append(
                f"In {options.time!r}, {stated!r} is no known unit of time, so bare numbers are "
                f"taken as {self.unit}, and 1:30 as 90 minutes. If that is wrong, convert them."
            )
        if not self.unit:
            # Bare numbers stay in the unit that they are in.
            spelled = _SPELLED.search("\n".join(cells))
            self.unit = "hours" if spelled else own.name if own else ""
        times = self._durations(options.time, own)
        after = times
        if options.after:
            after = self._durations(options.after, self._unit_of(options.after) or own)
            unfound = _among(cells, _NO_END) & ~np.isnan(after)
            times, running = np.where(unfound, after, times), running | unfound
            # With no inspection before it, an end lies anywhere from the start on.
            after[_among(self._cells[options.after], _NO_END)] = 0
        self._reject(~np.isfinite(times), f"has no time in {options.time!r}", cells)
        self._reject(np.isnan(after), f"has no time in {options.after!r}")
        self._reject((times < 0) | (after < 0), "has a negative time")
        self._reject(times == 0, "has a time of zero")
        self._reject(after > times, f"has {options.after!r} later than {options.time!r}")
        self._check_for_total(times)
        entry = self._ages_at_entry(own) if options.entry else np.zeros(len(times))
        return self._kept(times, running, entry, after)

    def repairs(self) -> tuple[Indices, Lifetimes]:
        """From each start to its end."""
        options, self.unit = self._options, self.unit or "hours"
        start, end, entered, running, until = self._spells()
        if (waiting := running & self._usable).any() and np.isnan(until):
            raise ArgumentError(
                f"Line {self.lines[waiting.argmax()]} has no end, and what is still open "
                "must count. Say when the log was closed, with --until DATE."
            )
        times = (np.where(running, until, end) - start) / SECONDS[self.unit]
        self._reject(running & (times <= 0), "does not start before --until")
        self._reject(times == 0, "has a time of zero")
        entry = np.fmax(entered - start, 0) / SECONDS[self.unit]
        if options.entry and np.isnan(entered).all():
            entry = self._ages_at_entry(None)
        return self._kept(times, running, entry, times)

    def lives(self, assets: Indices) -> tuple[Indices, Lifetimes]:
        """From each restoration to the same asset's next failure."""
        named, self.unit = self._usable.copy(), self.unit or "hours"
        start, end, _, running, until = self._spells()
        self._reject(start > until, "does not start before --until")
        named &= ~(start > until)
        # A row with one bad date still parts two lives, and the other date still bounds one.
        end[end < start] = np.nan
        place = np.where(np.isnan(start), end, start)
        rows = np.flatnonzero(named & ~np.isnan(place))
        rows = rows[np.lexsort((end[rows], place[rows], assets[rows]))]
        last = np.append(assets[rows[1:]] != assets[rows[:-1]], True)[: len(rows)]
        restored = _latest_so_far(end[rows], last)
        times = np.where(last, until, np.roll(start[rows], -1)) - restored
        overlapped = np.zeros(len(named), bool)
        overlapped[rows] = np.roll(~last & ((times <= 0) | running[rows]), 1)
        self._reject(overlapped, "starts before the asset has run since its last repair")
        kept = times > 0
        times = times[kept] / SECONDS[self.unit]
        return rows[kept], Lifetimes(times, last[kept], 0 * times, np.ones(len(times)), times)

    def _unit_of(self, name: str) -> Unit | None:
        """The unit that a column's header names, or the row below it."""
        bounds = {folded(each)[-3:] for each in (self._options.time, self._options.after)}
        if bounds == {"min", "max"} or (not self.unit and durations.split_unit(name)[1] == "m"):
            return None
        first = self._cells[name][0].strip("()[]") if self.lines else ""
        below = None if first[:1].isdecimal() else durations.unit_named(first)
        return below or durations.header_unit(name)

    def _durations(self, name: str, own: Unit | None) -> Array:
        wanted, marks = Unit(self.unit or "hours"), (self._options.decimal, self._columns.separator)
        return durations.durations(self._cells[name], self.lines, own, wanted, *marks)

    def _ages_at_entry(self, own: Unit | None) -> Array:
        name = self._options.entry
        ages = self._durations(name, self._unit_of(name) or own)
        ages[_among(self._cells[name], BLANKS)] = 0
        self._reject(~(ages >= 0), f"has no age in {name!r}", self._cells[name])
        return ages

    def _check_for_total(self, times: Array) -> None:
        """A total may have a label in any language, or none."""
        rows = np.flatnonzero(self._usable)
        if len(rows) > 3 and np.isclose(times[rows[-1]], times[rows[:-1]].sum(), 1e-3, 0):
            self.warnings.append(
                f"The time in line {self.lines[rows[-1]]} is the sum of those above it. "
                "If it is a total, remove that line."
            )

    def _check_for_times_of_day(self, start: Array, end: Array) -> None:
        """Whole days are fine, unless the log shows that it has more."""
        bare = [
            name
            for name, clock in ((self._options.start, start), (self._options.end, end))
            if np.isfinite(clock).sum() > 1 and not (np.nan_to_num(clock) % 86400).any()
        ]
        titles = (durations.split_unit(title)[0] for title in self._columns.header)
        others = {*filter(_TIME_OF_DAY.search, titles)} - {*map(folded, self._cells)}
        if bare and (others or len(bare) == 1 or (start == end).any()):
            self.warnings.append(
                f"The dates in {bare[0]!r} have no time of day. If another column has, join "
                'them, as in --from "Start Date+Start Time".'
            )

    def _spells(self) -> tuple[Array, Array, Array, Mask, float]:
        """The starts, ends and entries in seconds, which are open, and when the log was closed."""
        options = self._options
        starts, ends = self._cells[options.start], self._cells[options.end]
        entries = self._cells.get(options.entry, [])
        # Bare numbers beside written dates are ages.
        numbered = any(cell and _NUMBER.fullmatch(cell) for cell in starts[:10])
        if all(map(_NUMBER.fullmatch, entries)) and not numbered:
            entries = []
        clock, offset, notes = dates.instants(
            [*starts, *ends, *entries, options.until], options.date_order, options.timezone
        )
        if options.until and np.isnan(clock[-1]):
            raise ArgumentError(f"--until {options.until!r} is no date. Write it like 2025-12-31.")
        self.notes += notes
        within = slice(len(starts), 2 * len(starts))
        odd = np.flatnonzero(~((clock[within] > 0) & (clock[within] < _NEVER)))
        running = clock[within] >= _NEVER
        running[odd] |= np.array([_is_no_date(ends[row].lower()) for row in odd.tolist()], bool)
        clock[within][running] = offset[within][running] = np.nan
        self._check_for_times_of_day(clock[: len(starts)], clock[within])
        seconds = clock - self._offsets(clock, offset)
        start, end, until = seconds[: len(starts)], seconds[within], float(seconds[-1])
        entered = seconds[within.stop : -1] if entries else start + np.nan
        self._reject(np.isnan(start), f"has no date in {options.start!r}", starts)
        self._reject(np.isnan(end) & ~running, f"has no date in {options.end!r}", ends)
        if not np.isnan(entered).all():
            unread = np.isnan(entered) & ~_among(entries, BLANKS)
            self._reject(unread, f"has no date in {options.entry!r}", entries)
        self._reject(end < start, "ends before it starts")
        # What ended after the log was closed was open then.
        return start, end, entered, running | (end > until), until

    def _offsets(self, clock: Array, offset: Array) -> Array:
        """Each date's offset from UTC. Where no zone is known, clocks are taken as they read."""
        zoned, bare = ~np.isnan(offset), np.isnan(offset) & ~np.isnan(clock)
        if self._options.timezone:
            return np.where(zoned, offset, dates.zone_offsets(clock, self._options.timezone))
        if not zoned.any():
            return np.zeros_like(clock)
        if bare[:-1].any():
            line = self.lines[bare.argmax() % len(self._usable)]
            raise ArgumentError(
                f"Line {line} has a date with no time zone, and others have one. "
                "Say which it is in, as with --timezone Europe/Oslo."
            )
        # The log was closed in the zone of its last date.
        return np.where(zoned, offset, offset[np.argmax(np.where(zoned, clock, -np.inf))])

    def _reject(self, rows: Mask, reason: str, cells: Sequence[str] = ()) -> None:
        """Leave rows out. If that is most of them, the advice quotes one of their `cells`."""
        rejected = np.flatnonzero(rows & self._usable).tolist()
        self.faults |= {self.lines[row]: reason for row in rejected}
        self._usable &= ~rows
        if cells and len(rejected) > len(cells) / 2:
            shown = max((cells[row] for row in rejected[:3]), key=len)[:60]
            like = "times like 1.5, 1:30 or 2d 4h" if self._options.time else "2025-12-31 08:00"
            self.advice = f"One has {shown!r}. If that is the right column, write {like}."

    def _kept(
        self, times: Array, running: Mask, entry: Array, after: Array
    ) -> tuple[Indices, Lifetimes]:
        """The rows that are still usable, with their status and count."""
        options, count = self._options, np.ones(len(times))
        if (name := options.ended or options.censored) and self._usable.any():
            rows, ended = np.flatnonzero(self._usable), np.ones(len(times))
            status = statuses([self._cells[name][row] for row in rows.tolist()], options)
            ended[rows], self.reading = status.ended, status.reading
            self.warnings += status.warnings
            self._reject(np.isnan(ended), f"has neither yes nor no in {name!r}")
            running = running | (ended == 0)
        if name := options.count:
            cells = self._cells[name]
            # A count is whole, so a mark before three digits groups thousands.
            whole = [re.sub(r"(?<=\d)[,.](?=\d{3}(?![\de]))", "", cell) for cell in cells]
            count = durations.numbers(whole, self.lines, options.decimal, self._columns.separator)
            valid = (count >= 0) & (count <= MOST_COUNT) & (count % 1 == 0)
            self._reject(~valid, f"has no whole number in {name!r}")
        self._reject((entry > times) | (entry == times) & ~running, "does not end after its entry")
        rows = np.flatnonzero(self._usable & (count > 0) & (entry < times))
        last_seen = np.where(running, times, np.maximum(after, entry))
        return rows, Lifetimes(times, running, entry, count, last_seen).rows(rows)


def _among(cells: Sequence[str], words: set[str]) -> Mask:
    return np.array([cell.lower() in words for cell in cells], bool)


def _is_no_date(cell: str) -> bool:
    return cell in _NO_END or bool(_NO_DATE.fullmatch(cell[:40]))


def _latest_so_far(ends: Array, last: Mask) -> Array:
    """For each of an asset's orders, the latest end yet: one order may lie within another."""
    values, ranks = np.unique(np.nan_to_num(ends, nan=-np.inf), return_inverse=True)
    floors = (np.cumsum(last) - last) * len(values)
    return np.where(np.isnan(ends), np.nan, values[np.maximum.accumulate(ranks + floors) - floors])


def unused(faults: dict[int, str]) -> list[str]:
    """A sentence for each reason why lines are left out."""
    by_reason = defaultdict(list)
    for line, reason in faults.items():
        by_reason[reason].append(line)
    sentences = []
    for reason, lines in by_reason.items():
        listed = ", ".join(map(str, lines[:_LINES_SHOWN]))
        if len(lines) == 1:
            sentences.append(f"Not used: line {listed}, which {reason}.")
        else:
            more = f" and {len(lines) - _LINES_SHOWN:,} more" * (len(lines) > _LINES_SHOWN)
            sentences.append(f"Not used: lines {listed}{more}, each of which {reason}.")
    return sentences
