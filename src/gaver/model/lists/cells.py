"""The cells of an equipment list, as values in the model's unit of time."""

import math
import re
import tomllib
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any

from gaver.data.logs import durations
from gaver.model.lists.headers import KINDS, Header, per_second
from gaver.model.text import literals, syntax
from gaver.model.text.faults import Fault, show

_NUMBER_AND_UNIT = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) ?(.*)")
_CALL = re.compile(r"[A-Za-z_.]+ ?\(")


class Cells:
    """Reads cells. `parameters` are the names that an expression in one may use."""

    def __init__(self, unit: str, decimal: str, parameters: Collection[str]) -> None:
        self._name, self._unit = unit, durations.unit_named(unit)
        self._decimal, self._parameters = decimal, parameters

    def value(self, header: Header, cell: str) -> Any:
        """A cell as a model file would give it."""
        kind = KINDS[header.key]
        if kind == "text":
            return cell
        if kind == "table":
            return self._table(header, cell)
        if (kind == "law" or header.key == "delay") and _CALL.match(cell):
            law, factor = literals.law(cell), self.factor(header)
            return cell if factor == 1 else repr(law.scaled(factor))
        names = set(re.findall(r"(?<![\w.])[^\W\d]\w*", cell)) - set(syntax.FUNCTIONS)
        if names and names <= set(self._parameters):
            factor = self.factor(header)
            if kind == "law" and factor != 1:
                raise Fault(f"names a law, which is in {self._name}. Remove the header's unit.")
            return cell if factor == 1 else f"({cell})*{factor:.15g}"
        if not math.isfinite(value := self._number(header, cell)):
            raise Fault("is out of range. Leave the cell blank for what never happens.")
        value = float(f"{value:.15g}")  # without the rounding of a change of unit
        return int(value) if value.is_integer() and abs(value) < 1e15 else value

    def factor(self, header: Header) -> float:
        """What turns a number in a header's unit into one in the model's."""
        kind, unit = KINDS[header.key], header.unit
        if kind in ("text", "number", "share") or unit in ("", "-", self._name.lower()):
            return 0.01 if unit == "%" else 1
        if kind == "rate" and (size := per_second(unit)):
            return size * self._seconds()
        if kind != "rate" and (time := durations.unit_named(unit)):
            return time.seconds / self._seconds()
        like = "per year, 1/h or FIT" if kind == "rate" else "h, min, days, months or years"
        raise Fault(f"has the unknown unit {show(unit)}. Write one like {like}.")

    def _seconds(self) -> float:
        if self._unit is None:
            raise Fault(f'cannot be converted to {show(self._name)}. Write unit = "hours".')
        return self._unit.seconds

    def _number(self, header: Header, cell: str) -> float:
        kind, (text,) = KINDS[header.key], durations.with_points([cell], [0], self._decimal, "")
        with suppress(Fault):
            return literals.number(text) * self.factor(header)
        if found := _NUMBER_AND_UNIT.fullmatch(text):
            if (kind, found[2]) == ("share", "%") or kind == "rate":
                return float(found[1]) * self.factor(Header(header.key, found[2]))
            if kind in ("time", "law", "table") and durations.unit_named(found[2]):
                return float(found[1]) * self.factor(Header(header.key, found[2]))
        if kind in ("time", "table") and found and found[2] != "m":
            own, second = durations.unit_named(header.unit), durations.Unit("seconds")
            if (seconds := durations.durations([text], [0], own, second, "point", "")[0]) >= 0:
                return float(seconds) / self._seconds()
        like = {"time": " or a time such as 36 h", "law": ", or a law such as Weibull(2, 8)"}
        raise Fault(f"cannot be read. Write a number{like.get(kind, '')}.")

    def _table(self, header: Header, cell: str) -> Any:
        """Tests, maintenance or modes, as in a model file. A time alone is an interval."""
        if cell[0] not in "[{" and header.key != "modes":
            return [{"interval": self.value(Header("mttf", header.unit), cell)}]
        if self.factor(header) != 1:
            raise Fault(f"is a table, which is in {self._name}. Remove the header's unit.")
        try:
            return tomllib.loads(f"x = {cell[:2000]}", parse_float=syntax.decimal)["x"]
        except (ValueError, RecursionError):
            raise Fault(f"cannot be read. Write {header.key} as in a model file.") from None


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The decimal mark, "point" or "comma", as the numbers of all columns together prove."""
    text = "\n".join(cells).lower()
    proved, unclear = durations.proved_marks(text), [*durations.EITHER_MARK.finditer(text)]
    if len(proved) == 1 or not unclear:
        return "comma" if proved == {","} else "point"
    # Nobody writes a decimal as 50,000, and a file's separator tells its writer's country.
    usual = {",": ".", ";": ",", "": "."}.get(separator)
    agree = ((found[1] != usual) == (text[found.end(1) + 2] == "0") for found in unclear)
    if not proved and usual and all(agree):
        return "comma" if usual == "," else "point"
    raise Fault(
        f"It has {show(unclear[0][0])}, where the mark may be decimal or may group thousands. "
        "Write thousands with no mark, and add a zero to a decimal that has three digits."
    )
