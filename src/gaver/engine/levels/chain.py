"""A system as a chain of levels, with its failure rate as a function of the level."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import sympy as sp

from gaver.components.keys import fixed_parameters, keys, require
from gaver.components.records import Mean, Tally
from gaver.components.terms import Term, cofactor
from gaver.engine.from_table.phase_forms import phases_of
from gaver.engine.limits.integrals import moment
from gaver.errors import ArgumentError, TooLargeError
from gaver.symbolic.algebra.closed_sums import Bounds, Positive, Ramp, lesser
from gaver.symbolic.description import Description
from gaver.symbolic.laws import Exponential, Law, exact
from gaver.symbolic.open_laws import Open
from gaver.symbolic.views.given import Given

_UNDERSTOOD = keys(
    Equipment="up components crews measures conditions",
    Component="count active runs_when failure_rate lifetime standby_failure_rate repair mttr crew",
    Crew="size order",
    NamedCondition="term",
    Mean="term",
    Tally="component event",
)
_FUNCTIONS = {
    "+": sp.Add,
    "*": sp.Mul,
    "^": sp.Pow,
    "exp": sp.exp,
    "log": sp.log,
    "sqrt": sp.sqrt,
    "min": lambda *values: reduce(lesser, values),
    "max": lambda *values: reduce(lambda a, b: a + Ramp(b - a), values),
    ">": lambda a, b: Positive(a - b),
    ">=": lambda a, b: Positive(a - b + 1),
    "<": lambda a, b: Positive(b - a),
    "<=": lambda a, b: Positive(b - a + 1),
    "==": lambda a, b: Positive(a - b + 1) - Positive(a - b),
    "!=": lambda a, b: Positive(a - b) + Positive(b - a),
}


class NoGeneralTermError(ArgumentError):
    """The result has no formula in the count."""

    def __init__(self, why: str) -> None:
        super().__init__(f"There is no formula in a symbolic count, since {why}.")


@dataclass(frozen=True)
class Chain:
    """Levels 0 to `top`, which are down from `down` on. A failure adds one, and a repair takes one.

    `rate` and the `rewards` are functions of the level, which is the first of the `indices`. If
    the units age, they have a `life`, and the rate is that of its mean. With `few_crews`, the
    bounds take it that there are no more crews than levels, which the model leaves open.
    """

    top: sp.Expr
    down: sp.Expr
    rate: sp.Expr
    crews: sp.Expr
    repair: Law | None
    bounds: Bounds
    indices: tuple[sp.Symbol, ...]
    rewards: Mapping[str, sp.Expr]
    life: Law | None = None
    few_crews: bool = False

    @property
    def level(self) -> sp.Symbol:
        """The number of failed units."""
        return self.indices[0]

    @property
    def has_own_crews(self) -> bool:
        """Whether no failed unit ever waits."""
        return self.bounds.at_most(self.top, self.crews)

    @property
    def mean(self) -> sp.Expr:
        """The mean repair time."""
        return moment(self.repair, sp.S.One) if self.repair else sp.oo

    def rate_at(self, level: sp.Expr) -> sp.Expr:
        """The rate of failures at a level."""
        return self.bounds.settled(self.rate.subs(self.level, level))

    def rates(self, first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The product of the failure rates of some levels, which may depend on `level`."""
        j, *_, i = self.indices
        return self.bounds.within(j, 0, self.top).product(self.rate.subs(j, i), i, first, last)


def is_exponential(law: Law | None) -> bool:
    """Whether a time ends at a rate, as one that never does."""
    return law is None or bool((phases := phases_of(law)) and len(phases.exits) == 1)


def counts_of(description: Description, given: Given) -> dict[str, sp.Expr]:
    """The value of each parameter that shapes the states: as given, its default, or its symbol."""
    if description.equipment:
        names = fixed_parameters(description.equipment)
    else:
        names = {x.name for x in description.parameters if x.kind == "count" and description.levels}
    return {
        x.name: given.numbers.get(
            x.symbol, exact(x.name, x.symbol if x.default is None else x.default)
        )
        for x in description.parameters
        if x.name in names and x.kind == "count"
    }


def has_symbolic_counts(description: Description, given: Given) -> bool:
    """Whether the number of states depends on a symbol."""
    return any(count.free_symbols for count in counts_of(description, given).values())


def chain_of(description: Description, given: Given) -> Chain:
    """The levels of a paper's system, or of a model of one component."""
    values = {x.name: given.numbers.get(x.symbol, x.symbol) for x in description.parameters}
    values |= counts_of(description, given)
    laws = {x.name: given.laws.get(x.symbol) or Open(x.symbol) for x in description.parameters}
    taken = {x.name for x in sp.Tuple(*values.values()).free_symbols} | given.symbols.keys()
    letters = [x for x in (*"jimlpq", *(f"j_{k}" for k in range(len(taken)))) if x not in taken]
    indices = tuple(sp.Symbol(x, integer=True, nonnegative=True) for x in letters[:4])
    if not description.levels:
        return _of_component(description, values, laws, indices)
    top, index, ((failure, *_), (repair, *_)) = description.levels
    assert failure.target - index == index - repair.target == 1 and repair.after
    known = {x.symbol: values[x.name] for x in description.parameters} | {index: indices[0]}
    top = top.xreplace(known)
    rate = failure.value.xreplace(known) * Positive(top - indices[0])
    return Chain(top, top, rate, sp.S.One, laws[repair.after], Bounds((top - 1,)), indices, {})


def _of_component(
    description: Description,
    values: Mapping[str, sp.Expr],
    laws: Mapping[str, Law],
    indices: tuple[sp.Symbol, ...],
) -> Chain:
    equipment = description.equipment
    assert equipment
    try:
        require(equipment, _UNDERSTOOD, "a chain of levels")
    except TooLargeError as refusal:
        raise NoGeneralTermError(str(refusal).partition(". ")[0]) from None
    (unit, *others), level, known = equipment.components, indices[0], dict(values)
    if others or unit.mttr == 0:
        raise NoGeneralTermError("the state is not one number of failed units")

    def value(term: Term) -> sp.Expr:
        if isinstance(term, str) and term in known:
            return known[term]
        if not isinstance(term, str | tuple):
            return exact("a number", term)
        if isinstance(term, str) or term[0] not in (*_FUNCTIONS, "not", "and", "or"):
            raise NoGeneralTermError(f"{term!r} is no plain function of the level")
        if term[0] in ("not", "and", "or"):
            truths = [
                _FUNCTIONS["!="](x, 0) if x.func is not Positive else x
                for x in map(value, term[1:])
            ]
            none = sp.Mul(*(1 - each for each in truths))
            return {"not": none, "or": 1 - none, "and": sp.Mul(*truths)}[term[0]]
        found = _FUNCTIONS[term[0]](*map(value, term[1:]))
        if not all(case.args[0].is_integer for case in found.atoms(Ramp, Positive)):
            raise NoGeneralTermError("it compares numbers that need not be whole")
        return found

    count = value(unit.count)
    active = count if unit.active is None else value(unit.active)
    crews = value(equipment.crews[0].size) if unit.crew else count
    known[unit.name] = count - level
    known |= {crew.name: lesser(level, crews) for crew in equipment.crews}
    for condition in equipment.conditions:
        known[condition.name] = value(condition.term)
    up = Bounds().within(level, 0, count).settled(value(equipment.up))
    if not isinstance(up, Positive) or (down := up.args[0] + level).has(level):
        raise NoGeneralTermError("`up` is not that at least so many units work")
    facts = down - 1, count - down, count - active, active - 1, crews - 1
    bounds = Bounds(tuple({x: 0 for x in facts if x.free_symbols and not Bounds().at_most(0, x)}))
    running = value(cofactor(("!=", unit.runs_when, 0), {})) * lesser(active, count - level)
    life = laws[unit.lifetime] if unit.lifetime else None
    if life and not is_exponential(life) and (unit.failure_rate or unit.standby_failure_rate):
        raise NoGeneralTermError("units that age also fail at a rate")
    rate = running * (value(unit.failure_rate) + (1 / moment(life, sp.S.One) if life else 0))
    rate += (count - level - running) * value(unit.standby_failure_rate)
    rate = bounds.within(level, 0, count).settled(rate)
    repair = laws[unit.repair] if unit.repair else unit.mttr and Exponential(1 / value(unit.mttr))
    rewards = {
        name: rate if isinstance(measure, Tally) else value(measure.term)
        for name, measure in equipment.measures.items()
        if isinstance(measure, Mean | Tally)
    }
    chain = Chain(count, down, rate, crews, repair or None, bounds, indices, rewards)
    top = down if chain.rate_at(down) == 0 else count
    if few_crews := not (bounds.at_most(top, crews) or bounds.at_most(crews, top)):
        bounds = Bounds((*bounds.facts, top - crews))
    life = None if is_exponential(life) else life
    return replace(chain, top=top, bounds=bounds, life=life, few_crews=few_crews)
