"""The field's notation, kept clear of the user's own names."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import TypeAlias

import sympy as sp

from gaver.engine.notebook import Notebook
from gaver.symbolic.description import s

_LETTERS = {
    "mu": r"\mu",
    "tau": r"\tau",
    "pi": r"\pi",
    "phi": r"\varphi",
    "nu": r"\nu",
    "chain": "Q",
    "run": r"\Gamma",
    "ends": "E",
    "lasts": "L",
    "cycle": "D",
    "settling": r"\Theta",
}
_GREEK = {"mu": "μ", "tau": "τ", "pi": "π", "phi": "φ", "nu": "ν"}
_TRANSFORMED = {"p": "q", "mu": "M", "pi": "P"}
_IN_EVERY_PART = frozenset("cmrw")
_MOST_LISTED = 16

Subscript: TypeAlias = tuple[str | int, ...]
"""The states that a quantity belongs to, and then any number that tells it from its like."""


class Sheet:
    """Writes the engine's steps into a notebook.

    A name has a stem and the labels of states, as in p_10. A transform's name ends in _s. A prime
    marks a quantity of the whole system where the first passage has one of the same name.
    """

    def __init__(self, notebook: Notebook, reserved: Collection[str]) -> None:
        self._reserved = reserved
        self.notebook = notebook
        self.description = notebook.description
        self.labels = labels(self.description.states)
        self.s: sp.Expr = sp.S.Zero
        self._whole = False
        self._stems: dict[str, tuple[str, str]] = {}
        self._by_name: dict[str, tuple[sp.Basic, sp.Basic]] = {}
        self._by_expression: dict[sp.Basic, sp.Symbol] = {}
        self._counts: Counter[str] = Counter()
        self._users = [*self.description.measures]
        for parameter in self.description.parameters:
            self._users += [parameter.name, parameter.symbol.name]

    def begin(self, transformed: bool, whole: bool) -> None:
        """Turn to one part of the derivation: of the whole system, or of its first passage."""
        self.s = s if transformed else sp.S.Zero
        self._whole = whole

    def legend(self) -> None:
        """Say which state is which."""
        if all(state.endswith(label) for state, label in self.labels.items()):
            return
        count = len(self.labels)
        listed = [f"{label} is {state}" for state, label in self.labels.items()][:_MOST_LISTED]
        rest = ", and so on in the order of the table" if count > _MOST_LISTED else ""
        self.notebook.section("States")
        self.notebook.state(
            self.free("states"),
            sp.Contains(sp.Symbol("i"), sp.Range(count), evaluate=False),
            f"Subscripts number the states: {', '.join(listed)}{rest}.",
        )

    def free(self, name: str) -> str:
        """This name, or one like it if the user has taken it."""
        while name in self._users:
            name += "_"
        return name

    def define(self, stem: str, at: Subscript, expression: sp.Basic, reason: str) -> sp.Symbol:
        """Write a step of this part, and return its symbol."""
        name, latex = self._name(stem, at, self._whole and stem in _IN_EVERY_PART)
        return self.notebook.define(name, expression, reason, latex)

    def short(self, stem: str, at: Subscript, expression: sp.Expr, reason: str) -> sp.Expr:
        """Like `define`, but a symbol or a number stands for itself."""
        return expression if expression.is_Atom else self.define(stem, at, expression, reason)

    def show(self, stem: str, at: Subscript, expression: sp.Expr, reason: str) -> sp.Expr:
        """Write a quantity that readers look up, and return what first stood for its value."""
        name, latex = self._name(stem, at, primes=0)
        if name in self._by_name:
            known, value = self._by_name[name]
            if known == expression:
                return value
            name, latex = self._name(stem, at, primes=1)
            if name in self._reserved:
                name, latex = self._name(stem, at, primes=2)
        symbol = self.notebook.define(name, expression, reason, latex)
        if stem in ("mu", "p"):
            self.notebook.amend(name, role="kernel", about=at)
        atom = expression.is_Atom
        value = expression if atom else self._by_expression.setdefault(expression, symbol)
        self._by_name[name] = expression, value
        return value

    def once(self, stem: str, at: Subscript, expression: sp.Basic, reason: str) -> sp.Expr:
        """The symbol for an expression, written if it is new. With no subscript, number it."""
        if expression.is_Atom:
            return expression
        if expression not in self._by_expression:
            if not at:
                self._counts[stem] += 1
            return self.show(stem, at or (self._counts[stem],), expression, reason)
        return self._by_expression[expression]

    def _name(self, stem: str, at: Subscript, primes: int) -> tuple[str, str]:
        transformed = self.s is s and stem != "chain"
        name, latex = self._stem(_TRANSFORMED.get(stem, stem) if transformed else stem)
        parts = [self.labels[k] if isinstance(k, str) else str(k) for k in at]
        plain = all(isinstance(k, str) for k in at) and len("".join(parts)) == len(at)
        name += ("_", "_prime_", "_second_")[primes] + ("" if plain else "_").join(parts)
        latex += f"_{{{('' if plain else ',').join(parts)}}}"
        marks = r"\prime" * bool(primes)
        if transformed:
            return f"{name}_s", f"{latex}^{{{marks}*}}(s)"
        return name, latex + (f"^{{{marks}}}" if primes else "")

    def _stem(self, stem: str) -> tuple[str, str]:
        if stem not in self._stems:
            name, latex = stem, _LETTERS.get(stem, stem)
            while any(re.match(rf"{name}(_?[\dA-Z]|_prime)", user) for user in self._users):
                name, latex = f"{name}_hat", rf"\hat{{{latex}}}"
            if name in self._users or _GREEK.get(name) in self._users:
                latex = rf"\hat{{{latex}}}"  # The step's name is free, but not its letter.
            self._stems[stem] = name, latex
        return self._stems[stem]


def labels(states: Sequence[str]) -> dict[str, str]:
    """The states' own numbers or letters if all have them, or else their places in the table."""
    found = [re.fullmatch(r"[Ss]?_?([0-9]{1,6}[a-z]?)|([A-Z])", state) for state in states]
    own = [match[1] or match[2] for match in found if match]
    if len(set(own)) < len(states):
        own = [str(index) for index in range(len(states))]
    return dict(zip(states, own, strict=True))
