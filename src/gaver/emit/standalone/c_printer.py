"""From SymPy to C: expressions, and the statements of a lowered routine."""

import math
from collections.abc import Iterator, Mapping

import sympy as sp

from gaver.emit.lowering import Lowered, defined
from gaver.emit.python.numpy_printer import ATOM, LOOSE, PRODUCT, SUM, NumPyPrinter, Printed
from gaver.emit.python.routines import READABLE_STEPS
from gaver.emit.standalone.c_text import CNames, comment
from gaver.emit.standalone.phase_table import Evolved
from gaver.emit.standalone.underflow import Floored
from gaver.symbolic.description import Description
from gaver.symbolic.primitives import ComplexRoot, Convolved, Race, Run, SubGenerator
from gaver.symbolic.record import Span, Step
from gaver.symbolic.sequences import Counted, UpToScale

_FUNCTIONS = {
    "Max": "fmax",
    "Min": "fmin",
    "gamma": "tgamma",
    "loggamma": "lgamma",
    **{name: name for name in ("exp", "erfc", "floor")},
}
_COMPLEX_FUNCTIONS = {"fabs": "cabs", "exp": "cexp", "pow": "cpow"}
_COUNTS = ("ends", "ends_beyond", "lasts", "lasts_beyond")


class CPrinter(NumPyPrinter):
    """`places` has the source of symbols that are no local variables, and `kinds` each law's kind.

    A sum needs a loop. It waits in `before`, which goes ahead of the statement that uses it.
    """

    longest_chain = math.inf

    def __init__(
        self, places: Mapping[sp.Basic, str], kinds: Mapping[sp.Basic, str], *reserved: str
    ) -> None:
        super().__init__(Description("", (), ""))
        self.names = CNames("given", *reserved)
        self.before: list[str] = []
        self._places, self._kinds = places, kinds
        self._sizes: dict[sp.Basic, int] = {}
        self._complex: set[sp.Basic] = set()
        self._long: set[sp.Basic] = set()
        self._sums = 0
        self._counts: dict[str, str] = {}

    def statements(self, lowered: Lowered) -> Iterator[str]:
        """The declarations and loops that carry out a routine's steps."""
        declared, reason = set[sp.Basic](), ""
        for span, steps in lowered.loops():
            indent = "    " if span else ""
            if span:
                yield from self._arrays(steps, declared)
                yield f"{self._for(span)} {{"
            for step in steps:
                if step.comment not in (reason, "") and len(lowered.steps) <= READABLE_STEPS:
                    yield indent + comment(reason := step.comment, indent + "    ").replace(
                        "\n    ", "\n"
                    )
                yield from self._arrays([step], declared)
                yield from (indent + line for line in self._step(step))
            if span:
                yield "}"

    def line(self, statement: str) -> list[str]:
        """A statement, after the loops that it needs."""
        lines, self.before = [*self.before, statement], []
        return lines

    def numbers(self, items: list[sp.Expr]) -> str:
        """An array."""
        return f"(double[]){{{', '.join(map(self.code, items))}}}"

    def chain(self, moves: list[tuple[int, int, sp.Expr]], exits: list[sp.Expr]) -> str:
        """The members of a `gaver_chain`."""
        listed = ", ".join(f"{{{i}, {j}, {self.code(rate)}}}" for i, j, rate in moves)
        array = f"(gaver_move[]){{{listed}}}" if moves else "0"
        return f"{{{len(exits)}, {self.numbers(exits)}, {len(moves)}, {array}}}"

    def _for(self, span: Span) -> str:
        index, first, last = map(self.code, span[:3])
        test, step = ("<=", "++") if span.direction == 1 else (">=", "--")
        return f"for (int {index} = {first}; {index} {test} {last}; {index}{step})"

    def _arrays(self, steps: list[Step], declared: set[sp.Basic]) -> Iterator[str]:
        for step in steps:
            base = defined(step)
            if isinstance(base, sp.IndexedBase) and base not in declared:
                declared.add(base)
                if not isinstance(step.expression, Counted):
                    name, length = self.code(base), self.code(base.shape[-1])
                    yield from (f"double {name}[{length}];", f"gaver_clear({length}, {name});")

    def _step(self, step: Step) -> list[str]:
        code, symbol, value = self.code, step.symbol, step.expression
        if symbol is None or isinstance(symbol, sp.Tuple) or value.is_commutative is False:
            raise TypeError(f"no C form for {step.name}")
        if isinstance(value, SubGenerator):
            self._sizes[symbol] = len(value.args[1])
            return [f"const gaver_chain {code(symbol)} = {self.chain(*value.args)};"]
        if isinstance(value, Run):
            clock, s, chain = value.args
            kind, time = self._clock(clock, s)
            size = self._sizes[symbol] = self._sizes[chain]
            call = f"gaver_run_{kind}({time}, {code(chain)}, {code(symbol)});"
            return [f"double {code(symbol)}[2 * {size} * {size}];", call]
        if isinstance(value, Evolved):
            (chain, time), name = value.args, code(symbol)
            size = self._sizes[symbol] = self._sizes[chain]
            limited = f"gaver_finite_time({code(chain)}, {code(time)})"
            call = f"gaver_evolve(&{code(chain)}, {limited}, {name});"
            return [f"double {name}[2 * {size} * {size}];", call]
        if isinstance(value, Counted):
            return self._counted(step)
        if isinstance(value, UpToScale):
            parts = map(code, (symbol.base, *symbol.indices, *value.args))
            return self.line(f"gaver_extend({', '.join(parts)});")
        if not isinstance(symbol, sp.Indexed):
            self._complex.update([symbol] * self._is_complex(value))
            kind = "double complex" if symbol in self._complex else "double"
            if value.has(Floored) or not self._long.isdisjoint(value.free_symbols):
                self._long.add(symbol)
                kind = "long double"
            return self.line(f"const {kind} {code(symbol)} = {code(value)};")
        lines = self.line(f"{code(symbol)} = {code(value)};")
        if symbol.rank == 1 or not step.over:
            return lines
        return [f"{self._for(step.over[-1])} {{", *(f"    {line}" for line in lines), "}"]

    def _counted(self, step: Step) -> list[str]:
        clock, s, rate, _ = step.expression.args
        last, lines = step.over[0].last, []
        call = f"{self._clock(clock, s)[1]}, {self.code(rate)}, {self.code(last)}"
        if call not in self._counts:
            name = self._counts[call] = self.names.of(call, "counts")
            lines = [
                f"double {name}[{self.code(4 * (last + 1))}];",
                f"gaver_count({call}, {name});",
            ]
        row = self.code(_COUNTS.index(step.expression.field) * (last + 1))
        return [*lines, f"const double *{self.code(defined(step))} = &{self._counts[call]}[{row}];"]

    def _clock(self, clock: sp.Basic, s: sp.Expr) -> tuple[str, str]:
        if s != 0:
            raise TypeError("no C form for a transform")
        if isinstance(clock, Race):
            winner, *laws = map(self.code, clock.args)
            times = f"(gaver_time[]){{{', '.join(laws)}}}"
            return "race", f"(gaver_race){{{winner}, {len(laws)}, {times}}}"
        if (kind := self._kinds.get(clock, "time")) == "time":
            return "race", f"(gaver_race){{0, 1, &{self.code(clock)}}}"
        return kind, self.code(clock)

    def _Ends(self, node: sp.Basic) -> Printed:
        kind, time = self._clock(*node.args[:2])
        rates, lasts = ", ".join(map(self.code, node.args[2:])), type(node).__name__.upper()
        return f"gaver_of_{kind}({time}, GAVER_{lasts}, GAVER_LIST({rates}))", ATOM

    _Lasts = _Ends

    def _EndsIn(self, node: sp.Basic) -> Printed:
        run, start, state = node.args
        size = self._sizes[run]
        row = f"({size} + {start})" if type(node).__name__ == "LastsIn" else start
        return f"{self.code(run)}[{row} * {size} + {state}]", ATOM

    _LastsIn = _EndsIn

    def _Symbol(self, node: sp.Symbol) -> Printed:
        return self._places.get(node) or self.names.of(node, node.name), ATOM

    def _Indexed(self, node: sp.Indexed) -> Printed:
        return f"{self.code(node.base)}[{self.code(node.indices[-1])}]", ATOM

    def _Rational(self, node: sp.Rational) -> Printed:
        text, precedence = super()._Rational(node)
        return text.replace(" / ", ".0 / "), precedence

    def _Mul(self, node: sp.Mul) -> Printed:
        if node.is_commutative is False:
            raise TypeError(f"no C form for {node}")
        text, precedence = super()._Mul(node)
        # C would divide whole numbers as such.
        if all(each.is_integer for each in node.free_symbols) and " / " in text:
            return f"{'-' * (text[0] == '-')}1.0 * {text.removeprefix('-')}", precedence
        return text, precedence

    def _Infinity(self, node: sp.Basic) -> Printed:
        return "INFINITY", ATOM

    def _Pi(self, node: sp.Basic) -> Printed:
        return "acos(-1)", ATOM

    def _Exp1(self, node: sp.Basic) -> Printed:
        return "exp(1)", ATOM

    def _Pow(self, node: sp.Pow) -> Printed:
        if node.is_commutative is False:
            raise TypeError(f"no C form for {node}")
        if node.exp == -1:
            return f"1.0 / {self._within(node.base, ATOM)}", PRODUCT
        if node.exp == sp.S.Half:
            return self._apply("sqrt", node.base)
        return self._apply("pow", *node.args)

    def _Piecewise(self, node: sp.Piecewise) -> Printed:
        choices = (f"{self.code(test)} ? {self._within(x, SUM)} : " for x, test in node.args[:-1])
        return "".join(choices) + self._within(node.args[-1][0], SUM), LOOSE

    def _Sum(self, node: sp.Sum) -> Printed:
        self._sums += 1
        name, outer, self.before = self.names.of(self._sums, f"sum_{self._sums}"), self.before, []
        inner = self.line(f"{name} += {self.code(node.function)};")
        self.before = outer
        loop = f"{self._for(Span(*node.limits[0]))} {{"
        self.before += [f"double {name} = 0;", loop, *(f"    {line}" for line in inner), "}"]
        return name, ATOM

    def _Floored(self, node: sp.Basic) -> Printed:
        return f"gaver_floored({self.code(node.args[0])}, {node.args[1]}, gaver_now)", ATOM

    def _Abs(self, node: sp.Abs) -> Printed:
        return self._apply("fabs", *node.args)

    def _ComplexRoot(self, node: sp.Basic) -> Printed:
        return f"csqrt({self.code(node.args[0])})", ATOM

    def _Convolved(self, node: sp.Basic) -> Printed:
        function = {3: "gaver_convolved_pair", 4: "gaver_convolved_triple"}[len(node.args)]
        return f"{function}({', '.join(map(self.code, node.args))})", ATOM

    def _LambertW(self, node: sp.LambertW) -> Printed:
        text = super()._LambertW(node)[0].replace("rt.", "gaver_")
        return (text if len(node.args) > 1 else f"creal({text[:-1]}, 0))"), ATOM

    def _apply(self, function: str, *arguments: sp.Basic) -> Printed:
        function = function.removeprefix("np.")
        if any(map(self._is_complex, arguments)):
            if function not in _COMPLEX_FUNCTIONS:
                raise TypeError(f"no C form for {function} of a complex number")
            function = _COMPLEX_FUNCTIONS[function]
        return super()._apply(function, *arguments)

    def _is_complex(self, value: sp.Basic) -> bool:
        if isinstance(value, ComplexRoot | Convolved) or value in self._complex:
            return True
        if isinstance(value, sp.LambertW):
            return len(value.args) > 1
        return not isinstance(value, sp.Abs) and any(map(self._is_complex, value.args))

    def _call(self, node: sp.Basic) -> Printed:
        name = type(node).__name__
        if name in ("GammaP", "GammaQ"):
            return self._apply("gaver_gamma_tail", *node.args, sp.Integer(name == "GammaQ"))
        if name not in _FUNCTIONS or len(node.args) > 2:
            raise TypeError(f"no C form for {name} in {node}")
        return self._apply(_FUNCTIONS[name], *node.args)
