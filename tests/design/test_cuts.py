"""Minimal cut sets, against a search through every set of failures."""

import itertools
import math

import pytest

import gaver

COUNTS = {"a": 1, "b": 1, "c": 2, "d": 3, "e": 1}


def model(up, counts=COUNTS, repair="Weibull(2, 1)"):
    unit = {"failure_rate": 0.01, "repair": repair}
    return gaver.Model(up=up, components={x: {**unit, "count": n} for x, n in counts.items()})


@pytest.mark.parametrize(
    "up",
    [
        "(a and c) or (b and d) or (a and e and d) or (b and e and c)",
        "at_least(2, a, b, c >= 2) and d >= 2",
        "2*a + c + d >= 4 and (b or e)",
        "not (c == 0 and d < 2) and min(a, b)",
    ],
)
def test_against_every_set_of_failures(up):
    def is_down(failed):
        working = {name: COUNTS[name] - k for name, k in zip(COUNTS, failed, strict=True)}
        return not eval(up, {"at_least": lambda k, *x: sum(map(bool, x)) >= k, **working})

    def covers(failed, other):
        return all(x >= y for x, y in zip(failed, other, strict=True))

    def chance(failed):
        odds, pairs = 0.01 * math.gamma(1.5), zip(COUNTS.values(), failed, strict=True)
        return math.prod(math.comb(n, k) * odds**k / (1 + odds) ** n for n, k in pairs)

    down = list(filter(is_down, itertools.product(*(range(n + 1) for n in COUNTS.values()))))
    least = [x for x in down if not any(covers(x, y) for y in down if y != x)]
    expected = {cut: sum(chance(x) for x in down if covers(x, cut)) for cut in least}
    rows = gaver.cuts(model(up))
    found = {tuple(row.failed.get(x, 0) for x in COUNTS): row.probability for row in rows}
    assert found == pytest.approx(expected, rel=1e-9, abs=0)
    shares = sorted((x / sum(map(chance, down)) for x in expected.values()), reverse=True)
    assert [row.share for row in rows] == pytest.approx(shares, rel=1e-9)


def test_over_a_mission():
    (row,) = gaver.cuts(model("c", repair=None), 100)
    assert str(row) == "2 c"
    assert row.probability == pytest.approx(1 + 2 * math.expm1(-1) - math.expm1(-2) / 2, rel=1e-9)


@pytest.mark.parametrize("up", ["a and not b", "d != 2", "a == b"])
def test_a_failure_that_makes_up_true_is_refused(up):
    with pytest.raises(gaver.ArgumentError, match="can make 'up' true"):
        gaver.cuts(model(up))


def test_too_many_to_list_are_counted_and_ranked():
    units = {f"u{k}": {"initial_failure_probability": (k + 1) / 100} for k in range(24)}
    vote = gaver.Model(up=f"at_least(12, {', '.join(units)})", components=units)
    with pytest.raises(gaver.TooLargeError, match=r"2,496,144 minimal cut sets.*top_sets"):
        gaver.cuts(vote)
    first, second = rows = gaver.cuts(vote, top_sets=2)
    assert rows.by_order == {13: math.comb(24, 13)}
    assert list(first.failed) == list(units)[11:]
    assert second.probability == pytest.approx(math.prod([11, *range(13, 25)]) / 100**13, rel=1e-12)
