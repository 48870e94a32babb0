"""From an equipment list to the keys of a model file."""

import keyword
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaver.core.accuracy_warnings import warn
from gaver.data.logs.columns import SUMMARY, Columns, folded, open_sheet
from gaver.data.logs.durations import unit_named
from gaver.data.logs.observations import unused
from gaver.data.logs.statuses import BLANKS
from gaver.errors import GaverError, ModelError
from gaver.model.components.describing import MOST_COMPONENTS
from gaver.model.lists.cells import Cells, decimal_mark
from gaver.model.lists.headers import FAILURE_KEYS, KINDS, Header, header_of, per_second
from gaver.model.text.faults import Fault, Faults, show

_BLANKS = BLANKS - {"?", "nan"}
_AGREED = 0.01  # an MTBF and a failure rate that are this close differ only by their rounding
_VOTING = re.compile(r"(\d{1,6}) ?(?:oo|of|out of) ?(\d{1,6})", re.I)


def with_list(keys: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """A model's keys, with the components of a list. It also gives what the keys leave out."""
    unit, faults = keys.get("unit") or "hours", Faults(str(path))
    parameters = keys.get("parameters")
    try:
        listed = _List(
            path, str(unit), parameters if isinstance(parameters, Mapping) else {}, faults
        )
    except ModelError:
        raise
    except (Fault, GaverError) as error:
        # The options of a log are not those of a list.
        text = str(error).replace("Name one with --sheet, or save it", "Save the list")
        raise ModelError([text], str(path)) from None
    faults.settle()
    for remark in listed.remarks:
        warn(UserWarning(f"{path.name}: {remark}"))
    own: dict[str, Any] = {"unit": unit, "up": " and ".join(listed.demands) or "1"}
    if crews := [entry["crew"] for entry in listed.components.values() if "crew" in entry]:
        own["crews"] = {name: {"size": 1} for name in crews}
    return {"name": path.stem, **own, **keys, "components": listed.components}


class _List:
    """`demands` are the conditions for being up, and `remarks` say what was left out."""

    def __init__(
        self, path: Path, unit: str, parameters: Mapping[str, Any], faults: Faults
    ) -> None:
        self.components: dict[str, dict[str, Any]] = {}
        self.demands: list[str] = []
        self.remarks: list[str] = []
        self._faults = faults
        self._headers: dict[str, Header] = {}
        self._titles: dict[str, str] = {}
        columns = self._columns(path)
        numeric = (cells for key, cells in columns.cells.items() if KINDS[key] != "text")
        decimal = decimal_mark((cell for cells in numeric for cell in cells), columns.separator)
        self._cells = Cells(unit, decimal, parameters)
        for key, header in self._headers.items():
            faults.read(f"column {show(self._titles[key])}", self._cells.factor, header)
        faults.settle()
        skipped, lines = dict(columns.faults), dict[str, int]()
        for line, reason in skipped.items():
            if reason != SUMMARY:
                faults.add(f"line {line} {reason}. Put quotes round a cell that has a separator.")
        for line, *row in zip(columns.lines, *columns.cells.values(), strict=True):
            cells = {
                k: x for k, x in zip(columns.cells, row, strict=True) if x.lower() not in _BLANKS
            }
            if all(KINDS[key] == "text" for key in cells):
                skipped[line] = "has no numbers"
            elif not self._is_heading(cells, first=line == columns.lines[0]):
                self._add(line, cells, lines)
        if not self.components and not faults:
            raise Fault("It has no rows below its header. Add one for each component.")
        self.remarks += unused(dict(sorted(skipped.items())))
        for keys, meaning in (FAILURE_KEYS, "to fail"), (("mttr", "repair"), "to be repaired"):
            if bare := [
                tag for tag, entry in self.components.items() if entry.keys().isdisjoint(keys)
            ]:
                tags = ", ".join(bare[:10]) + " and others" * (len(bare) > 10)
                self.remarks.append(f"For want of a number, taken never {meaning}: {tags}.")

    def _columns(self, path: Path) -> Columns:
        def found(row: list[str]) -> int:
            keys = {
                header.key for title in row if 0 < len(title) < 100 and (header := header_of(title))
            }
            return (not keys.isdisjoint(("tag", "name"))) + (not keys.isdisjoint(FAILURE_KEYS))

        sheet, places, others = open_sheet(path, found, 2), dict[str, int](), list[str]()
        if found(sheet.header) < 2:
            raise Fault(
                "It needs a column Tag or Name, and a column MTBF or Failure rate. Its header has "
                f"{show(', '.join(filter(None, sheet.header)))}. `gaver new equipment list.csv` "
                "writes a list to start from."
            )
        for place, title in enumerate(sheet.header):
            if not (header := len(title) < 100 and header_of(title)):
                others += [title] * bool(title)
            elif header.key == "beta":
                raise Fault(
                    f"The column {show(title)} could be a Weibull shape or a common-cause factor. "
                    "Name it Weibull shape, or give a Common cause rate."
                )
            elif header.key in places:
                raise Fault(
                    f"{show(self._titles[header.key])} and {show(title)} say the same. Keep one."
                )
            else:
                places[header.key], self._titles[header.key] = place, title
                self._headers[header.key] = header
        if others:
            self.remarks.append(
                f"Unused columns: {', '.join(map(show, dict.fromkeys(others[:50])))}."
            )
        columns = sheet.columns(places)
        if len(columns.lines) > MOST_COMPONENTS:
            raise Fault(f"It has over {MOST_COMPONENTS:,} rows. Give equal units one, with a Qty.")
        return columns

    def _is_heading(self, cells: dict[str, str], first: bool) -> bool:
        """Whether a row repeats the header, or stands below it and gives the units."""
        if all(cell == self._titles[key] for key, cell in cells.items()):
            return True
        units = {key: folded(cell).strip("()[]") for key, cell in cells.items()}
        if (
            not first
            or "tag" in cells
            or any(x[:1].isdecimal() and x[:2] != "1/" for x in units.values())
        ):
            return False
        if not any(unit_named(unit) or per_second(unit) for unit in units.values()):
            return False
        self._headers |= {key: Header(key, unit) for key, unit in units.items()}
        return True

    def _add(self, line: int, cells: dict[str, str], lines: dict[str, int]) -> None:
        tag = re.sub("[.`]", "_", cells.pop("tag", "") or cells.pop("name", ""))
        if not tag or lines.setdefault(tag, line) != line:
            fault = f"has the tag {show(tag)} of line {lines[tag]}" if tag else "has no tag"
            self._faults.add(f"line {line} {fault}. Give each row one of its own.")
            return
        if name := cells.pop("name", ""):
            cells.setdefault("description", name)
        voting = _VOTING.fullmatch(cells.get("required", ""))
        if voting and cells.setdefault("count", voting[2]) == voting[2]:
            cells["required"] = voting[1]
        entry = {}
        for key, cell in cells.items():
            place = f"line {line}: {self._titles.get(key, key)} {show(cell)}"
            header = self._headers.get(key, Header(key))
            entry[key] = self._faults.read(place, self._cells.value, header, cell)
        if None in entry.values():
            return
        needed = entry.pop("required", entry.get("active", entry.get("count", 1)))
        self._faults.read(f"line {line}", _complete, entry, needed)
        self.components[tag] = entry
        name = (
            tag
            if tag.isascii() and tag.isidentifier() and not keyword.iskeyword(tag)
            else f"`{tag}`"
        )
        self.demands += [f"{name} >= {needed}"] * (needed != 0)


def _complete(entry: dict[str, Any], needed: object) -> None:
    """Check a row, and write the columns that only lists have as laws."""
    count = entry.get("count", 1)
    if isinstance(needed, float) or (
        isinstance(needed, int) and isinstance(count, int) and not 0 <= needed <= count
    ):
        raise Fault(f"requires {needed} of {count} units. Give a whole number, up to the quantity.")
    mean, rate = entry.get("mttf"), entry.get("failure_rate")
    if isinstance(mean, int | float) and isinstance(rate, int | float):
        if abs(mean * rate - 1) > _AGREED:
            raise Fault("has an MTBF and a failure rate that disagree. Keep one of them.")
        del entry["failure_rate"]
    if (shape := entry.pop("weibull_shape", 1)) != 1:
        if "mttf" not in entry and isinstance(rate, int | float) and rate:
            entry["mttf"] = 1 / entry.pop("failure_rate")
        mean = _mean_for(entry, "mttf", "lifetime", shape, "a Weibull shape", "an MTBF")
        if shape < 0.01:
            raise Fault(f"has the Weibull shape {shape}. Give one above 0.01.")
        entry["lifetime"] = f"Weibull(shape={shape}, scale={mean / math.gamma(1 + 1 / shape)!r})"
    if (cv := entry.pop("repair_cv", None)) is not None and entry.get("mttr") != 0:
        mean = _mean_for(entry, "mttr", "repair", cv, "a repair CV", "an MTTR")
        entry["repair"] = (
            f"Lognormal.from_mean({mean}, cv={cv})" if cv else f"Deterministic({mean})"
        )


def _mean_for(
    entry: dict[str, Any], key: str, law: str, spread: object, has: str, needs: str
) -> Any:
    """Take out the mean that a spread turns into a law."""
    mean = entry.pop(key, "")
    if law in entry or isinstance(mean, str) or isinstance(spread, str):
        raise Fault(f"has {has}, which needs {needs} and no {law}. Give both as numbers.")
    return mean
