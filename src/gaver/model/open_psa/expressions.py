"""Open-PSA's numerical expressions, as the text of a model's own, and the parameters they need."""

import functools
import math
import operator
import re
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

from gaver.data.deviates import Deviate
from gaver.errors import ArgumentError
from gaver.model.open_psa.document import MOST_DEPTH, Document, Element
from gaver.model.text.faults import Fault
from gaver.model.text.syntax import MOST_CHARACTERS, decimal, exact

TIME = "system-mission-time"
BUILT_INS = {"exponential": (2,), "GLM": (4,), "Weibull": (4,), "periodic-test": (4, 5)}
"""The numbers of their arguments. The last is the time."""


class Value(NamedTuple):
    """An expression's `text`, its `number` at the defaults, and the `parameters` that it names."""

    text: str
    number: float
    parameters: frozenset[Element] = frozenset()

    @classmethod
    def of(cls, number: float) -> "Value":
        """A constant."""
        return cls(repr(float(number)) if number >= 0 else f"({float(number)!r})", float(number))


class _Operation(NamedTuple):
    """The `form` has {} for each of so many operands. If there may be any number, it joins them."""

    function: Callable[..., float]
    arity: int | None = None
    form: str | None = None


def _folded(function: Callable[[float, float], float]) -> Callable[..., float]:
    return lambda *operands: functools.reduce(function, operands)


_OPERATIONS = {
    "add": _Operation(_folded(operator.add), None, " + "),
    "sub": _Operation(_folded(operator.sub), None, " - "),
    "mul": _Operation(_folded(operator.mul), None, "*"),
    "div": _Operation(_folded(operator.truediv), None, "/"),
    "min": _Operation(_folded(min), None, ", "),
    "max": _Operation(_folded(max), None, ", "),
    "mean": _Operation(lambda *x: sum(x) / len(x), None, " + "),
    "and": _Operation(lambda *x: all(x), None, " and "),
    "or": _Operation(lambda *x: any(x), None, " or "),
    "not": _Operation(operator.not_, 1, "(not {})"),
    "neg": _Operation(operator.neg, 1, "(-{})"),
    "abs": _Operation(abs, 1, "max({0}, -{0})"),
    "pow": _Operation(math.pow, 2, "({}^{})"),
    "log10": _Operation(math.log10, 1, "(log({})/log(10))"),
    "ite": _Operation(lambda x, y, z: y if x else z, 3, "(({0} != 0)*{1} + ({0} == 0)*{2})"),
    "pi": _Operation(lambda: math.pi, 0),
    "mod": _Operation(math.fmod, 2),
    **{x: _Operation(getattr(math, x), 1, x + "({})") for x in ("exp", "log", "sqrt")},
    **{x: _Operation(getattr(math, x), 1) for x in ("acos", "asin", "atan", "ceil", "floor")},
    **{
        x + h: _Operation(getattr(math, x + h), 1) for x in ("cos", "sin", "tan") for h in ("", "h")
    },
    "eq": _Operation(operator.eq, 2, "({} == {})"),
    "df": _Operation(operator.ne, 2, "({} != {})"),
    "lt": _Operation(operator.lt, 2, "({} < {})"),
    "gt": _Operation(operator.gt, 2, "({} > {})"),
    "leq": _Operation(operator.le, 2, "({} <= {})"),
    "geq": _Operation(operator.ge, 2, "({} >= {})"),
}
_TRUTHS = {"true": "1", "false": "0"}


class Expressions:
    """`entries` has the model's entry for each parameter, by the element that defines it.

    A parameter that is defined by others is written out. One that stands where a model takes only
    a number, as in a Weibull law, joins those that are `fixed`, which are numbers everywhere.
    """

    def __init__(
        self, document: Document, new_name: Callable[[str], str], fixed: Collection[Element]
    ) -> None:
        self._document, self._new_name, self.fixed = document, new_name, set(fixed)
        self.entries: dict[Element, tuple[str, dict[str, Any]]] = {}
        self._values: dict[Element, Value] = {}
        self._timed: dict[Element, bool] = {}
        self._path: list[Element] = []

    def resolved(self, element: Element) -> Element:
        """The expression that a reference to a parameter stands for."""
        self.is_timed(element)  # It refuses a circle.
        while element.tag == "parameter":
            (element,) = self._document.find(element).operands(1)
        return element

    def is_timed(self, element: Element) -> bool:
        """Whether an expression depends on the mission time."""
        if element not in self._timed:
            below = (
                [self._document.find(element)] if element.tag == "parameter" else element.children
            )
            self._timed[element] = element.tag == TIME or any(
                self._within(element, self.is_timed, below)
            )
        return self._timed[element]

    def value(self, element: Element, owner: str) -> Value:
        """That of an expression without the mission time. A deviate in it is named for `owner`."""
        if element not in self._values:
            self._values[element] = found = self._new_value(element, owner)
            if len(found.text) > MOST_CHARACTERS:
                element.refuse("is too long, with its parameters written out. Simplify it.")
        return self._values[element]

    def number(self, value: Value) -> float:
        """A value for a place that takes no parameter."""
        self.fixed |= value.parameters
        return value.number

    def applied(self, element: Element, tag: str, *operands: Value) -> Value:
        """An operation on values. A fault is laid to the element."""
        function, count, form = _OPERATIONS[tag]
        try:
            number = float(function(*(each.number for each in operands)))
        except (ArithmeticError, ValueError):
            number = math.nan
        parameters = frozenset().union(*(each.parameters for each in operands))
        if not math.isfinite(number) and all(math.isfinite(x.number) for x in operands):
            element.refuse("is not a finite number. Check its divisors, roots and logarithms.")
        if form is None or not parameters:
            self.fixed |= parameters
            return Value.of(number)
        texts = [each.text for each in operands]
        text = f"({form.join(texts)})" if count is None else form.format(*texts)
        text = f"({text}/{len(texts)})" if tag == "mean" else tag * (tag in ("min", "max")) + text
        return Value(text, number, parameters)

    def parameter(self, element: Element, name: str, number: float, **entry: Any) -> Value:
        """A new parameter of the model, with this number for its default."""
        if element in self.fixed:
            return Value.of(number)
        name = re.sub(r"\W", "_", name).lstrip("_")
        name = self._new_name(name if name.isidentifier() else f"p_{name}")
        self.entries[element] = name, entry | ({"meaning": element.label} if element.label else {})
        return Value(name, number, frozenset([element]))

    def _within(
        self, element: Element, read: Callable[..., Any], below: list[Element], *more: str
    ) -> list[Any]:
        if element in self._path or len(self._path) > MOST_DEPTH:
            element.refuse("is defined by itself, or through too many others. Give it a value.")
        self._path.append(element)
        found = [read(each, *more) for each in below]
        self._path.pop()
        return found

    def _new_value(self, element: Element, owner: str) -> Value:
        tag = element.tag
        if tag in ("float", "int", "bool", "constant"):
            text = element["value"]
            try:
                return Value.of(float(exact(decimal(_TRUTHS.get(text, text)))))
            except Fault:
                element.refuse("is no finite number. Write one like 1e-3, from 1e-308 to 1e308.")
        if tag == "parameter":
            return self.value(self._document.find(element), owner)
        if tag == "define-parameter":
            found: Value = self._within(element, self.value, element.operands(1), element["name"])[
                0
            ]
            is_plain = not found.parameters and not self._document.used_by(element, ["parameter"])
            if is_plain and not element.children[0].tag.endswith(("-deviate", "histogram")):
                return self.parameter(element, element["name"], found.number, default=found.number)
            return found
        if tag in ("histogram", "switch"):
            below = [
                y
                for x in element.operands()
                for y in (x.operands(2) if x.tag in ("bin", "case") else [x])
            ]
        elif tag in BUILT_INS:
            below = element.operands(*BUILT_INS[tag])
        elif tag.endswith("-deviate"):
            below = element.operands()
        elif tag in _OPERATIONS:
            below = element.operands(
                *[count] if (count := _OPERATIONS[tag].arity) is not None else []
            )
        else:
            element.refuse("is not supported in an expression. Give a number in its place.")
        operands: list[Value] = self._within(element, self.value, below, owner)
        if tag == "switch":
            while len(operands) > 2:
                operands[-3:] = [self.applied(element, "ite", *operands[-3:])]
            return operands[-1]
        if tag in BUILT_INS:
            return self._built_in(element, *operands)
        if tag in _OPERATIONS:
            return self.applied(element, tag, *operands)
        try:
            deviate = Deviate.of(tag.removesuffix("-deviate"), list(map(self.number, operands)))
        except ArgumentError as error:
            element.refuse(str(error))
        return self.parameter(
            element, owner, deviate.point, deviate=deviate.kind, arguments=[*deviate.arguments]
        )

    def _built_in(self, element: Element, *operands: Value) -> Value:
        """The probability at a constant time."""
        *given, t = (each.number for each in operands)
        if min(*given, t) < 0:
            element.refuse("has a negative argument. Give zero or more.")
        try:
            number = _AT_A_TIME[element.tag](*given, t)
        except ArithmeticError:
            element.refuse("is not a finite number. Check its arguments.")
        texts, parameters = (
            [x.text for x in operands],
            frozenset().union(*(x.parameters for x in operands)),
        )
        if not parameters or element.tag != "exponential":
            self.fixed |= parameters
            return Value.of(number)
        # Both fall short of 1 - exp(-x). The series keeps the digits of a small x.
        x = f"({texts[0]}*{texts[1]})"
        series = f"{x}*(1 - {x}/2*(1 - {x}/3*(1 - {x}/4)))"
        return Value(f"max({series}, 1 - exp(-{x}) - 1e-15)", number, parameters)


def _repairable(faulty: float, fails: float, repairs: float, t: float) -> float:
    pace = fails + repairs
    return faulty * math.exp(-pace * t) - (fails and fails / pace * math.expm1(-pace * t))


def _tested(*arguments: float) -> float:
    """Just after any test at that time. Those under repair at a test go on being repaired."""
    fails, *repairs, interval, first, t = arguments
    tests = max(math.floor((t - first) / interval) + 1, 0)
    since = t - first - (tests - 1) * interval if tests else t
    if not (repairs and tests):
        return -math.expm1(-fails * since)

    def down(found: float, time: float) -> float:
        """At some time after a test, at which it was down with the probability `found`."""
        gap = abs(repairs[0] - fails)
        lag = math.exp(-min(repairs[0], fails) * time) * (
            -math.expm1(-gap * time) / gap if gap else time
        )
        return -math.expm1(-fails * time) + found * (math.exp(-fails * time) - repairs[0] * lag)

    # From one test to the next that is affine, so the tests sum as a geometric series.
    base = down(0, interval)
    ratio = down(1, interval) - base
    found = -math.expm1(-fails * first) * ratio ** (tests - 1) + base * (
        1 - ratio ** (tests - 1)
    ) / (1 - ratio)
    return down(found, since)


_AT_A_TIME: dict[str, Callable[..., float]] = {
    "exponential": lambda rate, t: -math.expm1(-rate * t),
    "GLM": _repairable,
    "Weibull": lambda scale, shape, shift, t: -math.expm1(-((max(t - shift, 0) / scale) ** shape)),
    "periodic-test": _tested,
}
