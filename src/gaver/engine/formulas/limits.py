"""A leading term from the paths of a derivation's state table, with its conditions."""

from collections.abc import Collection
from itertools import product

import sympy as sp

from gaver.engine.formulas.origins import VARIANCE, solution
from gaver.engine.limits.orders import Limit, NoLimitError, finite_moments
from gaver.engine.limits.paths import Paths
from gaver.symbolic.algebra.hypergeometric import short
from gaver.symbolic.description import TimeIn
from gaver.symbolic.laws import Gamma, Weibull
from gaver.symbolic.open_laws import Open
from gaver.symbolic.record import Record
from gaver.symbolic.views.given import Given

_SHAPES = sp.Rational(1, 1000), sp.Integer(1000)
"""Orders are linear in a life's shape, so paths that are the likeliest at both ends always are."""


def by_paths(derivation: Record, name: str, small: Collection[sp.Symbol], given: Given) -> Limit:
    """The leading term of the MTTF, of its variance, or of a share of time or a rate of outages."""
    solved = solution(derivation, given)
    description, stopped = solved.description, name in ("mttf", VARIANCE)
    table, down = next(solved.tables(stopped)), description.down
    laws = {activity: solved.laws[activity] for activity in table.activities}
    aging = (law for law in laws.values() if isinstance(law, Gamma | Weibull))
    shapes = list(sp.ordered(sp.Tuple(*(law.shape for law in aging)).free_symbols))
    up = tuple(state for state in description.states if state not in down)
    shares = {"availability": TimeIn(up), "unavailability": TimeIn(down), **description.measures}

    def term(paths: Paths) -> sp.Expr:
        if isinstance(measure := shares.get(name), TimeIn):
            return paths.time_in(measure.states)
        rate, is_rare = paths.rate_into(down)
        if stopped and (is_rare or paths.is_steady):  # The time to failure becomes exponential.
            return rate ** (-1 if name == "mttf" else -2)
        if name in ("failure_frequency", "mean_down_time"):
            return rate if name == "failure_frequency" else paths.time_in(down) / rate
        raise NoLimitError(f"{name} does not follow from the rate of outages")

    terms = set()
    for values in product(_SHAPES, repeat=len(shapes)):
        paths = Paths(table, laws, small, down * stopped, dict(zip(shapes, values, strict=True)))
        terms.add(term(paths))
    if len(terms) > 1:
        raise NoLimitError(f"the likeliest path depends on {shapes[0]}, which needs a number")
    conditions = list(finite_moments(paths.moments))
    if any(sum(name in paths.slow for name in clocks) > 1 for clocks in table.running.values()):
        conditions += [f"{each} does not keep to multiples of one time" for each in paths.slow]
    for each in sorted(paths.densities):
        if isinstance(law := laws[each], Open):
            conditions.append(f"the density {law.letter} of {each} is bounded, and positive at 0")
    return Limit(short(terms.pop()), "monotone paths", tuple(conditions))
