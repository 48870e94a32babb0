"""Numbers and laws written as text, in a model file or on the command line."""

import ast
import inspect
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from gaver import laws
from gaver.errors import ArgumentError
from gaver.model.text import syntax
from gaver.model.text.faults import Fault, advise, show

MOST_LAW_CHARACTERS = 1_000_000
_MOST_NESTED = 8  # laws within laws

_OTHER_NAMES = {
    "constant": "Deterministic",
    "fixed": "Deterministic",
    "exp": "Exponential",
    "hyperexponential": "ExponentialMixture",
    "gaussian": "Normal",
    "truncatednormal": "Normal",
    "betapert": "PERT",
    "weibull3": "Shifted",
}


def parse_number(text: str, name: str = "the number") -> float:
    """The value of arithmetic such as "1e-3" or "1/8760". An error calls it `name`."""
    try:
        return number(text)
    except Fault as fault:
        raise ArgumentError(f"{name} {show(text)} {fault}") from None


def parse_law(text: str, name: str = "the law") -> laws.Law:
    """The law that a text such as "Weibull(shape=2, scale=8)" spells. An error calls it `name`.

    Letter case is free, arguments may be arithmetic or lists, and `Law.from_mean(...)` works.
    """
    try:
        return law(text)
    except Fault as fault:
        raise ArgumentError(f"{name} {show(text)} {fault}") from None


def number(value: object) -> float:
    """A number, or arithmetic on numbers, as a float."""
    return _float(syntax.parse(value) if isinstance(value, str) else syntax.exact(value))


def law(text: str) -> laws.Law:
    """The law that a text spells."""
    if len(text) > MOST_LAW_CHARACTERS:
        raise Fault(f"is longer than {MOST_LAW_CHARACTERS:,} characters. Build it in Python.")
    parsed = syntax.Syntax(text)
    return _built(parsed, parsed.root, text, 0)


def _built(parsed: syntax.Syntax, call: ast.expr, text: str, depth: int) -> laws.Law:
    match call:
        case ast.Call(ast.Name(family)):
            build = _family(parsed.name(family))
        case ast.Call(ast.Attribute(ast.Name(family), method)):
            build, way = _family(parsed.name(family)), parsed.name(method).lower()
            if way not in ("from_mean", "from_percentiles") or not hasattr(build, way):
                raise Fault(f"is no way to build a law. Write {_usage(build)}.")
            build = getattr(build, way)
        case _:
            raise Fault(not_a_law(text))
    assert isinstance(call, ast.Call)
    if depth > _MOST_NESTED:
        raise Fault("nests laws too deeply. Write one Mixture of them all.")

    def argument(node: ast.expr, lists: int = 0) -> Any:
        if isinstance(node, ast.List | ast.Tuple) and lists < 2:
            return [argument(item, lists + 1) for item in node.elts]
        if isinstance(node, ast.Call) and not _is_function(parsed, node):
            return _built(parsed, node, text, depth + 1)
        value = _float(parsed.tree(node))
        return int(value) if value.is_integer() and abs(value) < 2**53 else value

    arguments = [argument(node) for node in call.args]
    keywords = {parsed.name(k.arg).lower(): argument(k.value) for k in call.keywords}
    if len(keywords) < len(call.keywords):
        raise Fault("names an argument twice. Remove one.")
    try:
        inspect.signature(build).bind(*arguments, **keywords)
    except TypeError:
        raise Fault(f"has the wrong arguments. Write {_usage(build)}.") from None
    try:
        built: laws.Law = build(*arguments, **keywords)
    except ArgumentError as error:
        raise Fault(f"is refused: {error}") from None
    return built


def not_a_law(value: object) -> str:
    """Advice for a value that stands where a law belongs."""
    try:
        time = number(value)
    except Fault:
        return 'is not a law. Write one like "Weibull(shape=2, scale=8)".'
    if time <= 0:
        return (
            'is no law, as a law\'s times are positive. Write one like "Deterministic(8)". '
            "For a component that is mended in no time, write repair = 0 in its own entry."
        )
    return (
        f'is a number, not a law. Write "Deterministic({time:.12g})" for a fixed time, '
        f'or "Exponential.from_mean({time:.12g})" for an exponential one with that mean.'
    )


def _family(name: str) -> Any:
    folded = name.replace("_", "").lower()
    for known, family in laws.FAMILIES.items():
        if known.lower() == folded:
            return family
    advice = advise(_OTHER_NAMES.get(folded, name), laws.FAMILIES)
    raise Fault(f"names the unknown law {show(name)}. {advice}")


def _usage(build: Callable[..., Any]) -> str:
    owner = getattr(build, "__self__", None)
    name = f"{owner.__name__}.{build.__name__}" if owner else build.__name__
    return f"{name}({', '.join(f'{key}=...' for key in inspect.signature(build).parameters)})"


def _is_function(parsed: syntax.Syntax, call: ast.Call) -> bool:
    """Whether a call is arithmetic, as exp(2) is, and no law."""
    if not isinstance(call.func, ast.Name):
        return False
    name = parsed.name(call.func.id)
    return name.islower() and name.replace("_", "") not in map(str.lower, laws.FAMILIES)


def _float(tree: syntax.Tree) -> float:
    try:
        exact = _evaluate(tree)
        value = float(exact)
    except ZeroDivisionError:
        raise Fault("divides by zero. Mend the divisor.") from None
    except OverflowError:
        raise Fault(syntax.OUT_OF_RANGE) from None
    except ValueError:
        raise Fault("is not a real number. Check its roots and logarithms.") from None
    if not math.isfinite(value) or (exact and not value):
        raise Fault(syntax.OUT_OF_RANGE)
    return value


def _evaluate(tree: syntax.Tree) -> Fraction | float:
    """Exact while that is cheap, so that 1 - 0.999999 keeps its digits."""
    if isinstance(tree, Fraction):
        return tree
    if isinstance(tree, str):
        raise Fault(f"holds the name {show(tree)}. Only numbers can stand here.")
    operation, *operands = tree
    values: list[Any] = [_evaluate(operand) for operand in operands]
    result: Fraction | float
    if operation == "+":
        result = sum(values)
    elif operation == "*":
        result = math.prod(values)
    elif operation != "^":
        result = getattr(math, operation)(values[0])
    elif values[1] % 1 == 0 and abs(values[1]) <= 30:
        result = values[0] ** int(values[1])
    else:
        result = math.pow(*values)
    if isinstance(result, Fraction) and max(abs(result.numerator), result.denominator) >> 10_000:
        return float(result)
    return result
