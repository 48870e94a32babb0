"""Results in a count, limits, and results with two general clocks, against the books."""

import pytest
import sympy as sp
from theorems import COUNTS, THEOREMS, derived, read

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


@pytest.mark.parametrize("name", ["mttf", "unavailability"])
def test_the_second_term_in_a_count_is_that_of_each_whole_count(name):
    given = {"failure_rate": read("lam"), "repair": read("Erlang(2, mu)")}
    general = derived("active=n").series(name, "lam", **given)
    for count in (2, 3, 4):
        whole = derived(f"active={count}").series(name, "lam", **given)
        assert sp.expand(general.subs(COUNTS["n"], count).doit() - whole) == 0


def test_the_variance_of_lives_in_sequence():
    found = derived("no repair, aging cold").specialise(
        "time_to_failure_variance", n=COUNTS["n"], life=read("Gamma(b, a)")
    )
    assert sp.simplify(found - read("n*b/a**2")) == 0


def test_a_comparison_in_counts_needs_no_more_units_than_there_are():
    assert derived("no repair").compare("mttf", read("Sum(1/j, (j, k, n))/lam"))
    assert not derived("no repair").compare("mttf", read("Sum(1/j, (j, 1, n))/lam"))
