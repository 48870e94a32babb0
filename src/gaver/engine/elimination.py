"""State elimination after Grassmann, Taksar and Heyman: a pivot is the sum of the ways out."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, Protocol

import sympy as sp

from gaver.core.progress import progress
from gaver.engine.terms import ONE, ZERO, inverse, product, total
from gaver.symbolic.ordering import EliminationOrder, Point

FAILURE = "\0failure"
"""The target that stands for all down states. No state has this name."""

_TIME = "\0time"
_LONG = 20_000


class KernelRow(NamedTuple):
    """A period's ways out and its mean length, all times one factor.

    The factor is 1 where an activity runs. Elsewhere it makes the ways rates and the time 1.
    """

    ways: dict[Any, sp.Expr]
    time: sp.Expr


class Steps(Protocol):
    """Where an elimination at the discount rate `s` writes its intermediate results."""

    s: sp.Expr

    def define(self, stem: str, at: tuple[Any, ...], expression: sp.Expr, reason: str) -> sp.Expr:
        """Write a step about some points, and return what stands for it."""

    def short(self, stem: str, at: tuple[Any, ...], expression: sp.Expr, reason: str) -> sp.Expr:
        """Like `define`, but a symbol or a number stands for itself."""


class Reduction(NamedTuple):
    """The root's row once it is alone, and each other point's weight per unit of its sources'."""

    root: KernelRow
    multipliers: dict[Any, dict[Any, sp.Expr]]

    def weight(self, point: Hashable, weights: Mapping[Any, sp.Expr]) -> sp.Expr:
        """A point's relative visits, given those of the points that were eliminated after it."""
        return total(product(weights[k], each) for k, each in self.multipliers[point].items())


def eliminate(
    sheet: Steps,
    rows: Mapping[Point, KernelRow],
    plan: EliminationOrder[Point],
    merged: Mapping[Point, Hashable],
    timed: bool = True,
) -> Reduction:
    """Eliminate the plan's points, with the targets in `merged` taken together.

    An entry collects its terms until its row or column goes, and is then written as one step.
    Returns to the same point never enter a pivot, so they are dropped. Unless `timed`, so is time.
    """
    entries: dict[Any, dict[Hashable, list[sp.Expr]]] = {k: {} for k in (plan.root, *plan.order)}
    sources: dict[Hashable, dict[Hashable, None]] = {point: {} for point in entries}
    for point, row in entries.items():
        if timed:
            row[_TIME] = [rows[point].time]
        for target, way in rows[point].ways.items():
            if target != point:
                row.setdefault(merged.get(target, target), []).append(way)
                sources.get(target, {})[point] = None
    order: Iterable[Point] = progress(plan.order, "Deriving") if plan.terms > _LONG else plan.order
    multipliers = {}
    for point in order:
        before = sources.pop(point)
        final = _final_row(sheet, point, entries.pop(point), before)
        arrivals = {source: total(entries[source].pop(point)) for source in before}
        multipliers[point] = _multipliers(sheet, point, final, arrivals)
        for source, multiplier in multipliers[point].items():
            row = entries[source]
            for target, way in final.items():
                if target != source:
                    row.setdefault(target, []).append(product(multiplier, way))
        for target in final.keys() & sources.keys():
            sources[target].update(before)
            sources[target].pop(target, None)
            del sources[target][point]
    ways = {target: total(terms) for target, terms in entries[plan.root].items()}
    time = ways.pop(_TIME, ONE)
    return Reduction(KernelRow(ways, time), multipliers)


def name_way(sheet: Steps, point: Hashable, target: Hashable, way: sp.Expr) -> sp.Expr:
    """Write an entry of a row from which the points before it have been eliminated."""
    if target == FAILURE:
        return sheet.short("f", (point,), way, f"From {point} to failure, by any route so far.")
    return sheet.short("w", (point, target), way, f"From {point} to {target}, by any route so far.")


def name_time(sheet: Steps, point: Hashable, time: sp.Expr) -> sp.Expr:
    """Write the time of such a row."""
    reason = f"Time from {point}, eliminated states included."
    return sheet.short("m", (point,), time, reason)


def _final_row(
    sheet: Steps,
    point: Hashable,
    row: dict[Hashable, list[sp.Expr]],
    sources: Mapping[Hashable, None],
) -> dict[Hashable, sp.Expr]:
    final = {}
    for target, terms in row.items():
        value = total(terms)
        if target == _TIME:
            value = name_time(sheet, point, value)
        elif len(sources) > 1 or target not in sources:  # Otherwise only the pivot uses it.
            value = name_way(sheet, point, target, value)
        final[target] = value
    return final


def _multipliers(
    sheet: Steps, point: Hashable, row: dict[Hashable, sp.Expr], arrivals: dict[Hashable, sp.Expr]
) -> dict[Hashable, sp.Expr]:
    ways = [way for target, way in row.items() if target != _TIME]
    if sheet.s is not ZERO:
        ways.append(product(sheet.s, row[_TIME]))
    scale = inverse(total(ways))
    if len(arrivals) > 1:
        reason = f"Eliminate {point}: one over its ways out."
        scale = sheet.short("r", (point,), scale, reason)
    multipliers = {}
    for source, way in arrivals.items():
        multiplier = product(way, scale)
        # A number is named too: exact fractions would grow with each elimination.
        if not (multiplier.is_Symbol or multiplier is ONE):
            reason = f"Eliminate {point}: way in from {source} over ways out."
            multiplier = sheet.define("c", (source, point), multiplier, reason)
        multipliers[source] = multiplier
    return multipliers
