"""A fault tree on sheets: its boxes, symbols and lines. Positions are in points, with y upwards.

A gate that several others use, or that does not fit, is drawn apart. A numbered transfer symbol
stands in its place.
"""

import math
import textwrap
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from gaver.components.fault_tree import Event, top_event
from gaver.components.records import Equipment
from gaver.components.terms import exactly
from gaver.core.walks import children_first
from gaver.emit.equipment_outline import term
from gaver.errors import TooLargeError

TEXT_SIZE, BOX_WIDTH, SYMBOL = 7.5, 92, 20
LINE, PADDING = 9, 6
SHEET = complex(840, 1100)
"""Its width, and its height unless one sub-tree needs more."""

_COLUMN, _GAP, _STEM, _LETTERS, _MOST_LINES = 102, 14, 5, 18, 7
_MOST_COLUMNS, _DEEPEST, _IN_A_ROW, _MOST_EVENTS = 8, 4, 4, 20_000


class Item(NamedTuple):
    """A box of text `lines`, if there are any, that hangs from `top`, and a symbol below it."""

    top: complex
    lines: Sequence[str]
    symbol: str
    mark: str = ""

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
    top = top_event(
        equipment, {k: exactly(v) for k, v in values.items() if isinstance(v, int | float)}
    )
    uses = Counter(x for each in children_first([top], lambda x: x.inputs) for x in each.inputs)
    if uses.total() > _MOST_EVENTS:
        raise TooLargeError(f"A fault tree is drawn with at most {_MOST_EVENTS:,} inputs of gates.")
    apart, numbers, drawings = [top], dict[Event, int](), []
    for event in apart:
        opened = _opened(event, uses)
        for gate in opened:
            for each in gate.inputs:
                if each.inputs and each not in opened and each not in numbers:
                    numbers[each] = len(apart)
                    apart.append(each)
        drawing = _drawn(event, opened, numbers)
        if event is not top:
            first = drawing.items[0].top
            transfer = Item(
                first + 1j * (SYMBOL + _STEM + _GAP / 2), (), "transfer", str(numbers[event])
            )
            drawing = Drawing(
                [transfer, *drawing.items],
                [[transfer.bottom, first], *drawing.wires],
                drawing.size + transfer.top.imag * 1j,
            )
            drawing = drawing.moved(-1j * transfer.top.imag)
        drawings.append(drawing)
    return _packed(drawings)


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


def _drawn(gate: Event, opened: Collection[Event], numbers: Mapping[Event, int]) -> Drawing:
    parts = [_drawn(each, opened, numbers) for each in gate.inputs if each in opened]
    parts += [_stack(each, numbers) for each in _stacks(gate, opened)]
    lefts = [sum(each.size.real for each in parts[:k]) for k in range(len(parts) + 1)]
    entries = [left + part.wires[0][0].real for left, part in zip(lefts, parts, strict=False)] or [
        _COLUMN / 2
    ]
    item = _item(
        gate,
        (entries[0] + entries[-1]) / 2
        if entries[1:]
        else parts[0].items[0].top.real
        if parts
        else _COLUMN / 2,
    )
    bus = item.bottom.imag - _GAP / 2
    items, wires = [item], [[item.top, item.bottom]]
    if parts:
        ends = [*entries, item.top.real]
        wires += [
            [item.bottom, complex(item.top.real, bus)],
            [complex(min(ends), bus), complex(max(ends), bus)],
        ]
    for left, entry, part in zip(lefts, entries, parts, strict=False):
        part = part.moved(complex(left, bus - _GAP / 2))
        items += part.items
        wires += [[complex(entry, bus), part.wires[0][0]], *part.wires]
    height = -item.bottom.imag + max((_GAP + each.size.imag for each in parts), default=0)
    return Drawing(items, wires, complex(max(lefts[-1], _COLUMN), height))


def _stack(events: Sequence[Event], numbers: Mapping[Event, int]) -> Drawing:
    """Events one above the other, which hang from a line at their left."""
    items, wires, top = list[Item](), list[list[complex]](), complex(_COLUMN / 2, 0)
    for each in events:
        item = _item(each, top)
        items.append(
            item._replace(symbol="transfer", mark=str(numbers[each])) if each.inputs else item
        )
        if events[1:]:
            side = complex(2, top.imag - max(item.box_height, 0) / 2)
            wires.append([complex(2, 0), side, complex(top.real, side.imag)])
        wires.append([top, item.bottom])
        top = item.bottom - 0.5j * _GAP
    return Drawing(items, wires, complex(_COLUMN, -items[-1].bottom.imag))


def _item(event: Event, top: complex) -> Item:
    name = term(event.term) if event.kind == "undeveloped" else event.name
    texts = event.label, name or ("" if event.inputs else str(bool(event.least)).lower())
    lines = [
        x
        for text in texts
        for x in textwrap.wrap(text, _LETTERS, max_lines=_MOST_LINES, placeholder="…")
    ]
    count = len(event.inputs)
    if event.kind != "gate":
        return Item(top, lines, event.kind)
    if 1 < event.least < count:
        return Item(top, lines, "or", f"{event.least}/{count}")
    return Item(top, lines, "line" if count == 1 else "or" if event.least == 1 else "and")


def _packed(drawings: Sequence[Drawing]) -> list[Drawing]:
    """The sub-trees in their order, in rows, on as many sheets as they need."""
    rows: list[list[Drawing]] = [[]]
    for each in drawings:
        if rows[-1] and sum(x.size.real + _GAP for x in rows[-1]) + each.size.real > SHEET.real:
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
            items, wires, corner = (
                items + placed.items,
                wires + placed.wires,
                corner + each.size.real + _GAP,
            )
        sheets.append(
            Drawing(items, wires, complex(max(size.real, corner.real - _GAP), height - corner.imag))
        )
    return sheets
