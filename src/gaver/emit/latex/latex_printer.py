"""SymPy to LaTeX, in the notation of the field."""

import itertools
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import sympy as sp

from gaver.emit.latex import latex_text
from gaver.emit.latex.arithmetic_printer import ArithmeticPrinter
from gaver.engine.sheet import labels
from gaver.symbolic.description import t
from gaver.symbolic.matrices import LevelRange
from gaver.symbolic.notation import Asymptotic
from gaver.symbolic.primitives import Lasts, Race, Run
from gaver.symbolic.record import Record
from gaver.symbolic.views.classical import Moment, Transform, classical

_RELATIONS = {sp.Eq: "=", sp.Ne: r"\ne", Asymptotic: r"\sim"}
_LARGEST_MATRIX = 9


class _Survives(sp.Function):
    """_Survives(race, x): the transform at x of the chance that no activity has ended."""


def readable(expression: sp.Basic) -> sp.Basic:
    """The expression in transforms and moments. A race's stay the integrals that they are."""
    races = {
        node: _Survives(node.args[0], sp.Add(*node.args[1:]))
        for node in expression.atoms(Lasts)
        if isinstance(node.args[0], Race) and len(node.args) == 3
    }
    expression = classical(expression.xreplace(races))
    # A total rate such as cλ + (1 - c)λ is written as λ.
    points = {
        node: Transform(node.args[0], sp.expand(node.args[1]), node.args[2])
        for node in expression.atoms(Transform)
        if sp.count_ops(sp.expand(node.args[1])) < sp.count_ops(node.args[1])
    }
    return expression.xreplace(points)


class FieldPrinter(ArithmeticPrinter):
    """Typesets a derivation's expressions, with each symbol as its step or parameter names it.

    A law has one letter: g(t) is its density, a bar marks its survival function, and a star its
    transform. `names` gives some symbols other letters.
    """

    def __init__(self, derivation: Record, names: Mapping[sp.Basic, str] | None = None) -> None:
        parameters = derivation.description.parameters
        super().__init__(parameters)
        self.labels = labels(derivation.description.states)
        self._names.update(names or {})
        # Parameters that would look alike, as lam and λ or mu1 and mu_1, are spelt out.
        uses = Counter(map(self._print, self._parameters))
        for symbol in self._parameters - self._names.keys():
            if uses[self._print(symbol)] > 1:
                self._names[symbol] = latex_text.word(symbol.name)
        self._taken = set(map(self._print, self._parameters))
        free = (x for x in "ijklmnabdehv" if x not in self._taken)
        self.indices = dict(zip("ijkl", itertools.chain(free, "ijkl"), strict=False))
        for step in derivation.steps:
            if step.latex and step.symbol is not None:
                self._names[getattr(step.symbol, "base", step.symbol)] = self.apart(step.latex)

    def apart(self, latex: str) -> str:
        """A symbol, in another face if a parameter or a state looks the same."""
        if latex not in self._taken and latex not in self.labels.values():
            return latex
        return rf"\{'mathcal' if len(latex) == 1 and latex.isupper() else 'tilde'}{{{latex}}}"

    def named(self, latex: str, **assumptions: bool) -> sp.Symbol:
        """A new symbol that is typeset so."""
        self._names[symbol := sp.Dummy(**assumptions)] = latex
        return symbol

    def unused(self, letter: str) -> str:
        """A letter to take subscripts, with a hat if a parameter has it, as the engine does."""
        taken = any(name.partition("_")[0] == letter for name in self._taken)
        return rf"\hat{{{letter}}}" if taken else letter

    def relation(self, node: sp.Basic) -> str:
        """The sign between a statement's two sides; nothing for what is no statement."""
        return _RELATIONS.get(type(node), "")

    def subscript(self, states: Sequence[sp.Basic]) -> tuple[str, str]:
        """Some states as a subscript. Ranges of levels have an index, whose span comes second."""
        if not isinstance(states[0], LevelRange):
            parts = [self.labels.get(state.name, state.name) for state in states]
            return ("" if all(len(part) == 1 for part in parts) else ",").join(parts), ""
        j, (first, last) = sp.Symbol("j", integer=True), states[0].args
        parts = [self._print(j + state.args[0] - first) for state in states]
        return ",".join(parts), rf"{self._print(first)} \le j \le {self._print(last)}"

    def _print(self, node: Any, **options: Any) -> Any:
        # These two can typeset themselves, but only for a single law.
        if isinstance(node, Transform | Moment) and not node.args[0].is_Symbol:
            return self._of_race(node, **options)
        return super()._print(node, **options)

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if symbol in self._names:
            return self._names[symbol]
        return latex_text.name(symbol.name, bold=symbol.is_commutative is False)

    _print_Dummy = _print_MatrixSymbol = _print_IndexedBase = _print_Symbol

    def _print_Indexed(self, term: sp.Indexed) -> str:
        return f"{self._print(term.base)}_{{{','.join(map(self._print, term.indices))}}}"

    def _of_race(self, node: sp.Basic, exp: str | None = None) -> str:
        clock, order = node.args[0], node.args[-1]
        if isinstance(node, Moment):
            power = f"^{{{order}}}" * (order != 1)
            return self._raised(rf"\mathrm{{E}}[{self._print(clock)}{power}]", exp)
        weight = (-t) ** order * sp.exp(-node.args[1] * t)
        if isinstance(clock, Race):
            return self._race_integral(weight, clock.args[1:], int(clock.args[0]), exp)
        marks = r"\prime" * order
        return self._raised(
            f"{{{self._print(clock)}}}^{{*{marks}}}({self._print(node.args[1])})", exp
        )

    def _print__Survives(self, node: sp.Basic, exp: str | None = None) -> str:
        return self._race_integral(sp.exp(-node.args[1] * t), node.args[0].args[1:], None, exp)

    def _race_integral(
        self, weight: sp.Expr, laws: Sequence[sp.Basic], winner: int | None, exp: str | None
    ) -> str:
        letters = [
            x if k == winner else rf"\bar{{{x}}}" for k, x in enumerate(map(self._print, laws))
        ]
        factors = [self._joined([weight], bare=False)] * (weight != 1) + [
            f"{x}(t)" for x in letters
        ]
        return self._raised(rf"\int_0^\infty {' '.join(factors)} \, dt", exp)

    def _print_Asymptotic(self, node: sp.Basic) -> str:
        return r" \sim ".join(map(self._print, node.args))

    def generator(self, chain: sp.Basic, room: float, width: Callable[[str], float]) -> str:
        """A sub-generator as a matrix, if it is small enough."""
        moves, exits = chain.args
        if len(exits) > _LARGEST_MATRIX:
            return ""
        square = -sp.diag(*exits)
        for source, target, rate in moves:
            square[source, target] += rate
            square[source, source] -= rate
        cells = [
            [min(map(self._print, (sp.factor(x), x)), key=width) for x in row]
            for row in square.tolist()
        ]
        if sum(max(map(width, column)) + 2 for column in zip(*cells, strict=True)) > room:
            return ""
        rows = r" \\ ".join(" & ".join(row) for row in cells)
        return rf"\begin{{pmatrix}} {rows} \end{{pmatrix}}"

    def _print_Race(self, race: sp.Basic) -> str:
        winner, *laws = race.args
        rivals = ", ".join(self._print(law) for place, law in enumerate(laws) if place != winner)
        return rf"({self._print(laws[winner])} \text{{ before }} {rivals})"

    def _print_SubGenerator(self, chain: sp.Basic) -> str:
        return r",\; ".join(f"{x} {self._print(rate)}" for x, rate in self.chain_entries(chain))

    def chain_entries(self, chain: sp.Basic) -> list[tuple[str, sp.Expr]]:
        """A sub-generator as a list of its moves, which stays readable where a matrix would not."""
        moves, exits = chain.args
        entries = [*moves, *((i, r"\text{out}", rate) for i, rate in enumerate(exits) if rate != 0)]
        listed = [(rf"({i} \to {j}) \text{{ at }}", rate) for i, j, rate in entries]
        return listed or [(r"\text{all at rate }", sp.S.Zero)]

    def _print_Run(self, run: sp.Basic) -> str:
        return rf"\left[{self._at_matrix(run, False)},\; {self._at_matrix(run, True)}\right]"

    def _at_matrix(self, run: sp.Basic, lasts: bool) -> str:
        law, point, chain = map(self._print, run.args)
        argument = rf"({point} I - {chain})" if run.args[1] != 0 else f"(-{chain})"
        if not lasts:
            return f"{{{law}}}^*{argument}"
        if isinstance(run.args[0], Race):
            return rf"\overline{{{self._print(sp.Min(*run.args[0].args[1:]))}}}^*{argument}"
        return rf"\bar{{{law}}}^*{argument}"

    def _print_EndsIn(self, entry: sp.Basic, exp: str | None = None) -> str:
        (run, i, j), lasts = entry.args, type(entry).__name__ == "LastsIn"
        if isinstance(run, Run):
            return self._raised(f"[{self._at_matrix(run, lasts)}]_{{{i},{j}}}", exp)
        return self._raised(rf"\left[{self._print(run)}\right]^{{({1 + lasts})}}_{{{i},{j}}}", exp)

    _print_LastsIn = _print_EndsIn

    def _print_Counted(self, node: Any) -> str:
        law, point, rate, count = node.args
        n, x = sp.Symbol("n") if node.field.endswith("beyond") else count, sp.Symbol("x")
        letter = (
            self._print(law) if node.field.startswith("ends") else rf"\bar{{{self._print(law)}}}"
        )
        decay, mean = self._print(sp.exp(-(point + rate) * x)), self._print(rate * x)
        over = rf"\sum_{{n > {self._print(count)}}} " * (n != count)
        return (
            rf"{over}\int_0^\infty {decay} \frac{{({mean})^{{{n}}}}}{{{n}!}} \, {letter}(x) \, dx"
        )

    _print_EndsAt = _print_EndsBeyond = _print_LastsAt = _print_LastsBeyond = _print_Counted

    def _print_UpToScale(self, node: sp.Basic) -> str:
        return (
            rf"\frac{{1}}{{{self._print(node.args[1])}}} \left({self._print(node.args[0])}\right)"
        )

    def _print_GammaP(self, node: sp.Basic, exp: str | None = None) -> str:
        return self._raised(rf"P\left({', '.join(map(self._print, node.args))}\right)", exp)

    def _print_expm1(self, node: sp.Basic, exp: str | None = None) -> str:
        return rf"\left(e^{{{self._exponent(node.args[0])}}} - 1\right)" + (
            f"^{exp}" if exp else ""
        )

    def _print_AtZero(self, node: sp.Basic) -> str:
        return rf"\left. {self._print(node.args[0])} \right|_{{s = 0}}"

    def _print_ComplexRoot(self, node: sp.Basic) -> str:
        return rf"\sqrt{{{self._print(node.args[0])}}}"

    def _print_Convolved(self, node: sp.Basic) -> str:
        x, *rates = map(self._print, node.args)
        return rf"\left[{', '.join(rates)}\right]({x})"

    def _print_Kronecker(self, node: sp.Basic) -> str:
        return r" \otimes ".join(map(self._print, node.args))

    def _print_Sojourn(self, node: sp.Basic) -> str:
        return rf"\left({self._print(sp.expand_mul(-node.args[0]))}\right)^{{-1}}"

    def _print_Resolvent(self, node: sp.Basic) -> str:
        entries, blocks = map(self._print, node.args[:2])
        return rf"{entries}_i \left(s \mathbf{{I}} - {blocks}\right)^{{-1}} \mathbf{{e}}_j"

    def _print_Entry(self, node: sp.Basic) -> str:
        return str(self._print(node.args[0]))

    def _print_SolvedIntegrals(self, node: sp.Basic) -> str:
        x, (_, _, decay, *parts) = sp.Symbol("x"), node.args
        kernels = [weight * sp.exp(-rate * x) for weight, rate in (parts[:2], parts[2:])]
        return (
            rf"\operatorname{{solve}}\left({', '.join(map(self._print, [decay, *kernels]))}\right)"
        )

    def _print_Convolution(self, node: sp.Basic) -> str:
        return r" \ast ".join(rf"\left[{self._print(part)}\right]" for part in node.args)

    def _print_Bromwich(self, node: sp.Basic) -> str:
        integrand, variable = map(self._print, node.args)
        line = r"\int_{-\mathrm{i} \infty}^{\mathrm{i} \infty}"
        return rf"\frac{{1}}{{2 \pi \mathrm{{i}}}} {line} {integrand} \, d{variable}"

    def _print_OverStates(self, node: sp.Basic) -> str:
        return rf"\sum_{self.indices['j']} {self._print(node.args[0])}"

    def _print_Residue(self, node: sp.Basic) -> str:
        return rf"\operatorname{{Res}}_{{{' = '.join(map(self._print, node.args))}}}"

    def _print_Coefficient(self, node: sp.Basic, exp: str | None = None) -> str:
        series, z, power = node.args
        numerator, denominator = sp.fraction(series, exact=True)
        if numerator.could_extract_minus_sign():
            series = sp.Mul(-numerator, 1 / -denominator)
        tail = rf"\frac{{d{z}}}{{{self._print(z ** (power + 1))}}}"
        integral = rf"\frac{{1}}{{2 \pi \mathrm{{i}}}} \oint {self._print(series)} {tail}"
        return rf"\left({integral}\right)^{{{exp}}}" if exp else integral

    def _print_Function(self, call: sp.Function, exp: str | None = None) -> str:
        if not isinstance(call, sp.core.function.AppliedUndef):
            return str(super()._print_Function(call, exp))
        name = latex_text.name(call.func.__name__)
        if len(call.args) == 2 and call.args[0].is_integer and "_" not in name:
            return self._raised("{}_{{{}}}({})".format(name, *map(self._print, call.args)), exp)
        if "^" in name and "\\" not in name:
            name = name.replace("_", "_{") + "}" * name.count("_")
        return self._raised(f"{name}({', '.join(map(self._print, call.args))})", exp)
