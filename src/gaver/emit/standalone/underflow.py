"""Formulas that divide by a chance which can underflow, as that of no failure in a long repair.

Each such chance gets a floor far below double precision, and what follows from it is computed in
long double. A second trial, with other floors, shows whether the result depends on them.
"""

import sympy as sp

from gaver.emit.lowering import Lowered
from gaver.symbolic.primitives import ComplexRoot, Convolved, Ends, EndsIn

TRIAL = sp.Dummy("trial")


class Floored(sp.Function):
    """Floored(chance, k, TRIAL): the chance, or the floor that the k-th has in this trial."""


def with_floors(lowered: Lowered) -> Lowered:
    """The routine with floors, if it needs them. Sequences and complex numbers get none."""
    formulas = sp.Tuple(*(step.expression for step in lowered.steps), *lowered.routine.outputs)
    if any(step.over for step in lowered.steps) or formulas.has(
        ComplexRoot, Convolved, sp.LambertW
    ):
        return lowered
    small: set[sp.Basic] = set()

    def underflows(node: sp.Basic) -> bool:
        if node.is_Add or node.is_Mul:
            return (all if node.is_Add else any)(map(underflows, node.args))
        return isinstance(node, Ends | EndsIn) or node in small

    for step in lowered.steps:
        small.update([step.symbol] * underflows(step.expression))
    if not any(x.exp.is_negative and underflows(x.base) for x in formulas.atoms(sp.Pow)):
        return lowered
    chances = sorted(formulas.atoms(Ends, EndsIn), key=sp.default_sort_key)
    floors = {chance: Floored(chance, k, TRIAL) for k, chance in enumerate(chances, 1)}
    return lowered._replace(
        steps=[x._replace(expression=x.expression.xreplace(floors)) for x in lowered.steps],
        uses=[used | {TRIAL} for used in lowered.uses],
    )


def has_floors(lowered: Lowered | None) -> bool:
    """Whether a routine needs the number of the trial."""
    return lowered is not None and any(TRIAL in used for used in lowered.uses)
