"""Interchangeable entries become one, and no result changes."""

import itertools
import math
import random
from collections import Counter

import pytest
from random_equipment import bound_model

import gaver
from gaver.components.terms import evaluate

RATES = {"a": 1e-3, "b": 1.3e-3, "c": 1.7e-3}


@pytest.mark.parametrize("singly", [False, True])
def test_three_trains_of_eight_units(singly):
    components, trains = {}, []
    for train, rate in RATES.items():
        names = [f"{train}{k}" for k in range(8)] if singly else [train]
        unit = {"failure_rate": rate, "repair": "Exponential(0.1)", "count": 1 if singly else 8}
        components |= dict.fromkeys(names, unit)
        trains.append(f"({' and '.join(names)})" if singly else f"{train} == 8")
    model = gaver.Model(up=" or ".join(trains), components=components)
    assert model.compile().mttf() == pytest.approx(3918.592, abs=5e-4)
    assert [each.count for each in bound_model(model).compact.components] == [8, 8, 8]


def test_entries_that_share_a_queue():
    unit = {"failure_rate": 1e-3, "repair": "Deterministic(9)", "crew": "x"}
    names, crews = [f"u{k}" for k in range(30)], {"x": {}}
    up = f"at_least(27, {', '.join(names)})"
    singly = gaver.Model(up=up, components=dict.fromkeys(names, unit), crews=crews).compile()
    counted = gaver.Model(up="u >= 27", components={"u": unit | {"count": 30}}, crews=crews)
    assert singly.unavailability() == pytest.approx(counted.compile().unavailability(), rel=1e-12)


def test_a_lumped_condition_holds_for_as_many_choices_of_units():
    rng, names, lumpings = random.Random(0), list("abcdef"), 0

    def term(depth):
        if not depth:
            return rng.choice(
                ["a, b, c", "d, e", "f", "a, b, c", "a >= 1, b, c == 1", "not d", "b"]
            )
        operands = ", ".join(term(rng.randrange(depth)) for _ in range(2))
        kind = rng.choice(["at_least(2, {})", "min({})", "max({})", " and ", " or ", " + ", " * "])
        if "{" in kind or "(" in operands:
            return (kind if "{" in kind else "at_least(1, {})").format(operands)
        return "(" + kind.join(f"({each})" for each in operands.split(", ")) + ")"

    for _ in range(60):
        up = f"{term(2)} >= {rng.randint(1, 2)}"
        model = bound_model(gaver.Model(up=up, components={x: {"mttf": 9} for x in names}))
        lumpings += len(model.compact.components) < len(names)
        assert ways_up(model.compact) == ways_up(model.equipment), up
    assert lumpings > 20


def ways_up(equipment):
    """For each number of working units, the number of choices of them that keep the system up."""
    counts, ways = {each.name: each.count for each in equipment.components}, Counter()
    for working in itertools.product(*(range(count + 1) for count in counts.values())):
        if evaluate(equipment.up, dict(zip(counts, working, strict=True))):
            ways[sum(working)] += math.prod(map(math.comb, counts.values(), working))
    return ways


@pytest.mark.parametrize(
    ("up", "rates", "entries"),
    [
        ("a + b >= 5", ["0.01*(7 - a - b)", "0.01*(7 - (b + a))"], 2),
        ("6 - a - b < 2 and c", ["0.1/(a + b)"] * 2, 2),
        ("a + b >= 5", ["0.01*(7 - a)"] * 2, 3),
        ("a + b >= 5", [0.01, 0.02], 3),
        ("a >= 1 and b >= 3", [0.01, 0.01], 3),
    ],
)
def test_entries_in_one_queue_are_pooled_where_only_their_total_matters(up, rates, entries):
    mended = {"repair": "Erlang(2, 0.5)", "crew": "men"}
    components = {
        "a": {"count": 2, "failure_rate": rates[0], **mended},
        "b": {"count": 4, "failure_rate": rates[1], **mended},
        "c": {"failure_rate": 0.03, "mttr": 2, "crew": "men"},
    }
    model = gaver.Model(up=up, components=components, crews={"men": {}})
    assert len(bound_model(model).loose.components) == entries
    system = model.compile()
    # From a named state, the whole table is solved as it stands.
    other = list(system.state_probabilities())[1]
    assert system.unavailability() == pytest.approx(system.unavailability(start=other), rel=1e-11)
