"""A common-cause group, as one event for each set of its members that can fail together.

Each event has a share of a member's whole probability. For a given set of k members among n, it is

    beta factor:   1 - b for k = 1, and b for k = n
    MGL:           r_2 ... r_k (1 - r_(k+1)) / C(n - 1, k - 1)
    alpha factor:  k a_k / (a_1 + 2 a_2 + ...) / C(n - 1, k - 1), for tests that are not staggered
    phi factor:    f_k
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations

from gaver.model.open_psa.document import Element
from gaver.model.open_psa.expressions import Expressions, Value

MOST_EVENTS = 5000
"""Of one group."""

_FIRST_LEVELS = {"beta-factor": 2, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}


def shares(
    group: Element, expressions: Expressions
) -> Iterator[tuple[tuple[Element, ...], Value, Element]]:
    """Each set of members, its share, and the expression of a member's whole probability."""
    parts = {each.tag: each for each in group.children}
    if (model := group["model"]) not in _FIRST_LEVELS:
        group.refuse(f"has an unknown model. Use one of {', '.join(_FIRST_LEVELS)}.")
    if len(group.children) != 3 or parts.keys() - {"factor", "factors"} != {
        "members",
        "distribution",
    }:
        group.refuse("needs its members, a distribution and its factors. Give each once.")
    members, (whole,) = parts["members"].children, parts["distribution"].operands(1)
    listed = parts["factors"].operands() if "factors" in parts else [parts["factor"]]
    count, first, one = len(members), _FIRST_LEVELS[model], Value.of(1)
    applied, factors, level = partial(expressions.applied, group), {}, first - 1
    for each in listed:
        text = each.attributes.get("level", str(level + 1))
        level = (
            int(text)
            if text.isdecimal() and len(text) < 9 and model != "beta-factor"
            else level + 1
        )
        factors[level] = expressions.value(each.operands(1)[0], f"{group['name']}_{level}")
        if not 0 <= factors[level].number <= 1:
            each.refuse("is not from 0 to 1. Give a fraction.")
    last = first + len(listed) - 1
    if sorted(factors) != list(range(first, last + 1)) or last > (
        min(count, 2) if model == "beta-factor" else count
    ):
        group.refuse(f"needs one factor for each level from {first}, up to at most {count}.")
    if model == "beta-factor":
        by_size = {1: applied("sub", one, factors[2]), count: factors[2]}
    elif model == "phi-factor":
        if abs(sum(each.number for each in factors.values()) - 1) > 1e-4:
            group.refuse("has factors that do not sum to 1. Mend them.")
        by_size = factors
    else:
        by_size, weighted = {}, [applied("mul", Value.of(k), x) for k, x in factors.items()]
        for k in range(1, last + 1):
            if model == "MGL":
                rest = applied("sub", one, factors.get(k + 1, Value.of(0)))
                share = applied("mul", rest, *(factors[j] for j in range(2, k + 1)))
            else:
                share = applied(
                    "div", applied("mul", Value.of(k), factors[k]), applied("add", *weighted)
                )
            by_size[k] = applied("div", share, Value.of(math.comb(count - 1, k - 1)))
    if sum(math.comb(count, size) for size in by_size) > MOST_EVENTS:
        group.refuse(f"makes more than {MOST_EVENTS:,} events. Use fewer levels, or a beta factor.")
    for size, share in by_size.items():
        yield from ((some, share, whole) for some in combinations(members, size))
