"""Printing a lowered routine as the body of a Python function."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import sympy as sp

from gaver.emit.lowering import Lowered, defined, mentioned
from gaver.emit.python.numpy_printer import NumPyPrinter
from gaver.emit.python.python_text import literal, prose
from gaver.symbolic.record import Routine, Step
from gaver.symbolic.sequences import Counted, UpToScale

# A longer function is for the machine alone: it gets no comments, and frees its temporaries.
READABLE_STEPS = 120
_FREED_AT_ONCE = 4


class PrintedRoutine(NamedTuple):
    """A function's arguments and body, and the most arrays that it holds at once."""

    arguments: list[str]
    body: list[str]
    width: int


def print_routine(
    lowered: Lowered, events: tuple[str, ...], printer: NumPyPrinter, result: str = ""
) -> PrintedRoutine:
    """The function that computes a routine's outputs. It returns `result`, or their record."""
    symbols = [lowered.argument, *(parameter.symbol for parameter in lowered.needs)]
    arguments = [printer.code(symbol) for symbol in symbols if symbol is not None]
    result = result or _result(lowered.routine, events, printer)
    if len(lowered.steps) > READABLE_STEPS and not any(step.over for step in lowered.steps):
        body, width = _freeing_body(lowered, printer)
    else:
        body, width = list(_commented_body(lowered, printer)), len(lowered.steps) + 1
    if body and body[-1].startswith(f"{result} = "):
        result = body.pop().removeprefix(f"{result} = ")
    return PrintedRoutine(arguments, [*body, f"return {result}"], width)


def _result(routine: Routine, events: tuple[str, ...], printer: NumPyPrinter) -> str:
    outputs = [printer.code(output) for output in routine.outputs]
    if routine.part in ("mttf", "residues"):
        return outputs[0]
    if routine.part in ("passage", "survival"):
        return f"{printer.runtime}Passage({', '.join(outputs)})"
    rates = (f"{literal(event)}: {rate}" for event, rate in zip(events, outputs[2:], strict=True))
    return f"{printer.runtime}Occupancy({outputs[0]}, {outputs[1]}, {{{', '.join(rates)}}})"


def _lines(step: Step, printer: NumPyPrinter, used: Container[sp.Basic]) -> list[str]:
    code, symbol, expression = printer.code, step.symbol, step.expression
    if isinstance(symbol, sp.Tuple):
        targets = (code(each) if each in used else "_" for each in symbol)
        return [f"{', '.join(targets)} = {code(expression)}"]
    if not isinstance(symbol, sp.Indexed):
        return [f"{code(symbol)} = {code(expression)}"]
    if isinstance(expression, Counted):
        law, point, rate, _ = map(code, expression.args)
        return [
            f"counts = {printer.counts(law, point, rate, code(step.over[0].last))}",
            f"{code(symbol.base)} = counts.{expression.field}",
        ]
    if isinstance(expression, UpToScale):
        parts = map(code, (symbol.base, *symbol.indices, *expression.args))
        return [f"{printer.runtime}extend({', '.join(parts)})"]
    along = step.over[-1] if symbol.rank == 2 else None
    return [f"{code(symbol, along)} = {code(expression, along)}"]


def _commented_body(lowered: Lowered, printer: NumPyPrinter) -> Iterator[str]:
    counted = [defined(step) for step in lowered.steps if isinstance(step.expression, Counted)]
    allocated, comment, counts = set(counted), "", ""
    used = set(mentioned(lowered.routine.outputs)).union(*lowered.uses)
    for span, steps in lowered.loops():
        indent = "    " if span else ""
        if span:
            yield from _allocations(steps, allocated, counted, printer)
            yield f"for {printer.loop(span)}:"
        for step in steps:
            lines = _lines(step, printer, used)
            if isinstance(step.expression, Counted):
                counts, lines = lines[0], lines[lines[0] == counts :]
            if step.comment not in (comment, ""):
                comment = step.comment
                yield from prose(comment, f"{indent}# ").splitlines()
            yield from _allocations([step], allocated, counted, printer)
            yield from (indent + line for line in lines)


def _allocations(
    steps: list[Step], allocated: set[sp.Basic], counted: list[sp.Basic], printer: NumPyPrinter
) -> Iterator[str]:
    for base in map(defined, steps):
        if isinstance(base, sp.IndexedBase) and base not in allocated:
            allocated.add(base)
            name, length, like = map(printer.code, (base, base.shape[-1], counted[0]))
            yield f"{name} = {printer.runtime}sequence({length}, like={like})"


def _freeing_body(lowered: Lowered, printer: NumPyPrinter) -> tuple[list[str], int]:
    """A body that deletes each temporary after its last use, so that its memory is reused hot."""
    last_use = {symbol: place for place, uses in enumerate(lowered.uses) for symbol in uses}
    returned = mentioned(lowered.routine.outputs)
    used = {*returned, *last_use}
    dying: dict[int, list[str]] = {}
    for step in lowered.steps:
        if step.symbol not in returned and step.symbol in last_use:
            dying.setdefault(last_use[step.symbol], []).append(printer.code(step.symbol))
    body: list[str] = []
    dead: list[str] = []
    alive = width = 0
    for place, step in enumerate(lowered.steps):
        body += _lines(step, printer, used)
        alive += 1
        width = max(width, alive)
        dead += dying.get(place, ())
        while len(dead) >= _FREED_AT_ONCE:
            body.append(f"del {', '.join(dead[:_FREED_AT_ONCE])}")
            alive -= _FREED_AT_ONCE
            del dead[:_FREED_AT_ONCE]
    return body, width
