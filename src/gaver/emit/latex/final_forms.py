"""Results in their final form, and the fewest definitions that let the others stand alone."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import takewhile

import sympy as sp
from sympy.core.function import AppliedUndef

from gaver.emit.latex.arranging import MOST_OPERATIONS, Forms, is_plain, nesting
from gaver.emit.latex.latex_printer import FieldPrinter, readable
from gaver.engine.results import Results
from gaver.errors import ArgumentError, TooLargeError
from gaver.symbolic.description import s, t
from gaver.symbolic.open_laws import Open
from gaver.symbolic.primitives import Lasts, LastsIn, Race, Run, SubGenerator
from gaver.symbolic.record import Step

# A result that rests on more steps than this has no short form, and trying would take long.
_MOST_STEPS = 200
MOST_NEEDED = 3000
"""No page holds more definitions than this, and finding a leading term of more takes long."""
MOST_DEFINITIONS = 60
"""No reader follows more definitions than this, so more are not worth shortening."""
# A definition this narrow, in letters, is easier to read in place than to look up.
_NARROW, _NARROW_IF_USED_ONCE = 7, 34
_ELIMINATION = {*"acefmnrvwx", "phi", "nu", "ends", "lasts", "settling"}


class Definitions:
    """The steps of a derivation that define something, and ways to write one with few others.

    `certain` has sums of a kernel's row, which are one. Final forms are those at the `counts`.
    """

    def __init__(
        self, derivation: Results, printer: FieldPrinter, certain: Iterable[sp.Expr] = ()
    ) -> None:
        self._derivation = derivation
        self._by_modules = derivation.description.equipment is not None
        self._certain = {total for total in certain if total.is_Add}
        self._kernel = {
            step.symbol: step.expression
            for step in derivation.steps
            if (step.role == "kernel" or step.name.startswith(("tau_", "e_")))
            and not self._by_modules
        }
        self._letter = next((x for x in "czyw" if printer.unused(x) == x), "xi")
        self._lettered = 0
        self.counts: dict[str, int] = {}
        self.forms = Forms(printer)
        self._parameters = {each.symbol for each in derivation.description.parameters}
        self._places = {step.name: place for place, step in enumerate(derivation.steps)}
        self._defining: dict[sp.Basic, list[Step]] = {}
        for step in derivation.steps:
            for symbol in _defined(step):
                self._defining.setdefault(symbol, []).append(step)

    def defines(self, symbol: sp.Basic) -> bool:
        """Whether a step gives a symbol its value."""
        return symbol in self._defining

    def needed(self, steps: Iterable[Step], known: Collection[sp.Basic] = ()) -> list[Step]:
        """The earlier steps that these rest on, in order, but for those that define `known`.

        The search stops once it has more than MOST_NEEDED.
        """
        found: dict[str, Step] = {}
        wanted = list(steps)
        own = {step.name for step in wanted}
        for step in takewhile(lambda _: len(found) <= MOST_NEEDED, wanted):
            stated = step.symbol is None and isinstance(step.expression, sp.Eq)
            unknown = _used(step.expression).difference(known, _defined(step) if stated else ())
            for other in (x for symbol in unknown for x in self._definers(symbol, step)):
                if other.name not in found and other.name not in own:
                    wanted.append(found.setdefault(other.name, other))
        return sorted(found.values(), key=lambda step: self._places[step.name])

    def final(self, step: Step) -> sp.Expr | None:
        """A step in the parameters alone, if that is short. Races and chains are never so."""
        steps = [*self.needed([step]), step]
        if len(steps) > _MOST_STEPS or any(x.expression.has(Race, Run) for x in steps):
            return None
        return self.given(step.name, self.counts)

    def given(self, name: str, values: Mapping[str, object], *symbols: sp.Basic) -> sp.Expr | None:
        """A result at some values, which may have `symbols` of their own, if it is short."""
        return self._short(lambda: self._derivation.specialise(name, **values), symbols)

    def leading(
        self, name: str, small: Collection[str], values: Mapping[str, object], *symbols: sp.Basic
    ) -> sp.Expr | None:
        """A result's leading term as some parameters shrink, if it has a short one."""
        return self._short(
            lambda: self._derivation.leading_term(name, *small, **values), symbols, lines=3
        )

    def whole(self, step: Step, known: Collection[sp.Basic] = ()) -> sp.Expr | None:
        """A step as one expression in the kernel and what is `known`, if it is small."""
        values: dict[sp.Basic, sp.Basic] = {}
        needed = self.needed([step], {*known, *self._kernel})
        for each in (*needed, step) if len(needed) <= _MOST_STEPS else ():
            if not isinstance(each.symbol, sp.Symbol) or each.symbol.is_commutative is False:
                return None
            if not isinstance(each.expression, SubGenerator):
                values[each.symbol] = self._put_in(each.expression, values)
                if sp.count_ops(values[each.symbol]) > MOST_OPERATIONS:
                    return None
        if step.symbol not in values:
            return None
        value = self.forms.best(values[step.symbol])
        # The times in a period's states add up to its length, which may be the shorter way.
        for length, total in self._kernel.items():
            parts = total.args if total.is_Add and length != step.symbol else ()
            if parts and all(part.is_Symbol and value.has(part) for part in parts):
                others = (self.forms.best(value.subs(x, length - total + x)) for x in parts)
                value = min([value, *others], key=self.forms.cost)
        return value

    def inlined(self, step: Step) -> sp.Basic:
        """A step with all that it rests on put in, however long. Only chains keep their names."""
        values: dict[sp.Basic, sp.Basic] = {}
        for each in (*self.needed([step]), step):
            if not isinstance(each.expression, SubGenerator):
                values[each.symbol] = self._put_in(each.expression, values)
        value = values[step.symbol]
        # A period that no exponential move can end lasts as long as its activity.
        if len(step.about) == 1 and (entries := value.atoms(LastsIn)):
            clock, point, chain = entries.pop().args[0].args
            if not any(self._defining[chain][0].expression.args[1]):
                return Lasts(clock, point, 0)
        return self.forms.best(value)

    def folded(
        self, steps: list[Step], known: Collection[sp.Basic] = (), most: int = MOST_DEFINITIONS
    ) -> tuple[list[Step], ...]:
        """The steps, and the definitions that they need once the slight ones are put in place.

        More definitions than the `most` are left as they stand, and use up no letters.
        """
        needed = self.needed(steps, known)
        uses = Counter(x for step in (*needed, *steps) for x in _used(step.expression))
        values: dict[sp.Basic, sp.Basic] = {}
        kept: list[Step] = []
        number = self._lettered
        for step in needed:
            value = self._put_in(step.expression, values)
            renamed = uses[step.symbol] == 1 and any(x.expression == step.symbol for x in steps)
            weighed = len(kept) <= most or value.is_Atom  # Measuring is slow.
            slight = weighed and self._is_slight(step, value, uses[step.symbol])
            if renamed or slight or isinstance(value, Run):
                values[step.symbol] = value
                continue
            if isinstance(step.symbol, sp.Symbol) and self._is_auxiliary(step):
                number += 1
                values[step.symbol] = sp.Dummy(f"{self._letter}_{number}")
                step = step._replace(symbol=values[step.symbol])
            kept.append(step._replace(expression=value))
        if len(kept) <= most:
            self._lettered = number
            kept = [step._replace(expression=self.forms.best(step.expression)) for step in kept]
        own = [step._replace(expression=self._put_in(step.expression, values)) for step in steps]
        tidied = (x._replace(expression=self.forms.best(x.expression)) for x in own)
        return [
            new if old.role != "argument" else old for old, new in zip(own, tidied, strict=True)
        ], kept

    def _definers(self, symbol: sp.Basic, user: Step) -> list[Step]:
        """An equation that a paper states for it tells a reader more than how it is computed."""
        steps = self._defining.get(symbol, ())
        earlier = [x for x in steps if x.over or self._places[x.name] < self._places[user.name]]
        stated = [step for step in earlier if step.symbol is None]
        return [step for step in stated if step.reason == stated[0].reason] or earlier

    def _short(
        self, view: Callable[[], sp.Expr], also: Collection[sp.Basic] = (), lines: float = 1
    ) -> sp.Expr | None:
        try:
            found = view()
        except (ArgumentError, TooLargeError):
            return None
        others = found.free_symbols - self._parameters - {s, *also}
        if others or found.has(Run) or not self.forms.fits(found, 2 * lines):
            return None
        found = self.forms.best(self._in_laws_letters(found), search=False)
        return found if self.forms.fits(found, lines) and nesting(found) < lines else None

    def _in_laws_letters(self, expression: sp.Expr) -> sp.Expr:
        """Integrals of survival functions, with the one letter that each law has here."""
        for law in self._derivation.description.parameters if expression.has(sp.Integral) else ():
            stem, mark, subscript = law.symbol.name.partition("_")
            density, survival = (sp.Function(stem + bar + mark + subscript) for bar in ("", "bar"))
            theirs = Open(law.symbol).function
            derivatives = {
                y: -density(*y.expr.args)
                for y in expression.atoms(sp.Derivative)
                if y.expr.func == theirs
            }
            expression = expression.xreplace(derivatives).replace(theirs, survival)

        def in_time(integral: sp.Integral) -> sp.Expr:
            sign, integrand = integral.function.as_coeff_Mul()
            plain = sp.Integral(integrand, *integral.limits)
            return sign * (plain if plain.has(t) else plain.xreplace({plain.variables[0]: t}))

        return expression.xreplace({each: in_time(each) for each in expression.atoms(sp.Integral)})

    def _put_in(self, expression: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
        def rebuilt(node: sp.Basic) -> sp.Basic:
            if not (node.is_Add or node.is_Mul or node.is_Pow) or node.is_commutative is False:
                return node.xreplace(values)
            node = node.func(*map(rebuilt, node.args))
            return sp.S.One if node in self._certain else node

        return rebuilt(expression)

    def _is_auxiliary(self, step: Step) -> bool:
        """Whether a step serves only the elimination, so that a reader needs only a letter."""
        if (
            self._by_modules
        ):  # An article does not list the modules' states, which label their steps.
            return True
        return step.role == "working" and step.name.partition("_")[0] in _ELIMINATION

    def _is_slight(self, step: Step, value: sp.Basic, uses: int) -> bool:
        if not (isinstance(step.symbol, sp.Symbol) and is_plain(value)) or step.role == "argument":
            return False
        if value.is_Atom or not self.forms.fits(value):
            return bool(value.is_Atom)
        if step.symbol in self._kernel:
            return self._is_auxiliary(step) and self.forms.width(value) <= _NARROW
        divides = any(x.exp.is_negative and x.base.is_Add for x in readable(value).atoms(sp.Pow))
        return not divides and self.forms.width(value) <= (
            _NARROW if uses > 1 else _NARROW_IF_USED_ONCE
        )


def _defined(step: Step) -> list[sp.Basic]:
    if isinstance(step.symbol, sp.Tuple):
        return list(step.symbol)
    if step.symbol is not None:
        return [getattr(step.symbol, "base", step.symbol)]
    if step.role != "argument" or not isinstance(step.expression, sp.Eq):
        return []
    left = step.expression.lhs
    return [left] if left.is_Symbol else [call.func for call in left.atoms(AppliedUndef)]


def _used(expression: sp.Basic) -> set[sp.Basic]:
    bases = expression.atoms(sp.IndexedBase)
    functions = {call.func for call in expression.atoms(AppliedUndef)}
    return {*(expression.atoms(sp.Symbol) - {base.label for base in bases}), *bases, *functions}
