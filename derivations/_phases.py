"""A state table whose laws are rational: its balance equations in matrices, and their residues."""

from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.symbol import Str

from gaver.core.records import Move, law_name
from gaver.engine.notebook import Notebook
from gaver.runtime.declarations import Family
from gaver.statespace.periods import Regeneration
from gaver.symbolic.matrices import (
    FormSymbols,
    Kronecker,
    LevelRange,
    MatrixForm,
    Resolvent,
    matrix,
)
from gaver.symbolic.record import Step

_LETTERS = ("alpha", "S", "sigma", "I_n", "e")


class Phases:
    """Writes each law's matrix form. A state's phases are those of the clocks that run in it."""

    def __init__(self, book: Notebook) -> None:
        self._book, description = book, book.description
        laws = [parameter for parameter in description.parameters if parameter.kind == "law"]
        taken = {parameter.symbol.name for parameter in description.parameters}
        self.forms: dict[str, FormSymbols] = {}
        for law in laws:
            tag = f"_{law.symbol.name}" if laws[1:] or not taken.isdisjoint(_LETTERS) else ""
            names = (name.replace("_n", "") + tag if tag else name for name in _LETTERS)
            self.forms[law.name] = form = FormSymbols(*map(matrix, names))
            reason = (
                "A rational transform has a matrix form, in which `𝐞` is a column of ones and "
                "`𝛔 = -𝐒𝐞`. The entries may have either sign, and the poles may be complex or "
                "repeated."
            )
            book.add(Step(f"matrix_form{tag}", MatrixForm(law.symbol), reason, sp.Tuple(*form)))
            book.amend(f"matrix_form{tag}", caption=f"The matrix form of the law of {law.name}.")
        self._running = Regeneration(description.moves, description.initial).running

    def clocks(self, state: str) -> tuple[str, ...]:
        """The activities that run in a state."""
        return self._running(state)

    def entry(self, clocks: tuple[str, ...]) -> sp.Expr:
        """The row with which some clocks start."""
        return _product([self._form(clock).entry for clock in clocks])

    def ones(self, clocks: tuple[str, ...]) -> sp.Expr:
        """The column that sums over their phases."""
        return _product([self._form(clock).ones for clock in clocks])

    def ageing(self, clocks: tuple[str, ...]) -> sp.Expr:
        """The moves among their phases: each clock's own, while the others stay."""
        forms = list(map(self._form, clocks))
        return sp.Add(
            *(
                _product([x.generator if k == moving else x.identity for k, x in enumerate(forms)])
                for moving in range(len(forms))
            )
        )

    def transition(self, move: Move, before: tuple[str, ...], after: tuple[str, ...]) -> sp.Expr:
        """A move between phases: each clock ends, runs on or is dropped, and then others start."""
        factors, fresh = [], list(after)
        for clock in before:
            form, kept = self._form(clock), clock not in move.restart and clock != move.after
            if kept and law_name(clock) in map(law_name, fresh):
                if law_name(fresh.pop(0)) != law_name(clock):
                    raise ArithmeticError(f"the clocks change their order across {move}")
                factors.append(form.identity)
            else:
                factors.append(form.exits if clock == move.after else form.ones)
        factors += [self._form(clock).entry for clock in fresh]
        if len(before) == len(fresh) == len(after) == 1:
            return move.value * factors[0] * factors[1]
        return move.value * _product(factors)

    def block(self, source: str, target: str) -> sp.Expr:
        """The rates from the phases of one state to those of another, or to its own."""
        before, after = self.clocks(source), self.clocks(target)
        moves = [move for move in self._book.description.moves if move[:2] == (source, target)]
        rates = sp.Add(*(self.transition(move, before, after) for move in moves))
        return rates + self.ageing(before) if source == target else rates

    def staying(self, state: str, s: sp.Expr) -> sp.Expr:
        """The matrix whose inverse is the discounted time in a state's phases, on one visit."""
        moves = (move for move in self._book.description.moves if move.source == state)
        leaving = sum(move.value for move in moves if not move.after)
        identity = _product([self._form(clock).identity for clock in self.clocks(state)])
        return sp.Add((s + leaving) * identity, sp.expand_mul(-self.block(state, state)))

    def _form(self, clock: str) -> FormSymbols:
        return self.forms[law_name(clock)]


def write_residues(book: Notebook, phases: Phases) -> None:
    """The routine that gives every function of time as a sum of residues."""
    description, family = book.description, None
    if description.levels:
        entries, blocks, down, family = _of_levels(book, phases)
    else:
        states = description.states
        entries = [(Str(state), phases.entry(phases.clocks(state))) for state in states]
        blocks = [(Str(i), Str(j), phases.block(i, j)) for i in states for j in states]
        down = list(map(Str, description.down))
    events = [
        (Str(move.event), Str(move.source), phases.transition(move, phases.clocks(move.source), ()))
        for move in description.moves
        if move.event
    ]
    reason = (
        "The states and the phases of their clocks then form a linear system. State `i` is entered "
        "with the row `𝐚_i`. The moves give these blocks of its matrix `𝐐`, and the others are "
        "zero, except that the diagonal entries are lowered until each row sums to zero."
    )
    arguments = [
        book.define("entries", _listed(entries), reason, r"\mathbf{a}"),
        book.define("blocks", _listed([x for x in blocks if x[2] != 0]), reason, r"\mathbf{Q}"),
        sp.Tuple(*down),
        *([_listed(events)] if events else []),
    ]
    reason = (
        "So the transforms are rational, and their poles are eigenvalues of `𝐐`; for the "
        "reliability, of its part for the up states. Each function of time is the sum, over those "
        "poles, of the residues of `e^{st}` times its transform. With `𝐞_j` the column that sums "
        "over state `j`, the chance of `j` from `i` has the transform"
    )
    resolvent = book.define("resolvent", Resolvent(*arguments), reason, "P_{ij}^*(s)")
    book.caption(
        entries="The phases in which each state is entered.",
        blocks="The generator's blocks, by source and target.",
        resolvent="The resolvent, whose poles and residues give each function of time.",
    )
    book.routine("residues", resolvent, family=family)


def _of_levels(book: Notebook, phases: Phases) -> tuple[Any, Any, Any, tuple[str, Family]]:
    """For levels of which only the lowest is idle, and a count of one or more."""
    assert book.description.levels
    top, index, families = book.description.levels
    (count,) = (each.name for each in book.description.parameters if each.kind == "count")
    (timed,) = (row for row in families if row[0].after)
    if timed[1:] != (1, top):
        raise ArithmeticError(f"{timed[0].after} must run at every level but the lowest")
    busy = (str(timed[0].after),)
    blocks = [(LevelRange(1, top), LevelRange(1, top), phases.ageing(busy))]
    for move, first, last in families:
        shift = sp.S(move.target) - index
        if min(first, first + shift) == 0:
            clocks = (busy if level else () for level in (first, first + shift))
            blocks.append(
                (Str(str(first)), Str(str(first + shift)), phases.transition(move, *clocks))
            )
            first += 1
        ranges = LevelRange(first, last), LevelRange(first + shift, last + shift)
        blocks.append((*ranges, phases.transition(move, busy, busy)))
    entries = [(Str("0"), sp.S.One), (LevelRange(1, top), phases.entry(busy))]
    return entries, blocks, [LevelRange(top, top)], (count, "positive")


def _product(factors: list[sp.Expr]) -> sp.Expr:
    return reduce(Kronecker, factors) if factors else sp.S.One


def _listed(rows: list[Any]) -> sp.Tuple:
    return sp.Tuple(*(sp.Tuple(*row) for row in rows))
