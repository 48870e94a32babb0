"""Results in a count, limits, and results with two general clocks, against the books."""

import pytest
import sympy as sp
from theorems import COUNTS, THEOREMS, read

_ORDER = ["lam", "mu", "nu", "a", "b", "c", "D", "T", "t"]


def value(formula, shift):
    point = {name: sp.Rational(3 + k + shift, 17 + shift) for k, name in enumerate(_ORDER)}
    point |= {name: 2 + k + 2 * shift for k, name in enumerate(COUNTS)}
    formula = formula.subs({x: point[x.name] for x in formula.free_symbols})

    def is_finite(each):
        return isinstance(each, sp.Sum | sp.Product) and not (each.has(sp.oo) or each.free_symbols)

    return formula.replace(is_finite, lambda each: each.doit()).evalf(18)


def cases():
    """Every eighth is quick, and the rest are slow tests."""
    for place, each in enumerate(THEOREMS):
        marks = [pytest.mark.slow] if place % 8 else []
        yield pytest.param(each, marks=marks, id=f"{place} {each.system}: {each.name}")


@pytest.mark.parametrize("theorem", list(cases()))
def test_it_equals_the_printed_result_and_is_at_most_twice_as_long(theorem):
    found, printed = theorem.formula(), read(theorem.printed)
    for shift in (0, 1):
        ours, theirs = value(found, shift), value(printed, shift)
        assert abs(ours - theirs) <= 1e-14 * abs(theirs), found
    assert printed.has(sp.Integral) or not found.has(sp.Integral), found
    assert sp.count_ops(found) <= max(2 * sp.count_ops(printed), 2), found
