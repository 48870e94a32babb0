"""A Description in plain text: its states, transitions and rates."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.printing.pretty.pretty_symbology import pretty_symbol
from sympy.printing.str import StrPrinter

from gaver.core.records import Move
from gaver.symbolic.description import Description, Parameter
from gaver.symbolic.sequences import with_states

MOST_LISTED = 40
KINDS = {
    "non-negative": "number",
    "real": "number",
    "probability": "probability",
    "count": "whole number",
    "law": "law",
}


def states(description: Description) -> list[tuple[str, str, str]]:
    """Each state's name, whether it is up or down or the start, and its meaning."""
    if levels := description.levels:
        last, top = (formula(x, description, keywords=True) for x in (levels.top - 1, levels.top))
        return [(f"0 to {last}", "up", ""), (top, "down", "")]
    order, down = list(description.states), frozenset(description.down)
    if len(order) > MOST_LISTED:  # The list will be cut, so the states that matter come first.
        order.sort(key=lambda state: (state != description.initial, state not in down))
    return [
        (
            state,
            ("down" if state in down else "up") + ", start" * (state == description.initial),
            description.state_meanings.get(state, ""),
        )
        for state in order
    ]


def transitions(description: Description, keywords: bool = False) -> list[tuple[str, str, str]]:
    """Each move's source and target, when it happens, and what else there is to know."""

    @functools.cache  # A large table has few distinct rates.
    def text(value: Any) -> str:
        return value if isinstance(value, str) else formula(value, description, keywords)

    def row(move: Move, *remarks: str) -> tuple[str, str, str]:
        when = f"after {move.after}" if move.after else f"at rate {text(move.value)}"
        if move.after and move.value != 1:
            when += f", with probability {text(move.value)}"
        remarks += (f"restarts {', '.join(move.restart)}",) if move.restart else ()
        remarks += (f"counts as {move.event}",) if move.event else ()
        return f"{text(move.source)} → {text(move.target)}", when, "; ".join(remarks)

    if levels := description.levels:
        span = f"for {levels.index} from"
        return [row(move, f"{span} {text(a)} to {text(b)}") for move, a, b in levels.moves]
    return [row(move) for move in description.moves]


def unrolled(description: Description, values: Mapping[str, Any]) -> Description:
    """The description with its levels written out as states, for the count among `values`."""
    if not description.levels:
        return description
    counts = (each for each in description.parameters if each.kind == "count")
    sizes = {each.symbol: sp.Integer(values[each.name]) for each in counts}
    return replace(with_states(description, sizes), parameters=description.parameters)


def symbol(parameter: Parameter) -> str:
    """A paper's letter for a parameter, or else the name that its user chose."""
    name = parameter.symbol.name
    return parameter.name if name == parameter.name else str(pretty_symbol(name))


def formula(expression: sp.Expr, description: Description, keywords: bool = False) -> str:
    """An expression on one line, in the parameters' symbols or else in their keywords."""
    names = {p.symbol: p.name if keywords else symbol(p) for p in description.parameters}
    return str(_Printer(names).doprint(expression)).replace("**", "^").replace("*", "·")


class _Printer(StrPrinter):
    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        super().__init__()
        self._names = names

    def _print_Symbol(self, node: sp.Symbol) -> str:
        return self._names.get(node, node.name)

    def _print_Rational(self, node: sp.Rational) -> str:
        decimal = f"{float(node):.12g}"
        return decimal if sp.Rational(decimal) == node or node.q > 10**6 else f"{node.p}/{node.q}"

    def _print_Mul(self, node: sp.Mul) -> str:
        factor, rest = node.as_coeff_Mul()
        if factor.is_Rational and factor.p != 1 and factor.q > 9 and "/" not in self._print(factor):
            return f"{self._print(factor)}*{self.parenthesize(rest, 49)}"
        return str(super()._print_Mul(node))
