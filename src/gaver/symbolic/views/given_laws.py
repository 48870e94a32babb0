"""Laws in place of their letters: in transforms, in races, and over cycles of states."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from functools import lru_cache, partial
from typing import TypeAlias

import sympy as sp

from gaver.errors import TooLargeError
from gaver.symbolic.algebra.arrangement import Arranger
from gaver.symbolic.algebra.closed_integrals import integral, x
from gaver.symbolic.algebra.inverse_laplace import Mode, modes, over_roots
from gaver.symbolic.algebra.partial_fractions import remainder
from gaver.symbolic.algebra.ratios import Field, Ratio, by_power
from gaver.symbolic.open_laws import Open
from gaver.symbolic.primitives import EndsIn, LastsIn, Race, Run
from gaver.symbolic.twins import Law
from gaver.symbolic.views.classical import Moment, Transform, classical, divided_difference

_MOST_IN_CYCLES = 12
"""The most states under one clock whose resolvent is worked out."""

_root, _t = sp.Dummy("r"), sp.Dummy("t")

_Racers: TypeAlias = tuple[Law, ...]


def with_laws(expression: sp.Basic, laws: Mapping[sp.Basic, Law]) -> sp.Basic:
    """The expression with these laws put in. An open law in a race gives integrals."""
    rules = {}
    for node in expression.atoms(Transform, Moment, EndsIn, LastsIn):
        entry = isinstance(node, EndsIn | LastsIn)
        if entry and not isinstance(node.args[0], Run):
            continue
        clock = node.args[0].args[0] if entry else node.args[0]
        if clock.is_Symbol and clock not in laws and not entry:
            continue
        if isinstance(node, LastsIn) and clock.args:
            clock = sp.Min(*clock.args[1:], evaluate=False)
        letters = [each for each in clock.args or [clock] if each.is_Symbol]
        racers = tuple(laws.get(letter) or Open(letter) for letter in letters)
        winner = int(clock.args[0]) if isinstance(clock, Race) else None
        if entry:
            # For open laws, a matrix function that is too large to write out can stand.
            with suppress(TooLargeError) if laws.keys().isdisjoint(letters) else nullcontext():
                rules[node] = _entry(node, racers, winner)
        elif isinstance(node, Moment):
            order = int(node.args[1])
            rules[node] = (-1) ** order * _derivative(racers, winner, sp.S.Zero, order)
        else:
            rules[node] = _derivative(racers, winner, node.args[1], int(node.args[2]))
    return expression.xreplace(rules)


@lru_cache(maxsize=1024)
def _derivative(racers: _Racers, winner: int | None, s: sp.Expr, k: int) -> sp.Expr:
    """E[(-T)^k exp(-sT)] for the least of some times: over one's wins, or over all outcomes."""
    s = s if sp.expand(s) != 0 else sp.S.Zero
    if len(racers) == 1:
        (law,) = racers
        return Transform(law.letter, s, k) if isinstance(law, Open) else law.derivative(s, k)
    weight = (-x) ** k * sp.exp(-s * x)
    tails = sp.Mul(*(law.tail(rank) for rank, law in enumerate(racers) if rank != winner))
    if winner is None:
        value = int(k == 0) + integral(weight.diff(x) * tails)
    else:
        value = racers[winner].weighted(weight * tails, sp.oo, winner)
    for law in racers:
        if isinstance(law, Open):
            value = classical(law.recognised(value))
    if winner == len(racers) - 1 and value.has(sp.Integral):
        # The algebra does not know that the racers' integrals sum to the whole.
        others = [_derivative(racers, rank, s, k) for rank in range(winner)]
        if any(other.has(sp.Integral) for other in others):
            return _derivative(racers, None, s, k) - sp.Add(*others)
    return value


def _entry(node: sp.Expr, racers: _Racers, winner: int | None) -> sp.Expr:
    """An entry of g*(sI - Q), or of the same for the survival function, where Q has cycles.

    The chance of the state at time t is a sum of residues w t**k exp(rt), and each of those has the
    mean w E[T**k exp(-(s - r)T)].
    """
    run, start, end = node.args
    _, s, chain = run.args

    def mean(pole: sp.Expr, k: int) -> sp.Expr:
        points = [s - pole] * (k + 1) + [sp.S.Zero] * isinstance(node, LastsIn)
        difference = divided_difference(lambda at, n: _derivative(racers, winner, at, n), points)
        return sp.factorial(k) * difference

    general = _derivative(racers, winner, _root, 0)
    rational = general.is_rational_function(_root) is True
    also = (s, general) if rational else ()
    chance = _resolvent(chain, int(start), also)[int(end)]
    field = chance.field
    root, time = map(field.meanings.index, (_root, _t))
    arranger, terms = Arranger(field), []
    for factor, weight in modes(chance, root, time):
        for k, numerator in by_power(weight.numerator, time).items():
            mode = Mode(factor, field.of(numerator) / field.of(weight.denominator))
            if rational and factor.degrees()[root] > 1:
                value = _trace(mode, field(mean(_root, k)), root)
                terms.append(value.expanded())
            else:
                terms.append(over_roots(mode, root, partial(mean, k=k), arranger))
    return sp.Add(*terms)


def _resolvent(chain: sp.Expr, start: int, also: tuple[sp.Expr, ...]) -> list[Ratio]:
    """One row of (rI - Q)^-1, by Gauss and Jordan's elimination."""
    moves, exits = chain.args
    size = len(exits)
    if size > _MOST_IN_CYCLES:
        raise TooLargeError(
            f"A clock runs over {size} states with cycles, and a formula can be written for "
            f"{_MOST_IN_CYCLES} at most. Leave the law unspecified, or evaluate the compiled model."
        )
    matrix = sp.diag(*(_root + rate for rate in exits)).row_join(sp.eye(size)[:, start])
    for source, target, rate in moves:
        matrix[target, source] -= rate
        matrix[source, source] += rate
    field = Field([*matrix, _t, *also])
    rows = [list(map(field, row)) for row in matrix.tolist()]
    for k in range(size):
        rows[k] = [entry / rows[k][k] for entry in rows[k]]
        for j, row in enumerate(rows):
            if j != k and row[k]:
                rows[j] = [a - row[k] * b for a, b in zip(row, rows[k], strict=True)]
    return [row[-1] for row in rows]


def _trace(mode: Mode, function: Ratio, place: int) -> Ratio:
    """The sum of weight * function over the roots of a mode's factor, without finding them."""
    field, term = function.field, mode.weight * function
    # Euclid's algorithm inverts the denominator modulo the factor.
    last, now = (field.of(mode.factor), field.of(0)), (field.of(term.denominator), field.of(1))
    while now[0].uses(place):
        rest = remainder(last[0], now[0].numerator, place)
        last, now = now, (rest, last[1] - (last[0] - rest) / now[0] * now[1])
    value = field.of(term.numerator * mode.factor.derivative(place)) * now[1] / now[0]
    value, factor = remainder(value, mode.factor, place), by_power(mode.factor, place)
    top = by_power(value.numerator, place).get(max(factor) - 1, 0)
    return field.of(top) / field.of(value.denominator * factor[max(factor)])
