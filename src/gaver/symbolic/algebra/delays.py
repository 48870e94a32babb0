"""The inverse of a transform that is rational in s and in delays exp(-sT).

Delays in the numerator give pieces. Those in the denominator give a geometric series, and so a sum
with one term for each delay that has passed.
"""

import heapq
from collections import Counter
from functools import cmp_to_key, reduce
from operator import mul
from typing import NamedTuple

import sympy as sp

from gaver.errors import ArgumentError
from gaver.symbolic.algebra.arrangement import Arranger, unfamiliar
from gaver.symbolic.algebra.closed_integrals import is_less
from gaver.symbolic.algebra.evaluation import Sum
from gaver.symbolic.algebra.generators import as_positive
from gaver.symbolic.algebra.inverse_laplace import inverse, modes
from gaver.symbolic.algebra.partial_fractions import apart, poles, root, value_at
from gaver.symbolic.algebra.polynomial_forms import exponential
from gaver.symbolic.algebra.programs import Assignments, shortest
from gaver.symbolic.algebra.ratios import OverBudgetError, Polynomial, Ratio, collected, factors_of

_MOST_DELAYS = 100
"""The most delays that are inverted one by one, at a given time."""

_LONGEST_PERIOD = 500
"""In units of the delays' common divisor. Generators' powers stay below half of this."""

_t = sp.Dummy("t", nonnegative=True)


class NoInverseError(ArgumentError):
    """A transform has no inverse in closed form."""


class FiniteSum(Sum):
    """A sum over the delays that have passed."""

    def doit(self, **hints: bool) -> sp.Expr:
        """The terms written out, if their number is known. It has no other closed form."""
        indices = set(self.variables)
        known = all(last.free_symbols <= indices for *_, last in self.limits)
        return _written_out(self).doit(**hints) if known else self


class _Powers(NamedTuple):
    """A number over the product of (s + rate)**order."""

    number: sp.Expr
    orders: dict[sp.Expr, sp.Expr]


def with_plain_delays(program: Assignments, s: sp.Symbol) -> Assignments:
    """The same transform, whose only leaves in s are s itself and delays exp(-sT)."""

    def split(leaf: sp.Expr) -> sp.Expr:
        if leaf == s or not leaf.has(s):
            return leaf
        if not isinstance(leaf, sp.exp) or (slope := leaf.exp.diff(s)).has(s):
            raise NoInverseError(
                "A formula in t needs each law to be constant, uniform, or to have a rational "
                "transform (Exponential, Erlang, PhaseType). Pass such laws, or call the evaluator."
            )
        return sp.exp(slope * s) * sp.exp(leaf.exp.subs(s, 0))

    return program.changed(split)


def invert(program: Assignments, s: sp.Symbol, time: sp.Expr) -> sp.Expr:
    """The function whose transform a program with plain delays gives, at a time."""
    transform = program.ratio(s, _t)
    inverter = _Inverter(transform, s)
    try:
        found = inverter.in_general(transform).subs(_t, time)
    except NoInverseError:
        if not time.is_number:
            raise
        return inverter.up_to(transform, time)
    if time.is_number:
        return found.xreplace({x: _written_out(x) for x in found.atoms(FiniteSum) if _is_short(x)})
    return found


def _is_short(total: FiniteSum) -> bool:
    """Whether its limits, with the indices at their least, are numbers, and allow few terms."""
    least = {index: first for index, first, _ in total.limits}
    counts = [last.subs(least) + 1 for *_, last in total.limits]
    return all(count.is_number for count in counts) and bool(sp.Mul(*counts) <= _MOST_DELAYS)


def in_pieces(parts: dict[sp.Expr, sp.Expr], t: sp.Expr) -> sp.Expr:
    """The sum of some functions of t, each of which starts at its own time."""
    starts = sorted(parts, key=cmp_to_key(lambda a, b: -1 if is_less(a, b) else 1))
    if not all(map(is_less, starts, starts[1:])):
        terms = (sp.Piecewise((0, t < start), (shortest(x), True)) for start, x in parts.items())
        return sp.Add(*terms)
    pieces, total = [], sp.S.Zero
    for start in starts:
        pieces.append((_tidied(total), t < start))
        total += parts[start]
    return sp.Piecewise(*pieces, (_tidied(total), True))


def _tidied(residues: sp.Expr) -> sp.Expr:
    """The sum as it stands, which shows each decay, unless another form is clearly shorter."""
    short = shortest(residues)
    return residues if sp.count_ops(residues) <= unfamiliar(sp.count_ops(short)) else short


class _Inverter:
    def __init__(self, transform: Ratio, s: sp.Symbol) -> None:
        self._field = field = transform.field
        self._arranger = Arranger(field)
        self._s, self._t = field.meanings.index(s), field.meanings.index(_t)
        self._delays = {
            place: -meaning.exp.diff(s)
            for place, meaning in enumerate(field.meanings)
            if meaning != s and meaning.has(s) and transform.uses(place)
        }

    def in_general(self, transform: Ratio) -> sp.Expr:
        """The inverse at any time."""
        parts: dict[sp.Expr, sp.Expr] = {}
        for term in self._simple_terms(transform):
            first, cycle, order = self._as_series(term)
            for delay, start in first.items():
                if not cycle:
                    begins, value = delay, self._inverse(start, _t - delay)
                else:
                    # An empty sum is zero, so within one cycle it needs no condition.
                    within = len(cycle) == 1 and is_less(next(iter(cycle)), delay) is False
                    begins = sp.S.Zero if within else delay
                    value = self._summed(start, delay, cycle, order)
                parts[begins] = parts.get(begins, sp.S.Zero) + value
        return in_pieces(parts, _t)

    def up_to(self, transform: Ratio, time: sp.Expr) -> sp.Expr:
        """The inverse at one time, from the delays that have passed by then."""
        waiting, cycle, _ = self._as_series(transform, squarefree=False)
        if not all(delay.is_number for delay in (*waiting, *cycle)):
            raise _no_sum()
        queue = sorted(waiting)
        terms: list[sp.Expr] = []
        while queue and (delay := heapq.heappop(queue)) <= time:
            if len(terms) > _MOST_DELAYS:
                raise OverBudgetError
            terms.append(self._inverse(waiting[delay], time - delay))
            for step, factor in cycle.items():
                if delay + step not in waiting:
                    waiting[delay + step] = self._field.of(0)
                    heapq.heappush(queue, delay + step)
                waiting[delay + step] += waiting[delay] * factor
        return sp.Add(*terms)

    def _simple_terms(self, transform: Ratio) -> list[Ratio]:
        """Terms with simpler series: partial fractions in the delay, or the first term apart."""
        if len(self._delays) != 1:
            return [transform]
        (place,) = self._delays
        factors = [factor for factor, _ in poles(transform, place)]
        if not factors or any(factor.degrees()[place] > 1 for factor in factors):
            return [transform]
        if not any(factor.degrees()[self._s] for factor in factors):
            return apart(transform, place)
        if transform.numerator.degrees()[place] == 1 == transform.denominator.degrees()[place]:
            first = value_at(transform, place, self._field.of(0))
            return [term for term in (first, transform - first) if term]
        return [transform]

    def _as_series(
        self, term: Ratio, squarefree: bool = True
    ) -> tuple[dict[sp.Expr, Ratio], dict[sp.Expr, Ratio], int]:
        """a, b and m, by delay, where the term is sum(a) / (1 - sum(b))**m."""
        of, one = self._field.of, self._field.ring.constant(1)
        found = [
            (factor, order)
            for factor, order in factors_of(term.denominator)
            if len(collected(factor, self._delays)) > 1
        ]
        order = min((order for _, order in found), default=1)
        if not squarefree or any(each != order for _, each in found):
            order = 1
        cyclic = reduce(mul, (factor ** (each // order) for factor, each in found), one)
        ((lag, plain),) = self._by_delay(term.denominator / cyclic**order).items()
        filler = self._to_whole_period(cyclic)
        steps = self._by_delay(cyclic * filler)
        soonest = next((a for a in steps if all(a == b or is_less(a, b) for b in steps)), None)
        if soonest is None:
            raise _no_sum()
        lead = steps.pop(soonest)
        first = {
            sp.expand(delay - lag - order * soonest): value / (plain * lead**order)
            for delay, value in self._by_delay(term.numerator * filler**order).items()
        }
        return first, {delay - soonest: of(-1) * x / lead for delay, x in steps.items()}, order

    def _to_whole_period(self, cyclic: Polynomial) -> Polynomial:
        """What makes 1 + z + z**2 into 1 - z**3 again, after 1 - z has cancelled; or else 1."""
        used = [place for place, degree in enumerate(cyclic.degrees()) if degree]
        for power in range(1, _LONGEST_PERIOD if len(used) == 1 else 0):
            filler, rest = divmod(1 - self._field.ring.gen(used[0]) ** power, cyclic)
            if rest.is_zero():
                return filler
        return cyclic**0

    def _by_delay(self, polynomial: Polynomial) -> dict[sp.Expr, Ratio]:
        found: dict[sp.Expr, Ratio] = {}
        for powers, value in collected(polynomial, self._delays).items():
            delay = sp.expand(sum(powers[place] * each for place, each in self._delays.items()))
            found[delay] = found.get(delay, self._field.of(0)) + self._field.of(value)
        return found

    def _inverse(self, transform: Ratio, time: sp.Expr) -> sp.Expr:
        return inverse(transform, self._s, self._t, self._arranger).subs(_t, time)

    def _written(self, ratio: Ratio) -> sp.Expr:
        return self._arranger.quotient(ratio).build()

    def _summed(
        self, start: Ratio, delay: sp.Expr, cycle: dict[sp.Expr, Ratio], order: int
    ) -> sp.Expr:
        """The inverse of start / (1 - sum(cycle))**order, delayed."""
        ways = [(step, way) for step, ratio in cycle.items() for way in self._powers(ratio)]
        taken = {x.name for meaning in self._field.meanings for x in meaning.free_symbols}
        names = [name for name in "kjimnlpq" if name not in taken]
        if len(ways) > len(names):
            raise _no_sum()
        indices = sp.symbols(names[: len(ways)], integer=True, nonnegative=True)
        # Where the first delay is one cycle, the index counts it too.
        skip = int(len(ways) == 1 and ways[0][0] == delay)
        counts = [index - skip for index in indices]
        left = _t - delay * (1 - skip)
        limits: list[tuple[sp.Expr, ...]] = []
        for index, (step, _) in zip(indices, ways, strict=True):
            limits.insert(0, (index, skip, sp.floor(left / step)))
            left -= index * step
        factor = sp.Mul(*(sum(counts) + k for k in range(1, order))) / sp.factorial(order - 1)
        if len(ways) > 1:
            factor *= sp.factorial(sum(counts)) / sp.Mul(*map(sp.factorial, counts))
        if len(ways) == 1 and not ways[0][1].orders:
            if all(factor.degrees()[self._s] == 1 for factor, _ in poles(start, self._s)):
                return self._geometric(start, factor, ways[0][1].number, left, limits[0])
            term = factor * _power(ways[0][1].number, counts[0]) * self._inverse(start, left)
            return FiniteSum(term, *limits)
        terms = []
        for number, orders in self._powers(start):
            total = Counter(orders)
            for count, (_, way) in zip(counts, ways, strict=True):
                number *= _power(way.number, count)
                total.update({rate: count * each for rate, each in way.orders.items()})
            term = sp.powsimp(number * _of_powers(total, left, skip))
            terms.append(term.replace(sp.exp, lambda exponent: exponential(sp.expand(exponent))))
        return FiniteSum(factor * sp.factor_terms(sp.Add(*terms)), *limits)

    def _powers(self, ratio: Ratio) -> list[_Powers]:
        """A ratio as a sum of terms with at most two poles each and no s in the numerator."""
        factors = poles(ratio, self._s)
        if any(factor.degrees()[self._s] > 1 for factor, _ in factors):
            raise _no_sum()
        if ratio.numerator.degrees()[self._s] > 0 or len(factors) > 2:
            if (terms := apart(ratio, self._s))[1:]:
                return [each for term in terms for each in self._powers(term)]
            raise _no_sum()
        orders = {}
        for factor, order in factors:
            pole = root(self._field, factor, self._s)
            ratio *= (self._field.variable(self._s) - pole) ** order
            orders[self._written(-pole)] = sp.Integer(order)
        return [_Powers(self._written(ratio), orders)]

    def _geometric(
        self, start: Ratio, factor: sp.Expr, ratio: sp.Expr, left: sp.Expr, limits: sp.Tuple
    ) -> sp.Expr:
        """The sum in closed form, where each cycle only multiplies by a number."""
        k, first, last = limits
        n, q, total = sp.Dummy(integer=True, nonnegative=True), sp.Dummy(), sp.S.Zero
        for mode in modes(start, self._s, self._t):
            pole = root(self._field, mode.factor, self._s)
            weight = self._written(value_at(mode.weight, self._s, pole)).subs(_t, left)
            exponent = self._written(pole) * left
            each = shortest(ratio * sp.exp(exponent.diff(k)))
            geometric = (q**first - q ** (n + 1)) / (1 - q)
            for power, coefficient in enumerate(sp.Poly(factor * weight, k).all_coeffs()[::-1]):
                if each == 1:
                    summed = sp.summation(k**power, (k, first, n))
                else:
                    summed = geometric.replace(
                        lambda node: node.is_Pow and node.base == q,
                        lambda node, each=each: _power(each, node.exp),
                    ).subs(q, each)
                total += coefficient * summed * sp.exp(exponent.subs(k, 0)) / ratio**first
                geometric = q * geometric.diff(q)
        return total.subs(n, last)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """The power of each factor, for an exponent that is a whole number."""
    twin, back = as_positive(base)
    powers = (factor.as_base_exp() for factor in sp.Mul.make_args(twin))
    return sp.Mul(*(each ** (power * exponent) for each, power in powers)).xreplace(back)


def _of_powers(orders: dict[sp.Expr, sp.Expr], t: sp.Expr, skip: int) -> sp.Expr:
    """The inverse of one over the product of (s + rate)**order: Erlang densities, convolved."""
    if len(orders) > 2:
        raise _no_sum()
    (a, m), *others = sorted(orders.items(), key=lambda item: bool(item[1].free_symbols))
    if not others:
        return t ** (m - 1) * sp.exp(-a * t) / sp.factorial(m - 1)
    ((b, n),) = others
    if m == 1 and n.subs(dict.fromkeys(n.free_symbols, skip)) > 0:
        return sp.exp(-a * t) * sp.lowergamma(n, (b - a) * t) / ((b - a) ** n * sp.factorial(n - 1))
    confluent = sp.hyper([m], [m + n], (b - a) * t)
    return t ** (m + n - 1) * sp.exp(-b * t) * confluent / sp.factorial(m + n - 1)


def _written_out(total: sp.Expr) -> sp.Expr:
    *inner, (index, first, last) = total.limits
    term = FiniteSum(total.function, *inner) if inner else total.function
    terms = [term.subs(index, k) for k in range(first, int(last) + 1)]
    return sp.Add(*(map(_written_out, terms) if inner else terms))


def _no_sum() -> NoInverseError:
    return NoInverseError(
        "The sum over these delays has no general term. Give numbers for t and for the constant "
        "times, or call the evaluator."
    )
