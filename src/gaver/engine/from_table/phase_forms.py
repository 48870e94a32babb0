"""The phases of a symbolic law whose transform is rational. A clock starts in the first."""

import sympy as sp

from gaver.statespace.exact_expansion import ExactPhases
from gaver.symbolic import laws

_s = sp.Dummy("s")


def phases_of(law: laws.Law) -> ExactPhases | None:
    """A law's phases, if it has any. Their rates may be negative."""
    if isinstance(law, laws.Exponential):
        return _in_a_row([law.rate], [])
    if isinstance(law, laws.Gamma):
        whole = law.shape.is_Integer
        return _in_a_row([law.rate] * law.shape, [1] * (law.shape - 1)) if whole else None
    if isinstance(law, laws.Coxian):
        return _in_a_row(list(law.rates), list(law.continue_probabilities))
    if isinstance(law, laws.Weibull):
        return _in_a_row([1 / law.scale], []) if law.shape == 1 else None
    if isinstance(law, laws.ExponentialMixture):
        return _from_first(sp.Matrix([law.weights]), -sp.diag(*law.rates))
    if isinstance(law, laws.PhaseType):
        return _from_first(sp.Matrix([law.entry]), sp.Matrix(law.generator))
    if not isinstance(law, laws.RationalTransform):
        return None
    # Phase k stands for the transform's k-th shift, (1 - g*(s))/s being the survival function's.
    numerator, denominator = (
        sp.Poly(part, _s) for part in sp.fraction(sp.cancel(law.transform(_s)))
    )
    order = denominator.degree()
    moves = sp.Matrix(order, order, lambda row, column: int(column == row + 1))
    moves[-1, :] = sp.Matrix([[-denominator.nth(k) / denominator.LC() for k in range(order)]])
    # In the companion form the sum over the phases is their first entry: make it all of them.
    change = sp.eye(order)
    change[:, 0] = sp.ones(order, 1)
    entry = sp.Matrix([[numerator.nth(k) / denominator.nth(0) for k in range(order)]])
    return _from_first(entry * change.inv(), change * moves * change.inv())


def _in_a_row(rates: list[sp.Expr], onward: list[sp.Expr]) -> ExactPhases:
    moves = -sp.diag(*rates)
    for phase, chance in enumerate(onward):
        moves[phase, phase + 1] = rates[phase] * chance
    return _phases(moves, -moves * sp.ones(len(rates), 1))


def _from_first(entry: sp.Matrix, moves: sp.Matrix) -> ExactPhases:
    """The same law in a basis whose first phase is the mixture in which it starts."""
    size = entry.cols
    dropped = next(phase for phase in range(size) if entry[phase] != 0)
    basis = sp.Matrix.vstack(entry, *(sp.eye(size).row(k) for k in range(size) if k != dropped))
    moves = (basis * moves * basis.inv()).applyfunc(sp.factor)
    return _phases(moves, (-moves * sp.ones(size, 1)).applyfunc(sp.factor))


def _phases(moves: sp.Matrix, exits: sp.Matrix) -> ExactPhases:
    between = [(i, j, rate) for (i, j), rate in sorted(moves.todok().items())]
    return ExactPhases([1], between, list(exits))
