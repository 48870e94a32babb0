"""A chain's results by name, each from the solution that its law and its crews allow."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cached_property

import sympy as sp

from gaver.components.keys import lifetimes
from gaver.engine.levels.aging import Aging, require_independent
from gaver.engine.levels.birth_death import BirthDeath, Line
from gaver.engine.levels.chain import Chain, NoGeneralTermError, chain_of, is_exponential
from gaver.engine.levels.one_crew import OneCrew
from gaver.engine.levels.rare_failures import RareFailures
from gaver.engine.limits.orders import Limit, finite_moments, first_term, scale_order
from gaver.symbolic.algebra.closed_sums import Positive, in_sympy, written_out
from gaver.symbolic.algebra.hypergeometric import short
from gaver.symbolic.description import Combination, Description, t
from gaver.symbolic.views.given import Given


class GeneralTerms:
    """The results of a system with symbolic counts. If `named`, they name their sequences."""

    def __init__(self, description: Description, given: Given, named: bool = False) -> None:
        self._description, self._given, self._named = description, given, named
        self.chain: Chain = chain_of(description, given)
        j, down = self.chain.level, self.chain.down
        up = Positive(down - j)
        self._rewards = {
            "availability": up,
            "unavailability": 1 - up,
            "failure_frequency": self.chain.rate_at(down - 1) * (up - Positive(down - 1 - j)),
            **self.chain.rewards,
        }

    @cached_property
    def long_run(self) -> BirthDeath | OneCrew:
        """The solution for the long run."""
        require_independent(self.chain)
        if is_exponential(self.chain.repair) or self.chain.has_own_crews:
            return BirthDeath(self.chain)
        return OneCrew.of(self.chain, self.chain.top - 1, self._named)

    @cached_property
    def passage(self) -> BirthDeath | OneCrew | Aging:
        """The solution for the time to the first outage. No repair matters if one failure does."""
        if self.chain.life:
            return Aging(self.chain)
        if is_exponential(self.chain.repair) or self.chain.down == 1:
            return BirthDeath(self.chain)
        if self.chain.down == self.chain.top and self.chain.crews == 1:
            return self.long_run
        return OneCrew.of(self.chain, self.chain.down - 1, self._named)

    def result(self, name: str) -> sp.Expr:
        """A result in its shortest form."""
        return self._for_any_crews(name, self._result(name))

    def argument(self, names: Collection[str]) -> Iterator[Line]:
        """The lines that lead to these results."""
        solutions = [self.passage if name == "mttf" else self.long_run for name in names]
        lines = (line for solution in solutions for line in solution.argument())
        return iter(dict.fromkeys(lines))

    def first_terms(self, name: str, small: Collection[sp.Symbol], count: int) -> sp.Expr:
        """One or two terms of a result's series, if the small symbols make failures rare."""
        chain, time = self.chain, self._given.numbers.get(t, t)
        if chain.life:
            raise NoGeneralTermError("the units age")
        if name == "unreliability" and count == 1 and (time in small or chain.repair is None):
            # Too little time passes, or none is needed, for a repair to matter.
            rates = chain.rates(0, chain.down - 1)
            if set(small) == {time} or self._rate_order(small) > 0:
                return in_sympy(short(rates * time**chain.down / sp.factorial(chain.down)))
        if not chain.repair or self._rate_order(small) + scale_order(chain.repair, small) <= 0:
            raise NoGeneralTermError("failures do not become rare beside the repairs")
        rare = RareFailures(chain, count)

        def terms(name: str) -> list[sp.Expr]:
            if name in self._rewards:
                return rare.mean(self._rewards[name])
            if name == "mttf":
                return rare.mttf()
            if name == "time_to_failure_variance" and count == 1:  # The time becomes exponential.
                return [rare.mttf()[0] ** 2]
            expression, size = self._combination(name), sp.Dummy()
            if any(
                each.has(*small) or each.free_symbols - self._numbers
                for each in expression.atoms(sp.Add)
            ):
                raise NoGeneralTermError(f"{name} is a sum. Ask for each of its terms")
            parts = {x: terms(x.name) for x in expression.free_symbols - self._numbers}
            whole = expression.xreplace({x: a + size * sum(b) for x, (a, *b) in parts.items()})
            return [whole.diff(size, k).subs(size, 0) for k in range(count)]

        return self._for_any_crews(name, sp.Add(*map(short, terms(name))))

    def limit(self, name: str, small: Collection[sp.Symbol]) -> Limit:
        """The leading term, with the moment of the repair that its monotone path needs."""
        chain, term = self.chain, self.first_terms(name, small, 1)
        level = chain.down - int(name in ("mttf", "failure_frequency", "time_to_failure_variance"))
        order = level if chain.crews == 1 else level - chain.crews + 1
        if not chain.bounds.at_most(1, order):
            order = 1 if chain.bounds.at_most(order, 1) else sp.Max(order, 1)
        equipment = self._description.equipment
        lives = lifetimes(equipment) if equipment else set()
        laws = {each.name for each in self._description.parameters if each.kind == "law"} - lives
        conditions = finite_moments(dict.fromkeys(laws, sp.expand(order)))
        return Limit(term, "monotone paths", (*conditions, "the counts stay fixed"))

    def _for_any_crews(self, name: str, value: sp.Expr) -> sp.Expr:
        """Crews beyond the units stay idle. Where the value cannot say so, it has a condition."""
        chain, value = self.chain, in_sympy(value)
        if not chain.few_crews:
            return value
        forms = [sp.Piecewise((value, chain.top >= chain.crews))]
        shared = sp.Tuple(chain.top, chain.down, chain.rate).has(chain.crews)
        if chain.crews.is_Symbol and not shared and name not in self._description.measures:
            forms.append(value.subs(chain.crews, sp.Min(chain.crews, chain.top)))
        return min(forms, key=sp.count_ops)

    def _result(self, name: str) -> sp.Expr:
        if name in self._rewards:
            reward, total = self._rewards[name], self.long_run.total
            whole = total(sp.S.One)
            forms = [total(reward) / whole]
            if name in ("availability", "unavailability") and isinstance(self.long_run, BirthDeath):
                forms.append(1 - short(total(1 - reward) / whole))
            return short(*map(written_out, forms))
        if name == "mttf":
            return short(written_out(self.passage.mttf()))
        if name == "time_to_failure_variance" and not isinstance(self.passage, OneCrew):
            return short(self.passage.variance())
        if name in ("reliability", "unreliability", "point_availability", "point_unavailability"):
            return self._at_time(name)
        expression = self._combination(name)
        parts = expression.free_symbols - self._numbers
        return short(expression.xreplace({x: self._result(x.name) for x in parts}))

    def _at_time(self, name: str) -> sp.Expr:
        chain, time = self.chain, self._given.numbers.get(t, t)
        if "reliability" in name and chain.down == 1:
            chain = replace(chain, repair=None)
        if time is sp.oo or not is_exponential(chain.repair) or (chain.repair and "rel" in name):
            raise NoGeneralTermError(f"{name} rests on a transform whose degree is the count")
        up = (Aging if chain.life else BirthDeath)(chain).up_at(time)
        return 1 - up if name.removeprefix("point_").startswith("un") else up

    @property
    def _numbers(self) -> set[sp.Symbol]:
        return {each.symbol for each in self._description.parameters} | {
            *self._given.symbols.values()
        }

    def _combination(self, name: str) -> sp.Expr:
        """A measure in terms of others."""
        if isinstance(measure := self._description.measures.get(name), Combination):
            return measure.expression.xreplace(self._given.numbers)
        if name == "mean_down_time":
            return sp.Symbol("unavailability") / sp.Symbol("failure_frequency")
        raise NoGeneralTermError(f"{name} is neither the MTTF nor a long-run measure")

    def _rate_order(self, small: Collection[sp.Symbol]) -> sp.Expr:
        chain = self.chain
        rates = [x.term for x in chain.bounds.pieces(chain.rate, chain.level, 0, chain.top - 1)]
        leading, orders = zip(*(first_term(rate, small) for rate in rates), strict=True)
        if len(set(orders)) > 1 or any(
            sp.expand(a - b) for a, b in zip(leading, rates, strict=True)
        ):
            raise NoGeneralTermError("the failure rates do not all shrink in proportion")
        return orders[0]
