"""Short forms of products of powers and factorials whose exponents and arguments are symbols."""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations
from typing import TypeAlias

import sympy as sp

from gaver.symbolic.algebra.generators import leaves, on_leaves
from gaver.symbolic.algebra.programs import shortest

_LONG = 90
"""A longer form is not searched for a shorter one: its parts have nothing in common."""

Powers: TypeAlias = dict[sp.Expr, sp.Expr]
"""A product, as the exponent of each base."""


def powers(term: sp.Expr) -> Powers:
    """A product in its smallest parts. Factorials that differ by a few factors become one."""
    found: Powers = defaultdict(lambda: sp.S.Zero)

    def add(node: sp.Expr, power: sp.Expr) -> None:
        node = sp.factor(node) if node.is_Add and not power.is_number else node
        if node.is_Mul:
            for factor in node.args:
                add(factor, power)
        elif node.is_Pow or isinstance(node, sp.exp):
            add(node.base, power * node.exp)
        elif node.is_Rational and node < 0 and node != -1:
            add(sp.S.NegativeOne, power)
            add(-node, power)
        elif node.is_Rational and node and not power.is_number:
            for prime, times in sp.factorrat(node).items():
                found[sp.S(prime)] += power * times
        elif isinstance(node, sp.gamma) and node.args[0].is_integer:
            add(sp.factorial(node.args[0] - 1), power)
        elif isinstance(node, sp.binomial) and all(part.is_integer for part in node.args):
            n, k = node.args
            add(sp.factorial(n) / (sp.factorial(k) * sp.factorial(n - k)), power)
        else:
            found[node] += power

    add(term, sp.S.One)
    factorials = [base for base in found if isinstance(base, sp.factorial)]
    factorials.sort(key=lambda each: -each.args[0].as_coeff_Add()[0])
    for high, low in combinations(factorials, 2):
        if (gap := sp.expand(high.args[0] - low.args[0])).is_Integer and high in found:
            add(low * sp.Mul(*(low.args[0] + k + 1 for k in range(gap))), found.pop(high))
    for base in factorials:
        while (power := found.get(base, 0)) and found.get(base.args[0] + 1) == power:
            del found[base], found[base.args[0] + 1]
            found[base := sp.factorial(base.args[0] + 1)] += power
    if (sign := sp.expand(found.get(sp.S.NegativeOne, 0))) != 0:
        terms = sign.as_coefficients_dict().items()
        if all(term.is_integer and times.is_Integer for term, times in terms):
            found[sp.S.NegativeOne] = sp.Add(*(term * (times % 2) for term, times in terms))
    return {base: sp.expand(power) for base, power in found.items() if sp.expand(power) != 0}


def multiplied(factors: Powers) -> sp.Expr:
    """The plain product."""
    return sp.Mul(*(base**power for base, power in factors.items()))


def collected(factors: Powers, whole: bool) -> sp.Expr:
    """The product with one power for each exponent: for the `whole` one, or its symbolic part."""
    bases: Powers = defaultdict(lambda: sp.S.One)
    for base, power in factors.items():
        number, rest = (sp.S.Zero, power) if whole else power.as_coeff_Add()
        if base is sp.E or power.is_number:
            bases[sp.S.One] *= base ** sp.factor_terms(power)
            continue
        times, rest = rest.as_content_primitive()
        if rest.as_coeff_Add()[1].could_extract_minus_sign():
            times, rest = -times, -rest
        bases[rest] *= base**times
        bases[sp.S.One] *= base**number
    return sp.Mul(
        *((1 / base) ** -n if sp.numer(base) == 1 else base**n for n, base in bases.items())
    )


def with_binomials(factors: Powers, index: sp.Expr | None = None) -> Powers:
    """The product with 1/(a! b!) as a binomial, if it has (a + b)! or that is free of `index`."""
    found = dict(factors)
    for first, second in combinations([x for x in found if isinstance(x, sp.factorial)], 2):
        top, power = sp.expand(first.args[0] + second.args[0]), found.get(first)
        constant = index is not None and first.has(index) and not top.has(index)
        if power and power == found.get(second) and (constant or sp.factorial(top) in found):
            del found[first], found[second]
            found[sp.binomial(top, min(*first.args, *second.args, key=sp.count_ops))] = -power
            found[sp.factorial(top)] = found.get(sp.factorial(top), sp.S.Zero) + power
    return found


def gathered(term: sp.Expr) -> sp.Expr:
    """The shortest way to write one product."""
    factors = with_binomials(powers(term))
    forms = [multiplied(factors), collected(factors, True), collected(factors, False)]
    sums = [(x, n) for x, n in factors.items() if isinstance(x, sp.Sum) and n in (1, -1)]
    if len(sums) == 1:  # What depends on a count may join the sum's own powers and factorials.
        ((total, sign),) = sums
        inside = {x: n for x, n in factors.items() if isinstance(x, sp.factorial) or n.free_symbols}
        joined = gathered(total.function * multiplied(inside) ** sign) if inside else None
        if joined is not None and not multiplied(inside).has(*total.variables):
            outside = multiplied({x: n for x, n in factors.items() if x not in (*inside, total)})
            forms.append(outside * sp.Sum(joined, *total.limits) ** sign)
    return min(forms, key=sp.count_ops)


def short(*forms: sp.Expr) -> sp.Expr:
    """The shortest form of a value that is given in one or more."""
    found = []
    for form in forms:
        found.append(_each_product(form, gathered))
        if any(base.is_Add for base in powers(form)) and sp.count_ops(form) <= _LONG:
            plain = _each_product(form, lambda x: multiplied(powers(x)))
            in_ratios = _each_product(form, lambda x: collected(powers(x), False))
            for written in {plain, in_ratios}:
                found.append(_each_product(shortest(_by_least_factorials(written)), gathered))
            found += _with_next_power(in_ratios)
    return min(found, key=lambda form: (sp.count_ops(form), sp.default_sort_key(form)))


def _by_least_factorials(form: sp.Expr) -> sp.Expr:
    """The form with one of each set of factorials that differ by a few factors."""
    own = [leaf for leaf in leaves([form]) if isinstance(leaf, sp.factorial)]
    images = {}
    for high in own:
        gap, low = max(
            ((high.args[0] - x.args[0], x) for x in own if (high.args[0] - x.args[0]).is_Integer),
            key=lambda pair: pair[0],
        )
        images[high] = low * sp.Mul(*(low.args[0] + k + 1 for k in range(gap)))
    return on_leaves(lambda leaf: images.get(leaf, leaf))(form)


def _with_next_power(form: sp.Expr) -> list[sp.Expr]:
    """The shortest form in r**(n + 1), which is the power that a geometric sum to n leaves."""
    own = [x for x in leaves([form]) if x.is_Pow and x.base.is_Mul]
    if len(own) != 1:
        return []
    (power,), following = own, sp.Dummy(positive=True)
    ratio, count = power.args
    if count.could_extract_minus_sign():
        ratio, count = 1 / ratio, -count
    written = on_leaves(lambda leaf: following / ratio if leaf == power else leaf)(form)
    return [shortest(written).xreplace({following: ratio ** (count + 1)})]


def _each_product(node: sp.Expr, rewrite: Callable[[sp.Expr], sp.Expr]) -> sp.Expr:
    if not (node.is_Add or node.is_Mul or node.is_Pow):
        return node
    node = node.func(*(_each_product(part, rewrite) for part in node.args))
    return node if node.is_Add else rewrite(node)
