"""A strict printer from SymPy to NumPy. It simplifies nothing, and rejects unknown nodes."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy as sp

from gaver.emit.python.python_text import Names, literal, sequence
from gaver.symbolic.description import Description
from gaver.symbolic.record import Span

LOOSE, SUM, PRODUCT, POWER, ATOM = range(5)
_CALLS = {
    "Abs": "np.abs",
    "ComplexRoot": "np.emath.sqrt",
    "Convolved": "rt.convolved",
    "Kronecker": "rt.kronecker",
    "MatrixForm": "rt.matrices",
    "SolvedIntegrals": "rt.solve_integral_equation",
    "GammaP": "rt.gamma_p",
    "Max": "np.maximum",
    "Min": "np.minimum",
    "Race": "rt.Race",
    "Resolvent": "rt.Resolvent",
    "Sojourn": "rt.sojourn",
    "LevelRange": "rt.levels",
    "floor": "np.floor",
    "exp": "np.exp",
}

Printed = tuple[str, int]


class NumPyPrinter:
    """Prints expressions. `runtime` comes before the name of each of gaver's own routines."""

    longest_chain: float = 200  # Python's compiler recurses once for each operator.

    def __init__(
        self, description: Description, runtime: str = "rt.", reserved: Iterable[str] = ()
    ) -> None:
        self.names = Names(reserved)
        self.runtime = runtime
        self._span: Span | None = None
        self._methods: dict[type, Callable[[Any], Printed]] = {}
        self._parameters = {parameter.symbol for parameter in description.parameters}
        for parameter in description.parameters:
            wanted = parameter.name if parameter.kind == "law" else parameter.symbol.name
            self.names.of(parameter.symbol, wanted)

    def code(self, expression: sp.Basic | int, along: Span | None = None) -> str:
        """The source of an expression. Terms indexed `along` a span become slices."""
        outer, self._span = self._span, along or self._span
        text = self._print(sp.S(expression) if isinstance(expression, int) else expression)[0]
        self._span = outer
        return text

    def loop(self, span: Span) -> str:
        """The head of a loop over a span, as in `j in range(1, K)`."""
        limits = [span.first, span.last + span.direction]
        if span.direction != 1:
            limits.append(span.direction)
        elif span.first == 0:
            del limits[0]
        return f"{self.code(span.variable)} in range({', '.join(map(self.code, limits))})"

    def counts(self, law: str, point: str, rate: str, last: str) -> str:
        """The source of a law's primitives by the number of events, from that of the arguments."""
        return f"{law}.counts({point}, {rate}, {last})"

    def _print(self, node: sp.Basic) -> Printed:
        kind = type(node)
        if kind not in self._methods:
            methods = (getattr(self, f"_{base.__name__}", None) for base in kind.__mro__)
            self._methods[kind] = next(filter(None, methods), self._call)
        return self._methods[kind](node)

    def _within(self, node: sp.Basic, precedence: int) -> str:
        text, own = self._print(node)
        return text if own >= precedence else f"({text})"

    def _apply(self, function: str, *arguments: sp.Basic) -> Printed:
        if function.startswith("rt."):  # No symbol is named rt.
            function = self.runtime + function.removeprefix("rt.")
        return f"{function}({', '.join(map(self.code, arguments))})", ATOM

    def _call(self, node: sp.Basic) -> Printed:
        if type(node).__name__ not in _CALLS:
            raise TypeError(f"no NumPy form for {type(node).__name__} in {node}")
        return self._apply(_CALLS[type(node).__name__], *node.args)

    def _Symbol(self, node: sp.Symbol) -> Printed:
        return self.names.of(node, node.name), ATOM

    def _IndexedBase(self, node: sp.IndexedBase) -> Printed:
        return self._Symbol(node)

    def _Tuple(self, node: sp.Tuple) -> Printed:
        return sequence([self.code(item) for item in node]), ATOM

    def _Str(self, node: sp.Basic) -> Printed:
        return literal(node.name), ATOM

    def _Rational(self, node: sp.Rational) -> Printed:
        if node.q == 1 and abs(node.p) < 10**6:
            text = str(node.p)
        else:
            text = repr(node.p / node.q)
            if len(text) > 12 and abs(node.p) < 10**6 and node.q < 10**6:
                return f"{node.p} / {node.q}", PRODUCT if node.p > 0 else SUM
        return text, ATOM if node.p >= 0 else SUM

    def _Infinity(self, node: sp.Basic) -> Printed:
        return "np.inf", ATOM

    def _Pi(self, node: sp.Basic) -> Printed:
        return "np.pi", ATOM

    def _Exp1(self, node: sp.Basic) -> Printed:
        return "np.e", ATOM

    def _Add(self, node: sp.Add) -> Printed:
        if len(node.args) == 2 and node.args[0].is_Rational:
            constant, (factor, rest) = node.args[0], node.args[1].as_coeff_Mul()
            if factor == -constant and isinstance(rest, sp.exp):
                return self._print(factor * _expm1(rest.args[0]))
        terms = [self._within(term, SUM) for term in node.args]
        if len(terms) > self.longest_chain:
            return f"sum({sequence(terms)})", ATOM
        terms.sort(key=lambda term: term[0] == "-")
        if node.args[0].is_Integer and len(terms) > 1 and terms[0].isdigit() and terms[1][0] != "-":
            terms.insert(sum(term[0] != "-" for term in terms) - 1, terms.pop(0))
        text = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms[1:])
        return terms[0] + text, SUM

    def _Mul(self, node: sp.Mul) -> Printed:
        if node.is_commutative is False:
            return self._matrix_product(node)
        sign, numerator, denominator = "", [], []
        for factor in sorted(node.args, key=self._place):
            if factor.is_Symbol:
                numerator.append(self._Symbol(factor)[0])
            elif factor.is_Rational:
                sign = "-" if (factor.p < 0) != bool(sign) else ""
                if factor.q < 10 and abs(factor.p) == 1:
                    denominator += [str(factor.q)] * (factor.q > 1)
                else:
                    numerator.append(self._within(abs(factor), PRODUCT))
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp.p < 0:
                divisor = (
                    factor.base if factor.exp is sp.S.NegativeOne else factor.base**-factor.exp
                )
                denominator.append(self._within(divisor, POWER))
            else:
                numerator.append(self._within(factor, PRODUCT))
        text = " * ".join(numerator) or "1"
        if denominator:
            text += (
                f" / {denominator[0]}"
                if len(denominator) == 1
                else f" / ({' * '.join(denominator)})"
            )
        return sign + text, SUM if sign else PRODUCT

    def _place(self, factor: sp.Basic) -> int:
        """Numbers lead a product, and then parameters."""
        return (
            0
            if factor.is_Number
            else 1
            if (factor.base if factor.is_Pow else factor) in self._parameters
            else 2
        )

    def _matrix_product(self, node: sp.Mul) -> Printed:
        numbers, matrices = node.args_cnc()
        product = " @ ".join(self._within(matrix, POWER) for matrix in matrices)
        if numbers == [-1]:
            return f"-{product}", SUM
        return (
            f"{self.runtime}scaled({self.code(sp.Mul(*numbers))}, {product})"
            if numbers
            else product,
            PRODUCT,
        )

    def _Entry(self, node: sp.Basic) -> Printed:
        return f"{self._within(node.args[0], ATOM)}[..., 0, 0]", ATOM

    def _Pow(self, node: sp.Pow) -> Printed:
        if node.exp == -1 and node.is_commutative is False:
            return self._apply("np.linalg.inv", node.base)
        if node.exp == -1:
            return f"1 / {self._within(node.base, POWER)}", PRODUCT
        if node.exp == sp.S.Half:
            return self._apply("np.sqrt", node.base)
        base, exponent = (self._within(part, ATOM) for part in node.args)
        base += ".0" * base.isdigit()  # Powers of integers overflow.
        return f"{base}**{exponent}" if node.exp.is_Atom else f"{base} ** {exponent}", POWER

    def _expm1(self, node: sp.Basic) -> Printed:
        return self._apply("np.expm1", *node.args)

    def _log(self, node: sp.log) -> Printed:
        constant, rest = node.args[0].as_coeff_Add()
        return self._apply("np.log1p", rest) if constant == 1 else self._apply("np.log", *node.args)

    def _LambertW(self, node: sp.LambertW) -> Printed:
        logarithm = sp.Add(*(sp.log(factor) for factor in sp.Mul.make_args(node.args[0])))
        logarithm = logarithm.replace(sp.log, lambda x: x.exp if x.func is sp.exp else sp.log(x))
        return self._apply("rt.lambert_w_of_exp", logarithm, *node.args[1:])

    def _Relational(self, node: sp.Rel) -> Printed:
        return f"{self.code(node.lhs)} {node.rel_op} {self.code(node.rhs)}", LOOSE

    def _Piecewise(self, node: sp.Piecewise) -> Printed:
        # Both branches are evaluated; the runtime silences, and np.where drops, the unused one.
        (then, condition), *rest = node.args
        otherwise = sp.Piecewise(*rest, evaluate=False) if rest[1:] else rest[0][0]
        return self._apply("np.where", condition, then, otherwise)

    def _Ends(self, node: sp.Basic) -> Printed:
        return self._apply(
            f"{self.code(node.args[0])}.{type(node).__name__.lower()}", *node.args[1:]
        )

    _Lasts = _Ends

    def _SubGenerator(self, node: sp.Basic) -> Printed:
        moves, exits = node.args
        return f"({len(exits)}, {self.code(moves)}, {self.code(exits)})", ATOM

    def _Run(self, node: sp.Basic) -> Printed:
        clock, s, chain = map(self.code, node.args)
        return f"{clock}.run({s}, *{chain})", ATOM

    def _EndsIn(self, node: sp.Basic) -> Printed:
        field = type(node).__name__.removesuffix("In").lower()
        return f"{self.code(node.args[0])}.{field}[{node.args[1].p}, {node.args[2].p}]", ATOM

    _LastsIn = _EndsIn

    def _Indexed(self, node: sp.Indexed) -> Printed:
        # A doubly indexed sequence is updated in place, so only its last index is kept.
        name, index = self.code(node.base), node.indices[-1]
        if self._span is None or not index.has(self._span.variable):
            return f"{name}[{self.code(index)}]", ATOM
        first, last = (index.subs(self._span.variable, end) for end in self._span[1:3])
        slope = index.diff(self._span.variable)
        if slope not in (1, -1):
            raise TypeError(f"no slice for {node}")
        low, high = (first, last) if slope == 1 else (last, first)
        ends = [self.code(low) if low else "", self.code(high + 1)]
        text = f"{name}[{(' : ' if ' ' in ''.join(ends) else ':').join(ends).strip()}]"
        return text if slope == 1 else f"{text}[::-1]", ATOM

    def _Sum(self, node: sp.Sum) -> Printed:
        span = Span(*node.limits[0])
        factors = sp.Mul.make_args(node.function)
        if not node.function.has(sp.Indexed):
            term, first, last = map(self.code, (node.function, span.first, span.last))
            function = f"lambda {self.code(span.variable)}: {term}"
            return f"{self.runtime}sum_over({function}, {first}, {last})", ATOM
        if len(factors) == 2 and all(factor.has(span.variable) for factor in factors):
            return (
                f"{self.runtime}dot({', '.join(self.code(factor, span) for factor in factors)})",
                ATOM,
            )
        return f"np.sum({self.code(node.function, span)}, axis=0)", ATOM


_expm1 = sp.Function("expm1")
