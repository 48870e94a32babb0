"""Printing a Description as the declarations of a module: parameters, moves, conditions."""

import re
from collections.abc import Iterator

from gaver import laws
from gaver.components.keys import parameters_in
from gaver.core.records import Move, law_name
from gaver.emit import definitions
from gaver.emit.python.numpy_printer import NumPyPrinter
from gaver.emit.python.python_text import literal
from gaver.laws import Law
from gaver.runtime.declarations import Role
from gaver.symbolic.description import Description, Parameter
from gaver.symbolic.record import Span


def roles(description: Description) -> dict[str, Role]:
    """When each parameter first matters."""
    if description.equipment:
        used = parameters_in(description.equipment)
        return {
            x.name: "before failure" if x.name in used else "price" for x in description.parameters
        }
    if description.levels:
        return {parameter.name: "before failure" for parameter in description.parameters}
    down, leaving = set(description.down), dict[str, list[Move]]()
    for move in description.moves:
        leaving.setdefault(move.source, []).append(move)
    early = [description.initial]
    seen = set(early)
    for state in early:
        targets = {move.target for move in leaving.get(state, ()) if state not in down} - seen
        seen |= targets
        early += targets
    stages: dict[Role, set[str]] = {
        "while down": down,
        "after failure": set(leaving) - down,
        "before failure": seen - down,
    }
    found: dict[str, Role] = {parameter.name: "price" for parameter in description.parameters}
    for role, states in stages.items():
        moves = [move for state in states for move in leaving.get(state, ())]
        symbols = set().union(*(value.free_symbols for value in {move.value for move in moves}))
        laws = {law_name(move.after) for move in moves if move.after}
        for parameter in description.parameters:
            if parameter.symbol in symbols or parameter.name in laws:
                found[parameter.name] = role
    return found


def has_printable_law(parameter: Parameter) -> bool:
    """Whether the default is one of gaver's laws. A SciPy one has no source, and is left out."""
    return isinstance(parameter.default, Law) and type(parameter.default) in vars(laws).values()


def parameter(parameter: Parameter, role: Role) -> str:
    """The source of a runtime Parameter."""
    fields = [literal(parameter.name), literal(parameter.kind), literal(role)]
    if has_printable_law(parameter):
        # A law may hold others, as a shifted one does.
        fields.append("default=" + re.sub(r"\b(?=[A-Z]\w*\()", "gaver.", repr(parameter.default)))
    elif parameter.default is not None and not isinstance(parameter.default, Law):
        fields.append(f"default={float(parameter.default)!r}")
    if parameter.meaning:
        fields.append(f"meaning={literal(parameter.meaning)}")
    return f"rt.Parameter({', '.join(fields)})"


def moves(description: Description, printer: NumPyPrinter) -> Iterator[str]:
    """The items of the list of runtime Moves."""
    for move in description.moves:
        yield _move(move, literal(move.source), literal(move.target), printer)
    if description.levels:
        for move, first, last in description.levels.moves:
            ends = (f"str({printer.code(end)})" for end in (move.source, move.target))
            loop = printer.loop(Span(description.levels.index, first, last))
            yield f"*({_move(move, next(ends), next(ends), printer)} for {loop})"


def _move(move: Move, source: str, target: str, printer: NumPyPrinter) -> str:
    fields = [source, target, printer.code(move.value)]
    optional = {"after": move.after, "restart": move.restart, "event": move.event}
    fields += [f"{name}={literal(value)}" for name, value in optional.items() if value]
    return f"rt.Move({', '.join(fields)})"


def conditions(description: Description) -> list[str]:
    """The source of a Condition for each rate or probability that could leave its range."""
    printed = []
    for kind, value, text in definitions.ranges(description):
        printer, needs = NumPyPrinter(description), definitions.needs_of(value, description)
        function = f"lambda {', '.join(map(printer.code, needs.values()))}: {printer.code(value)}"
        fields = literal(kind), literal(text), function, literal(tuple(needs))
        printed.append(f"rt.Condition({', '.join(fields)})")
    return printed
