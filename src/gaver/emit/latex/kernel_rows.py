"""The kernel of a derivation, row by row, and the Markov renewal equations that it enters."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import sympy as sp

from gaver.statespace.periods import Regeneration
from gaver.symbolic.description import s
from gaver.symbolic.notation import OverStates
from gaver.symbolic.record import Record, Step


class Cell(NamedTuple):
    """A mean time, or the chance of a `target`; and its transform."""

    target: str | None
    plain: Step
    transformed: Step | None


Rows = dict[str, list[Cell]]
"""For each regeneration point: its mean time, and then its chances."""


class KernelRows(NamedTuple):
    """The rows of the whole system, and those that hold until its first failure."""

    whole: Rows
    passage: Rows

    @classmethod
    def of(cls, record: Record) -> "KernelRows":
        """From the engine's steps. It writes the first passage first, and repeats no entry."""
        found: dict[tuple[bool, tuple[str, ...]], list[Step]] = {}
        for step in record.steps:
            if step.role == "kernel":
                found.setdefault((step.name.endswith("_s"), step.about), []).append(step)
        description = record.description
        moves = [move for move in description.moves if move.after or move.value != 0]

        def rows(absorbing: tuple[str, ...], place: int) -> Rows:
            periods = (regeneration := Regeneration(moves, description.initial, absorbing)).periods
            crews = any("#" in name for period in periods.values() for name in period.activities)
            if regeneration.overlaps or crews:
                return {}
            result: Rows = {}
            for point in filter(periods.__contains__, description.states):
                reached = {move.target for move in periods[point].exits}
                for target in (None, *filter(reached.__contains__, description.states)):
                    about = (point, target) if target else (point,)
                    if (False, about) not in found:
                        return {}
                    transformed = found.get((True, about), [None])[place]
                    cell = Cell(target, found[False, about][place], transformed)
                    result.setdefault(point, []).append(cell)
            return result

        parts = {routine.part for routine in record.routines if found}
        return cls(
            rows((), -1) if "long_run" in parts else {},
            rows(description.down, 0) if "mttf" in parts else {},
        )

    def steps(self) -> Iterator[Step]:
        """Every entry."""
        for rows in self:
            for cells in rows.values():
                yield from (step for cell in cells for step in cell[1:] if step)

    def certainties(self) -> Iterator[sp.Expr]:
        """Each row's chances sum to one, and so do its transforms with what the discount takes."""
        first: dict[sp.Basic, sp.Basic] = {}

        def standing_for(step: Step) -> sp.Expr:
            value = step.expression
            return value if value.is_Atom else first.setdefault(value, step.symbol)

        for rows in self[::-1]:
            for time, *ways in rows.values():
                yield sp.Add(*(standing_for(way.plain) for way in ways))
                if time.transformed and all(way.transformed for way in ways):
                    moving = (standing_for(way.transformed) for way in ways if way.transformed)
                    yield sp.Add(s * standing_for(time.transformed), *moving)


def mean_times(rows: Rows, unknown: dict[str, sp.Symbol]) -> list[sp.Eq]:
    """The mean time to failure from each point, by its next regeneration."""
    equations = []
    for point, (time, *ways) in rows.items():
        terms = [_chance(way) * unknown[way.target] for way in ways if way.target in rows]
        equations.append(sp.Eq(unknown[point], _sum([time.plain.symbol, *terms]), evaluate=False))
    return equations


def visits(rows: Rows, unknown: dict[str, sp.Symbol]) -> list[sp.Eq]:
    """How often each point is entered, from those that lead to it."""
    arriving: dict[str | None, list[sp.Expr]] = {}
    for point, cells in rows.items():
        for way in cells[1:]:
            arriving.setdefault(way.target, []).append(_chance(way) * unknown[point])
    return [sp.Eq(unknown[k], _sum(arriving.get(k, [])), evaluate=False) for k in rows]


def in_general(kind: str, letters: Mapping[str, str], named: Callable[[str], sp.Symbol]) -> sp.Eq:
    """One equation for every point i. `named` makes a symbol of some LaTeX."""

    def at(letter: str, subscript: str, star: str = "") -> sp.Symbol:
        return named(f"{letters[letter]}_{{{''.join(map(letters.__getitem__, subscript))}}}{star}")

    star = "^*(s)"
    if kind == "mean times":
        left, right = at("T", "i"), _sum([at("mu", "i"), OverStates(at("p", "ij") * at("T", "j"))])
    elif kind == "reliability":
        onward = OverStates(at("q", "ij", star) * at("R", "j", star))
        left, right = at("R", "i", star), _sum([at("M", "i", star), onward])
    elif kind == "visits":
        left, right = at("u", "i"), OverStates(at("p", "ji") * at("u", "j"))
    elif kind == "sojourns":
        cycle = OverStates(at("u", "j") * at("mu", "j"))
        left, right = at("pi", "k"), at("u", "k") * at("mu", "k") / cycle
    else:
        time = OverStates(at("u", "j") * at("L", "jk"))
        cycle = OverStates(at("u", "j") * named(r"\sum_{l} {L}_{{{j}{l}}}".format_map(letters)))
        left, right = at("pi", "k"), time / cycle
    return sp.Eq(left, right, evaluate=False)


def _chance(way: Cell) -> sp.Expr:
    return sp.S.One if way.plain.expression == 1 else way.plain.symbol


def _sum(terms: list[sp.Expr]) -> sp.Expr:
    return sp.Add(*terms, evaluate=False)
