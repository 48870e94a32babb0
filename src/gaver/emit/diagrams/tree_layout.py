"""A fault tree on sheets: its boxes, symbols and lines. Positions are in points, with y upwards.

A gate that several others use, or that does not fit, is drawn apart. A numbered transfer symbol
stands in its place, with the number of the sheet to turn to.
"""

import itertools
import math
import textwrap
from collections import ChainMap, Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from gaver.components.fault_tree import Event, top_event
from gaver.components.records import Component, Equipment
from gaver.components.terms import Term, cofactor, exactly
from gaver.core.walks import children_first
from gaver.emit.equipment_outline import term
from gaver.errors import TooLargeError

TEXT_SIZE, BOX_WIDTH, SYMBOL = 7.5, 92, 20
LINE, PADDING = 9, 6
SHEET = complex(880, 1200)
"""Its width, and its height unless one sub-tree needs more."""

_COLUMN, _GAP, _STEM, _LETTERS, _MOST_LINES = 110, 14, 5, 18, 7
_MOST_COLUMNS, _DEEPEST, _IN_A_ROW, _MOST_EVENTS = 8, 4, 6, 20_000


class Item(NamedTuple):
    """A box of text `lines`, if there are any, that hangs from `top`, and a symbol below it.

    The `mark` stands in the symbol, and the `note` beside it.
    """

    top: complex
    lines: Sequence[str]
    symbol: str
    mark: str = ""
    note: str = ""

    @property
    def box_height(self) -> float:
        """Zero if there is no box."""
        return LINE * len(self.lines) + PADDING if self.lines else 0

    @property
    def bottom(self) -> complex:
        """The foot of the symbol."""
        return self.top - 1j * (self.box_height + _STEM + SYMBOL)


class Drawing(NamedTuple):
    """It lies right of and below 0, and has this `size`."""

    items: list[Item]
    wires: list[list[complex]]
    size: complex

    def moved(self, by: complex) -> "Drawing":
        """The same at another place."""
        items = [item._replace(top=item.top + by) for item in self.items]
        return Drawing(items, [[point + by for point in wire] for wire in self.wires], self.size)


def tree_sheets(equipment: Equipment, values: Mapping[str, Any]) -> list[Drawing]:
    """The sheets of a model's fault tree. The top event is on the first."""
    known = {k: exactly(v) for k, v in values.items() if isinstance(v, int | float)}
    top = top_event(equipment, known)
    uses = Counter(x for each in children_first([top], lambda x: x.inputs) for x in each.inputs)
    if uses.total() > _MOST_EVENTS:
        raise TooLargeError(f"A fault tree is drawn with at most {_MOST_EVENTS:,} inputs of gates.")
    items = {each: _item(each, known) for each in (top, *uses)}
    apart, transfers, drawings = [top], dict[Event, Item](), []
    for event in apart:
        opened = _opened(event, uses)
        for each in (x for gate in opened for x in gate.inputs if x.inputs):
            if each not in opened and each not in transfers:
                transfers[each] = items[each]._replace(symbol="transfer in", mark=str(len(apart)))
                apart.append(each)
        drawing = _drawn(event, opened, items, ChainMap(transfers, items))
        drawings.append(drawing if event is top else _continued(drawing, transfers[event].mark))
    return _with_sheet_numbers(_packed(drawings))


def _continued(drawing: Drawing, mark: str) -> Drawing:
    """A sub-tree, below the transfer symbol that leads out of it."""
    drawing = drawing.moved(-1j * (room := SYMBOL + _STEM + _GAP / 2))
    first = drawing.items[0].top
    transfer = Item(first + 1j * room, (), "transfer out", mark)
    wires = [[transfer.bottom, first], *drawing.wires]
    return Drawing([transfer, *drawing.items], wires, drawing.size + 1j * room)


def _with_sheet_numbers(sheets: list[Drawing]) -> list[Drawing]:
    numbered = list(enumerate(sheets, 1))
    homes = {x.mark: k for k, sheet in numbered for x in sheet.items if x.symbol == "transfer out"}
    for number, sheet in numbered:
        for place, item in enumerate(sheet.items):
            if item.symbol == "transfer in" and homes[item.mark] != number:
                sheet.items[place] = item._replace(note=f"sheet {homes[item.mark]}")
    return sheets


def _opened(top: Event, uses: Mapping[Event, int]) -> dict[Event, int]:
    """The gates that are drawn under one, each with its depth. The highest go first."""
    opened = {top: 0}
    for gate in (queue := [top]):
        for each in gate.inputs:
            if each.inputs and uses[each] == 1 and opened[gate] < _DEEPEST:
                opened[each] = opened[gate] + 1
                if _columns(top, opened) > _MOST_COLUMNS:
                    del opened[each]
                else:
                    queue.append(each)
    return opened


def _stacks(gate: Event, opened: Collection[Event]) -> list[list[Event]]:
    """A gate's other inputs, side by side if they are few, and else in columns."""
    ends = [each for each in gate.inputs if each not in opened]
    height = 1 if len(ends) <= _IN_A_ROW else max(3, math.ceil(len(ends) / _MOST_COLUMNS))
    return [ends[k : k + height] for k in range(0, len(ends), height)]


def _columns(gate: Event, opened: Collection[Event]) -> int:
    return len(_stacks(gate, opened)) + sum(_columns(x, opened) for x in gate.inputs if x in opened)


def _drawn(
    gate: Event, opened: Collection[Event], gates: Mapping[Event, Item], ends: Mapping[Event, Item]
) -> Drawing:
    """A gate and its inputs. Its first wire starts where the gate above joins it."""
    parts = [_drawn(each, opened, gates, ends) for each in gate.inputs if each in opened]
    parts += [_stack([ends[x] for x in each]) for each in _stacks(gate, opened)]
    if not parts:
        return _stack([gates[gate]])
    *lefts, width = itertools.accumulate((each.size.real for each in parts), initial=0.0)
    middle = (parts[0].items[0].top + lefts[-1] + parts[-1].items[0].top).real / 2
    item = gates[gate]._replace(top=complex(middle))
    bus = item.bottom.imag - _GAP / 2
    parts = [x.moved(complex(left, bus - _GAP / 2)) for left, x in zip(lefts, parts, strict=True)]
    joints = [complex(middle, bus), *(complex(x.wires[0][0].real, bus) for x in parts)]
    items, wires = [item], [[item.top, joints[0]], sorted(joints, key=lambda x: x.real)]
    for joint, part in zip(joints[1:], parts, strict=True):
        items += part.items
        wires += [[joint, part.wires[0][0]], *part.wires]
    height = -item.bottom.imag + _GAP + max(each.size.imag for each in parts)
    return Drawing(items, wires, complex(width, height))


def _stack(ends: Sequence[Item]) -> Drawing:
    """Events one above the other, which hang from a line at their left."""
    items, wires, top = list[Item](), list[list[complex]](), complex(_COLUMN / 2, 0)
    for each in ends:
        items.append(item := each._replace(top=top))
        if ends[1:]:
            side = complex(1, top.imag - item.box_height / 2)
            wires.append([complex(1, 0), side, complex(top.real, side.imag)])
        wires.append([top, item.bottom])
        top = item.bottom - 1j * _GAP
    return Drawing(items, wires, complex(_COLUMN, -items[-1].bottom.imag))


def _item(event: Event, values: Mapping[str, Term]) -> Item:
    name = term(event.term) if event.kind == "undeveloped" else event.name
    texts = event.label, name or ("" if event.inputs else str(bool(event.least)).lower())
    wrapper = textwrap.TextWrapper(_LETTERS, max_lines=_MOST_LINES, placeholder="…")
    lines, count = [x for text in texts for x in wrapper.wrap(text)], len(event.inputs)
    if event.component:
        return Item(0, lines, "basic", note=_data(event.component, values))
    if event.kind == "house" and event.name:
        return Item(0, lines, "house", note=str(bool(event.least)).lower())
    if event.kind != "gate":
        return Item(0, lines, event.kind)
    if 1 < event.least < count:
        return Item(0, lines, "or", note=f"{event.least} of {count}")
    return Item(0, lines, "line" if count == 1 else "or" if event.least == 1 else "and")


def _data(unit: Component, values: Mapping[str, Term]) -> str:
    """Its probability at the start and its failure rate, where they are numbers."""
    rate = "+", unit.failure_rate, unit.hidden_failure_rate
    found = {"q": cofactor(unit.initial_failure_probability, values), "λ": cofactor(rate, values)}
    numbers = {sign: x for sign, x in found.items() if x and not isinstance(x, str | tuple)}
    return "\n".join(f"{sign} {float(x):.3g}".replace("e-0", "e-") for sign, x in numbers.items())


def _packed(drawings: Sequence[Drawing]) -> list[Drawing]:
    """The sub-trees in their order, in rows, on as many sheets as they need."""
    rows: list[list[Drawing]] = [[]]
    for each in drawings:
        if rows[-1] and sum(x.size.real for x in rows[-1]) + each.size.real > SHEET.real:
            rows.append([])
        rows[-1].append(each)
    sheets: list[Drawing] = []
    for row in rows:
        height = max(each.size.imag for each in row)
        if not sheets or sheets[-1].size.imag + 2 * _GAP + height > SHEET.imag:
            sheets.append(Drawing([], [], -2j * _GAP))
        items, wires, size = sheets.pop()
        corner = complex(0, -size.imag - 2 * _GAP)
        for each in row:
            placed = each.moved(corner)
            items += placed.items
            wires += placed.wires
            corner += each.size.real
        sheets.append(
            Drawing(items, wires, complex(max(size.real, corner.real), height - corner.imag))
        )
    return sheets
