"""The quantities over which some expressions are rational functions.

exp(-λT) and exp(-2λT) are powers of one generator, and Γ(k + 1) is kΓ(k). A relation that is missed
here costs a cancellation, never a wrong value.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from typing import NamedTuple

import flint
import sympy as sp

_HIGHEST_POWER = 250
"""A higher power is a generator of its own, since a gcd's cost grows with the degree."""

_GAMMAS = sp.gamma, sp.lowergamma, sp.uppergamma


class Generators(NamedTuple):
    """What each variable means, and each other leaf as a rational function of variables.

    `radicals` gives n and x for each variable whose n-th power is x. They come first in `meanings`.
    """

    meanings: dict[sp.Expr, sp.Expr]
    rewritten: dict[sp.Expr, sp.Expr]
    radicals: dict[sp.Expr, tuple[int, sp.Expr]]


def is_arithmetic(node: sp.Basic) -> bool:
    """Whether the node is a sum, a product or a whole power."""
    if node.is_Pow:
        return bool(node.exp.is_Integer and abs(node.exp) <= _HIGHEST_POWER)
    return bool(node.is_Add or node.is_Mul)


def leaves(expressions: Iterable[sp.Expr]) -> list[sp.Expr]:
    """What the arithmetic works on, apart from rational numbers. A shared part is visited once."""
    seen, found, waiting = set(), [], list(expressions)
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            if is_arithmetic(node):
                waiting += node.args
            elif not node.is_Rational:
                found.append(node)
    return found


def on_leaves(change: Callable[[sp.Expr], sp.Expr]) -> Callable[[sp.Expr], sp.Expr]:
    """The function that changes each leaf of an expression, and a shared part only once."""

    @cache
    def changed(node: sp.Expr) -> sp.Expr:
        if not is_arithmetic(node):
            return node if node.is_Rational else change(node)
        parts = tuple(map(changed, node.args))
        return node if parts == node.args else node.func(*parts)

    return changed


def as_positive(expression: sp.Expr) -> tuple[sp.Expr, dict[sp.Expr, sp.Expr]]:
    """The expression in positive symbols, as rates and times are, and the way back."""
    plain = [symbol for symbol in expression.free_symbols if symbol.is_positive is None]
    twins = {symbol: _positive_twin(symbol) for symbol in plain}
    return expression.xreplace(twins), {twin: symbol for symbol, twin in twins.items()}


@cache
def _positive_twin(symbol: sp.Symbol) -> sp.Dummy:
    return sp.Dummy(symbol.name, positive=True)


def choose(found: Iterable[sp.Expr]) -> Generators:
    """Generators for these leaves."""
    found = list(found)
    rewritten = _related(found)
    waiting = [leaf for leaf in found if leaf not in rewritten] + leaves(rewritten.values())
    plain: set[sp.Expr] = set()
    powers: dict[sp.Expr, dict[sp.Expr, sp.Expr]] = defaultdict(dict)
    for leaf in waiting:
        base, exponent = leaf.as_base_exp()
        if base is sp.E:
            powers[base][leaf] = exponent
        elif leaf.is_Pow and not exponent.is_Integer:
            powers[base][leaf] = exponent
            waiting += leaves([base])
        elif leaf not in rewritten:
            plain.add(leaf)
    meanings, radicals = {}, {}
    for base in sorted(powers, key=sp.default_sort_key):
        exponents = {leaf: _expanded(x) for leaf, x in powers[base].items()}
        whole = {
            leaf: 0 if base is sp.E else math.floor(x.as_coeff_Add(rational=True)[0])
            for leaf, x in exponents.items()
        }
        units, products = _lattice({x - whole[leaf] for leaf, x in exponents.items()}, base is sp.E)
        for leaf, x in exponents.items():
            rewritten[leaf] = base ** whole[leaf] * products[x - whole[leaf]]
        for variable, unit in units.items():
            meanings[variable] = base**unit
            if base is not sp.E and unit.is_Rational and unit.q <= _HIGHEST_POWER:
                radicals[variable] = unit.q, base**unit.p
    meanings |= {leaf: leaf for leaf in sorted(plain, key=sp.default_sort_key)}
    return Generators({x: meanings[x] for x in radicals} | meanings, rewritten, radicals)


def _expanded(exponent: sp.Expr) -> sp.Expr:
    roots = {
        x.base: sp.Dummy()
        for x in exponent.atoms(sp.Pow)
        if x.base.has(sp.Add) and not x.exp.is_Integer
    }
    twin, back = as_positive(exponent.xreplace(roots))
    expanded = sp.expand(twin, power_exp=False).xreplace(back)
    return expanded.xreplace({variable: base for base, variable in roots.items()})


def _lattice(
    exponents: set[sp.Expr], decaying: bool
) -> tuple[dict[sp.Expr, sp.Expr], dict[sp.Expr, sp.Expr]]:
    """Variables with their exponents, and each given exponent's power as a product of them."""
    vectors = {x: x.as_coefficients_dict() for x in exponents}

    def size(x: sp.Expr) -> tuple[object, ...]:
        turned = x.could_extract_minus_sign() != decaying
        return len(vectors[x]), sum(map(abs, vectors[x].values())), turned, sp.default_sort_key(x)

    columns = sorted(exponents, key=size)
    terms = {term for vector in vectors.values() for term in vector}
    numbers = [[sp.Rational(vectors[x].get(term, 0)) for x in columns] for term in terms]
    echelon, rank = flint.fmpq_mat([[flint.fmpq(x.p, x.q) for x in row] for row in numbers]).rref()
    rows = [[sp.Rational(int(x.p), int(x.q)) for x in row] for row in echelon.tolist()[:rank]]
    basis = [next(x for x, entry in zip(columns, row, strict=True) if entry) for row in rows]
    scales = [1] * rank
    tied: list[int] = []
    for column in range(len(columns)):
        wider = [math.lcm(scale, row[column].q) for scale, row in zip(scales, rows, strict=True)]
        highest = (
            abs(row[k]) * scale
            for scale, row in zip(wider, rows, strict=True)
            for k in (*tied, column)
        )
        if max(highest, default=0) <= _HIGHEST_POWER:
            scales, tied = wider, [*tied, column]
    units = {sp.Dummy(): x / scale for x, scale in zip(basis, scales, strict=True)}
    products = {
        columns[k]: sp.Mul(
            *(x ** (row[k] * scale) for x, row, scale in zip(units, rows, scales, strict=True))
        )
        for k in tied
    }
    for x in columns:
        if x not in products:
            units[products.setdefault(x, sp.Dummy())] = x
    return units, products


def _related(found: list[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """Complements and neighbours among the error and gamma functions, in terms of one of them."""
    present = set(found)
    orders: dict[tuple[object, ...], set[sp.Expr]] = defaultdict(set)

    def family(leaf: sp.Expr) -> tuple[object, ...]:
        number, rest = leaf.args[0].as_coeff_Add(rational=True)
        return rest, number % 1, *leaf.args[1:]

    for leaf in found:
        if isinstance(leaf, _GAMMAS):
            orders[family(leaf)].add(leaf)
            orders[family(leaf)[:2]].add(leaf)

    def lowered(leaf: sp.Expr) -> sp.Expr:
        if isinstance(leaf, sp.erfc) and sp.erf(*leaf.args) in present:
            return 1 - sp.erf(*leaf.args)
        if not isinstance(leaf, _GAMMAS) or len(orders[family(leaf)]) < 2:
            return leaf
        order, *point = leaf.args
        if isinstance(leaf, sp.uppergamma):
            return lowered(sp.gamma(order)) - lowered(sp.lowergamma(order, *point))
        if all(each.args[0] - order >= 0 for each in orders[family(leaf)]):
            return leaf
        previous = (order - 1) * lowered(leaf.func(order - 1, *point))
        if not point:
            return previous
        x, back = as_positive(point[0])
        return previous - (x ** (order - 1) * sp.exp(-x)).xreplace(back)

    return {leaf: lowered(leaf) for leaf in found if lowered(leaf) != leaf}
