"""A reliability block diagram of `up`: its boxes, lines and votes. Positions are in points."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from gaver.components.records import Equipment
from gaver.components.terms import Term, cofactor, exactly
from gaver.emit.equipment_outline import term
from gaver.errors import TooLargeError

TEXT_SIZE = 9
_LETTER, _LINE, _PADDING, _GAP, _VOTE = 5.6, 12, 12, 14, 30
_WIDEST_ROW, _LONGEST_LINE = 600, 22
_MOST_UNITS_DRAWN, _MOST_BOXES = 4, 300


class Box(NamedTuple):
    """A unit, a group of units or a condition; or if it is a `vote`, how many ways in must work."""

    centre: complex
    size: complex
    lines: Sequence[str]
    vote: bool = False


class Drawing(NamedTuple):
    """It is entered at 0 and left at `exit`, and reaches `above` and `below` its entry."""

    boxes: list[Box]
    wires: list[list[complex]]
    exit: complex
    above: float
    below: float

    def moved(self, by: complex) -> tuple[list[Box], list[list[complex]]]:
        """The boxes and wires, entered at another point."""
        boxes = [box._replace(centre=box.centre + by) for box in self.boxes]
        return boxes, [[point + by for point in wire] for wire in self.wires]


def block_diagram(equipment: Equipment, values: Mapping[str, Any]) -> Drawing:
    """The diagram, with the whole numbers among `values` put in."""
    whole = {k: exactly(v) for k, v in values.items() if isinstance(v, int | float) and not v % 1}
    counts = {each.name: cofactor(each.count, whole) for each in equipment.components}
    up = cofactor(equipment.up, whole)
    in_series = _operands(up, "and")
    drawing = _rows([_draw(each, counts) for each in in_series])
    if len(drawing.boxes) > _MOST_BOXES:
        raise TooLargeError(f"A block diagram is drawn for at most {_MOST_BOXES} blocks.")
    return drawing


def _operands(node: Term, sign: str) -> list[Term]:
    if isinstance(node, tuple) and node[0] == sign:
        return [each for operand in node[1:] for each in _operands(operand, sign)]
    return [node]


def _draw(node: Term, counts: Mapping[str, Term]) -> Drawing:
    match node:
        case ("and", *_):
            return _series([_draw(each, counts) for each in _operands(node, "and")])
        case ("or", *_):
            return _parallel([_draw(each, counts) for each in _operands(node, "or")], 1)
        case ("at_least", needed, *operands) if not isinstance(needed, str | tuple):
            return _parallel([_draw(each, counts) for each in operands], int(needed))
        case str(name) | ("!=" | ">", str(name), 0) if name in counts:
            return _units(name, counts[name], 1)
        case (">=" | ">" as sign, str(name), int(least)) if name in counts:
            return _units(name, counts[name], least + (sign == ">"))
        case ("==", str(name), int(every)) if counts.get(name) == every:
            return _units(name, every, every)
    return _box(term(node))


def _units(name: str, count: Term, needed: int) -> Drawing:
    if count == needed == 1:
        return _box(name)
    if not isinstance(count, int) or not needed <= count <= _MOST_UNITS_DRAWN:
        return _box(name, f"{needed} of {term(count)}")
    units = [_box(f"{name} {number + 1}") for number in range(count)]
    return _series(units) if needed == count else _parallel(units, needed)


def _box(*texts: str) -> Drawing:
    lines = [line for text in texts for line in textwrap.wrap(text, _LONGEST_LINE, max_lines=5)]
    size = complex(_LETTER * max(map(len, lines)) + _PADDING, _LINE * len(lines) + _PADDING)
    return Drawing([Box(size.real / 2, size, lines)], [], size.real, size.imag / 2, size.imag / 2)


def _series(parts: Sequence[Drawing]) -> Drawing:
    boxes, wires, x = list[Box](), list[list[complex]](), 0j
    for part in parts:
        own_boxes, own_wires = part.moved(x)
        boxes += own_boxes
        x += part.exit + _GAP
        wires += [*own_wires, [x - _GAP, x]]
    above, below = max(each.above for each in parts), max(each.below for each in parts)
    return Drawing(boxes, wires[:-1], x - _GAP, above, below)


def _parallel(parts: Sequence[Drawing], needed: int) -> Drawing:
    height = sum(each.above + each.below for each in parts) + _GAP / 2 * (len(parts) - 1)
    width = max(each.exit.real for each in parts) + 2 * _GAP
    boxes, wires, y = list[Box](), list[list[complex]](), height / 2
    for part in parts:
        y -= part.above
        entry = complex((width - part.exit.real) / 2, y)
        own_boxes, own_wires = part.moved(entry)
        boxes += own_boxes
        wires += [*own_wires, [0, 1j * y, entry], [entry + part.exit, complex(width, y), width]]
        y -= part.below + _GAP / 2
    if needed > 1:
        centre = width + _GAP / 2 + _VOTE / 2
        boxes.append(Box(centre, complex(_VOTE, _VOTE), [f"{needed}/{len(parts)}"], vote=True))
        wires.append([width, centre])
        width = centre + _VOTE / 2
    return Drawing(boxes, wires, width, height / 2, height / 2)


def _rows(parts: Sequence[Drawing]) -> Drawing:
    """Parts in series, in as many rows as the page needs."""
    rows: list[list[Drawing]] = [[]]
    for part in parts:
        if rows[-1] and sum(x.exit.real + _GAP for x in (*rows[-1], part)) > _WIDEST_ROW:
            rows.append([])
        rows[-1].append(part)
    lines = [_series(row) for row in rows]
    boxes, wires, end, y = list[Box](), list[list[complex]](), 0j, 0.0
    for before, line in zip([None, *lines], lines, strict=False):
        if before:
            turn, right = y - before.below - _GAP, end.real + _GAP
            y = turn - _GAP - line.above
            corners = (right, end.imag), (right, turn), (0, turn), (0, y)
            wires.append([end, *(complex(*corner) for corner in corners)])
        own_boxes, own_wires = line.moved(complex(_GAP, y))
        boxes += own_boxes
        wires += [*own_wires, [1j * y, complex(_GAP, y)]]
        end = complex(_GAP, y) + line.exit
    wires.append([end, end + _GAP])
    return Drawing(boxes, wires, end + _GAP, lines[0].above, lines[-1].below - y)
