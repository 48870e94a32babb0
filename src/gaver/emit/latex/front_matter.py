"""What an article says of the system itself: its notation, states, moves and diagram."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from gaver.components.records import Equipment
from gaver.components.terms import Term
from gaver.core.records import law_name
from gaver.emit import equipment_outline
from gaver.emit.diagrams.block_layout import block_diagram
from gaver.emit.diagrams.state_graph import Graph, graph_of
from gaver.emit.latex import lettering
from gaver.emit.latex.latex_lines import lines, width
from gaver.emit.latex.latex_printer import FieldPrinter
from gaver.emit.latex.latex_text import text
from gaver.emit.latex.tikz_picture import TikzPicture, blocks_picture, picture
from gaver.errors import TooLargeError
from gaver.symbolic.description import Description

# A larger diagram would not be legible at the width of a page, and a table takes its place.
_MOST_DRAWN_STATES, _MOST_DRAWN_ARROWS, _WIDEST_LABEL = 16, 40, 30
_MOST_NAMED_ARROWS = 14  # With more, a law's letter takes the place of its activity's name.
_MOST_ROWS = 120
_PAGE = 455, 420  # The room for a figure, in points.
_LEAST_SCALE = 0.55  # Shrunk further, a figure's labels need the table of moves as well.
_SMALL_PRINT = 0.8  # Before it is shrunk further, its states give up their names for numbers.
_CELL = 27  # The width of a formula in a table, in letters.


def front_matter(description: Description, printer: FieldPrinter) -> dict[str, Any]:
    """The template's variables for the first section."""
    laws = [each for each in description.parameters if each.kind == "law"]
    figure = _figure(description, printer)
    moves = description.moves or [move for move, *_ in getattr(description.levels, "moves", ())]
    running: dict[str, set[str]] = {}
    for move in moves:
        if move.after:
            running.setdefault(move.source, set()).add(move.after)
    meanings = lettering.meanings(description)
    return {
        "parameters": [
            (printer.doprint(each.symbol), text(meanings[each.name]), breakable(each.name))
            for each in description.parameters
        ],
        "has_branches": any(move.after and move.value != 1 for move in moves),
        "laws": [f"${printer.doprint(each.symbol)}$" for each in laws],
        "law": printer.doprint(laws[0].symbol) if laws else "",
        "has_rates": any(not move.after for move in moves),
        "has_races": any(len({*map(law_name, each)}) > 1 for each in running.values()),
        "has_crews": any("#" in name for each in running.values() for name in each),
        "has_restarts": any(move.restart for move in moves),
        "states": list(_states(description, printer)),
        "numbered": _is_numbered(printer),
        "figure": figure,
        "moves": [] if figure and figure["legible"] else list(_moves(description, printer)),
        "most_rows": _MOST_ROWS,
        "equipment": description.equipment and _equipment(description, printer),
    }


def cell(expression: sp.Basic, printer: FieldPrinter, room: float, left: str = "") -> str:
    """A formula for a table, in as many lines as it needs."""
    written = lines(expression, printer, room - width(left))
    rows = r" \\ &\quad ".join(written)
    body = rf"\begin{{aligned}}[t] {left} &{rows} \end{{aligned}}" if written[1:] else left + rows
    return rf"$\displaystyle {body}$"


def breakable(name: str) -> str:
    """A name that may be too long for its column."""
    return "{}" + text(name).replace(r"\_", r"\_\allowbreak{}")


def _states(description: Description, printer: FieldPrinter) -> Iterator[tuple[str, ...]]:
    if levels := description.levels:
        last, top = map(printer.doprint, (levels.top - 1, levels.top))
        yield "", rf"$0, \ldots, {last}$", "up", ""
        yield "", f"${top}$", "down", ""
    for state in description.states[:_MOST_ROWS]:
        meaning = text(description.state_meanings.get(state, ""))
        condition = "down" if state in description.down else "up"
        yield printer.labels[state], breakable(state), condition, meaning


def _figure(description: Description, printer: FieldPrinter) -> dict[str, Any] | None:
    if description.equipment:
        return _blocks(description, description.equipment)
    if len(description.states) > _MOST_DRAWN_STATES:
        return None
    graph = graph_of(description, {})
    widths = (width(printer.doprint(move.value)) for move in graph.description.moves)
    if len(graph.arrows) > _MOST_DRAWN_ARROWS or max(widths, default=0) > _WIDEST_LABEL:
        return None
    letters = {}
    if len(graph.arrows) > _MOST_NAMED_ARROWS:
        laws = {x.name: x.symbol for x in description.parameters if x.kind == "law"}
        letters = {symbol.name: printer.doprint(symbol) for symbol in laws.values()}
        moves = (
            move._replace(
                after=move.after and laws[law_name(move.after)].name,
                restart=tuple(laws[law_name(name)].name for name in move.restart),
            )
            for move in description.moves
        )
        graph = graph_of(replace(description, moves=tuple(moves)), {})
    numbered = _is_numbered(printer)
    drawn = picture(_renamed(graph, printer, "{}: {}") if numbered else graph, printer, letters)
    if numbered and _scale(drawn) < _SMALL_PRINT:
        drawn = picture(_renamed(graph, printer, "{}"), printer, letters)
    count = ""
    if levels := description.levels:
        (symbol,) = levels.top.free_symbols
        (value,) = sp.solve(levels.top - len(graph.description.states) + 1, symbol)
        count = f"{printer.doprint(symbol)} = {value}"
    scale = _scale(drawn)
    return {
        "source": drawn.source,
        "scale": f"{scale:.2f}",
        "count": count,
        "lettered": letters,
        "legible": scale > _LEAST_SCALE,
    }


def _is_numbered(printer: FieldPrinter) -> bool:
    return any(not state.endswith(label) for state, label in printer.labels.items())


def _renamed(graph: Graph, printer: FieldPrinter, pattern: str) -> Graph:
    """With the number that each state has in the formulas, and perhaps its name."""
    names = {state: pattern.format(label, state) for state, label in printer.labels.items()}
    description = replace(graph.description, states=tuple(names.values()))
    return graph._replace(description=description, down=frozenset(names[k] for k in graph.down))


def _moves(description: Description, printer: FieldPrinter) -> Iterator[tuple[str, ...]]:
    for move in description.moves[:_MOST_ROWS]:
        cause = text(f"the end of {move.after}" if move.after else "a constant rate")
        if move.restart:
            cause += text(f"; restarts {', '.join(move.restart)}")
        ends = (f"${printer.labels[state]}$" for state in move[:2])
        yield *ends, cause, cell(move.value, printer, _CELL)


def _equipment(description: Description, printer: FieldPrinter) -> dict[str, Any]:
    equipment = description.equipment
    assert equipment

    def written(term: Term) -> str:
        """In the article's symbols, unless it holds a condition or a name of another kind."""
        if (value := lettering.in_symbols(term, description)) is None:
            return breakable(equipment_outline.term(term))
        return f"${printer.doprint(value)}$"

    return {
        "up": breakable(equipment_outline.term(equipment.up)),
        "components": [
            (breakable(name), *rest)
            for name, *rest in equipment_outline.components(equipment, written)
        ],
        "crews": [
            (breakable(x), *rest) for x, *rest in equipment_outline.crews(equipment, written)
        ],
    }


def _blocks(description: Description, equipment: Equipment) -> dict[str, Any] | None:
    try:
        drawing = block_diagram(equipment, {x.name: x.default for x in description.parameters})
    except TooLargeError:
        return None
    drawn = blocks_picture(drawing)
    return {"source": drawn.source, "scale": f"{_scale(drawn):.2f}", "legible": True}


def _scale(drawn: TikzPicture) -> float:
    return min(1, _PAGE[0] / (drawn.width + 10), _PAGE[1] / (drawn.height + 10))
