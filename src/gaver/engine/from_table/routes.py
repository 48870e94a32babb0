"""A table's results, by the first route that its clocks and their laws allow."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import sympy as sp

from gaver.engine.from_table.balance import Balance, Periods, TimesAndCounts
from gaver.engine.from_table.insensitivity import by_means
from gaver.engine.from_table.inspections import period_at
from gaver.engine.from_table.periods import OverlapError, Period
from gaver.engine.from_table.phase_forms import phases_of
from gaver.errors import ArgumentError, TooLargeError
from gaver.statespace.clocked import ClockedTable, clocked
from gaver.statespace.exact_expansion import in_phases
from gaver.symbolic import laws
from gaver.symbolic.algebra.closed_integrals import Before, x
from gaver.symbolic.description import BUILT_IN_MEASURES, Description, RateOf, TimeIn
from gaver.symbolic.open_laws import Open

_MOST_NODES = 1_000
"""Beyond this even a formula in numbers alone takes more than seconds."""


class Solution:
    """Each result is an expression in the `steps` and in the primitives of the laws' letters."""

    def __init__(
        self,
        description: Description,
        values: Mapping[sp.Expr, sp.Expr],
        given: Mapping[sp.Expr, laws.Law],
    ) -> None:
        self.steps: dict[sp.Expr, sp.Expr] = {}
        self.description, self._values, self.given = description, values, given
        self._letters = {x.name: x.symbol for x in description.parameters if x.kind == "law"}
        self.laws = {name: given.get(x) or Open(x) for name, x in self._letters.items()}

    def survival(self, s: sp.Expr) -> sp.Expr:
        """The reliability's transform, which at s = 0 is the mean time to failure."""
        amounts = self._balance(s, stopped=True).until(self.description.down)
        return sp.oo if amounts is None else sp.Add(*amounts.times.values())

    def long_run(self, name: str) -> sp.Expr:
        """A measure's value in the long run."""
        return self._measure(name, self._settled)

    def transform(self, name: str, s: sp.Expr) -> sp.Expr:
        """The transform of a measure's value at time t, if it is linear in times and counts."""
        amounts = self._balance(s, stopped=False).discounted()
        parts: dict[sp.Expr, sp.Expr] = {}
        value = self._measure(name, amounts, parts)
        if any(value.diff(part).has(*parts) for part in parts):
            raise _not_linear(name)
        constant = value.xreplace(dict.fromkeys(parts, sp.S.Zero))
        return constant / s + sp.Add(*(value.diff(x) * amount for x, amount in parts.items()))

    def recognised(self, expression: sp.Expr) -> sp.Expr:
        """The expression with each integral that is an open law's transform written as one."""
        for law in self.laws.values():
            expression = law.recognised(expression) if isinstance(law, Open) else expression
        return expression

    def chance(self, stopped: bool) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
        """f(x), T and p, where the chance of being up is p**n f(t - nT) for n = floor(t/T).

        That holds for any laws if no clock ever starts anew (T is infinite), or if they all do
        when a constant one ends.
        """
        table = next(self.tables(stopped))
        try:
            period = Period(table, table.start, onward=True)
            present = period.presence(self.laws)
        except OverlapError:
            return None
        inside = [place for place in period.places if place[0][0] not in self.description.down]
        value = sp.Add(*(present[k] * period.tails(self.laws, k[1]) for k in inside))
        if not (returns := [each for each in period.arcs if each.to is None]):
            return value, sp.oo, sp.S.One
        clock = returns[0].clock
        if clock is None or any((k.clock, k.edge.target) != (clock, table.start) for k in returns):
            return None
        law = self.laws[period.clocks[clock]]
        if not isinstance(law, laws.Deterministic) or any(clock not in k[1] for k in inside):
            return None
        renewed = sp.Add(
            *(
                edge.value * present[k] * period.tails(self.laws, tuple({*k[1]} - {clock}))
                for k, edge, _, _ in returns
            )
        )
        running = value.xreplace({Before(x, law.time, clock): 1})
        return running, law.time, law.weighted(renewed, sp.oo, clock)

    def tables(self, stopped: bool) -> Iterator[ClockedTable]:
        """The table with exponential times as rates, and then with all rational laws as phases."""
        ends = self.description.down if stopped else ()
        own = [move for move in self.description.moves if move.source not in ends]
        # Before a failure, an inspection may change nothing.
        felt = {x.after for x in own if x.source != x.target or x.restart or not stopped}
        moves = (
            move._replace(value=sp.S(move.value).subs(self._values, simultaneous=True))
            for move in own
            if not move.after or move.after in felt
        )
        table = clocked(moves, self.description.initial, ends)
        forms = {name: x for name in table.activities if (x := phases_of(self.laws[name]))}
        rates = {name: form for name, form in forms.items() if len(form.exits) == 1}
        for chosen in [rates] if len(rates) == len(forms) else [rates, forms]:
            try:
                yield in_phases(table, chosen, _MOST_NODES)
            except TooLargeError as limit:
                raise TooLargeError(
                    f"This formula would rest on {limit}. Use laws with fewer phases, or evaluate "
                    "the compiled model."
                ) from None

    def _routes(self, stopped: bool, timed: bool) -> Iterator[tuple[ClockedTable, Periods]]:
        """Plain periods first. Under a timer, phases come first, since they need no series."""
        tables = []
        for table in self.tables(stopped):
            tables.append(table)
            yield table, Period
        yield from ((table, period_at) for table in reversed(tables) if timed)

    def _balance(self, s: sp.Expr, stopped: bool) -> Balance:
        overlap = None
        for table, periods in self._routes(stopped, timed=s == 0):
            try:
                balance = Balance(table, self.laws, self._letters, s, periods)
            except OverlapError as error:
                overlap = error
                continue
            balance.steps = self.steps = self.steps | balance.steps
            return balance
        raise OverlapError(
            f"{overlap}. Pass laws with rational transforms (Exponential, Erlang, PhaseType) "
            "for the clocks that overlap, or evaluate the compiled model."
        )

    @cached_property
    def by_means(self) -> TimesAndCounts | None:
        """The long run, if it depends on the laws' means alone."""
        for table in self.tables(stopped=False):
            means = {name: self.laws[name].moment(1) for name in table.activities}
            discrete = [name for name in means if isinstance(self.laws[name], laws.Discrete)]
            if found := by_means(table, means, discrete):
                self.steps |= found[1]
                return found[0]
        return None

    @cached_property
    def _settled(self) -> TimesAndCounts:
        return self.by_means or self._balance(sp.S.Zero, stopped=False).long_run()

    def _measure(
        self, name: str, amounts: TimesAndCounts, parts: dict[sp.Expr, sp.Expr] | None = None
    ) -> sp.Expr:
        """With `parts`, each time and count goes in there, and a symbol stands for it."""
        description, down = self.description, set(self.description.down)
        built_in = {
            "availability": TimeIn(tuple(set(description.states) - down)),
            "unavailability": TimeIn(description.down),
        }
        measure = (built_in | dict(description.measures)).get(name)
        if isinstance(measure, TimeIn):
            terms = [time for node, time in amounts.times.items() if node[0] in measure.states]
        elif isinstance(measure, RateOf):
            terms = [count for _, edge, count in amounts.counts if edge.event == measure.event]
        elif measure is not None:
            symbols = {each.symbol for each in description.parameters}
            named = measure.expression.free_symbols - symbols
            found = {each: self._measure(each.name, amounts, parts) for each in named}
            return measure.expression.xreplace({**self._values, **found})
        elif name == "failure_frequency":
            terms = [n for k, x, n in amounts.counts if k[0] not in down and x.target[0] in down]
        elif name not in BUILT_IN_MEASURES:
            raise ArgumentError(
                f"{name} has a formula only in the long run, and only where no clocks overlap. "
                "Evaluate the compiled model, or write it as a state table."
            )
        elif parts is not None:
            raise _not_linear(name)
        elif name == "mttf":
            return self.survival(sp.S.Zero)
        else:
            lost, frequency = map(self.long_run, ("unavailability", "failure_frequency"))
            return lost / frequency if lost != 0 else lost
        if parts is None:
            return sp.Add(*terms)
        parts[symbol := sp.Dummy()] = sp.Add(*terms)
        return symbol


def _not_linear(name: str) -> ArgumentError:
    return ArgumentError(
        f"{name} is not linear in times and counts, so it has no total. Ask for its long-run value."
    )
