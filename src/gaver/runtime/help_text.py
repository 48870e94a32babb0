"""The signatures and help of public functions: at run time, and in the stubs that editors read."""

from inspect import Parameter as Argument
from typing import NamedTuple

from gaver.runtime.arguments import python_name
from gaver.runtime.declarations import Parameter
from gaver.runtime.system import System

_NUMBERS = "float or array_like"
# Each positional argument's meaning, and a value for the example.
_POSITIONAL = {
    "t": ("The time, from 0 to inf", "[10, 100]"),
    "s": ("The variable of the transform, real or complex", "0.5"),
    "level": ("A probability", "0.9"),
    "limit": ("A total, such as a length of time", "1.0"),
    "discount_rate": ("The continuous discount rate, per unit of time", "1e-5"),
}
# Each kind of parameter's type, its meaning if it has no other, and a value for the example.
_KINDS = {
    "non-negative": (_NUMBERS, "A number, zero or more", "0.01"),
    "probability": (_NUMBERS, "A probability", "0.1"),
    "real": (_NUMBERS, "A number", "1.0"),
    "count": ("int or array_like", "A whole number", "2"),
    "law": ("Law or scipy.stats distribution", "The law of a time", "gaver.Exponential(1)"),
}
_LONGEST_DEFAULT = 200
_TOLERANCE = "The relative error to aim at, if the value has to be simulated. The default is 0.02."


class Result(NamedTuple):
    """What a function returns: for type checkers, and in words."""

    annotation: str
    kind: str
    shape: str = "A float if every argument is a scalar, and else an array of their common shape."


_RESULTS = {
    "state_probabilities": Result(
        "dict[str, rt.Values]", "dict", "A float or an array for each state, by its name."
    ),
    "reliability_transform": Result(
        "rt.Transformed",
        "float, complex or ndarray",
        "Complex if s is; an array if any argument is.",
    ),
}


def result(name: str) -> Result:
    """What a public function returns."""
    return _RESULTS.get(name, Result("rt.Values", "float or ndarray"))


def arguments(system: System, name: str) -> list[Argument]:
    """A public function's arguments, with their annotations as text."""
    listed = [
        Argument(label, Argument.POSITIONAL_OR_KEYWORD, annotation="rt.Numbers")
        for label in system.arguments(name)
    ]
    if system.is_optional(name, "t"):
        listed[0] = listed[0].replace(annotation="rt.Numbers | None", default=None)
        listed[1:] = [each.replace(kind=Argument.KEYWORD_ONLY) for each in listed[1:]]
    for parameter in system.parameters:
        kind = "rt.Duration" if parameter.kind == "law" else "rt.Numbers"
        listed.append(_keyword(python_name(parameter.name), f"{kind} | None", None))
    return [
        *listed,
        _keyword("start", "str | int", system.initial),
        _keyword(system.tolerance_keyword, "float | None", None),
        Argument("others", Argument.VAR_KEYWORD, annotation="object"),
    ]


def docstring(system: System, name: str) -> str:
    """A public function's help, in NumPy's style. It lists the parameters that matter to it."""
    lines = [f"{system.meaning(name).rstrip('.')}.", "", "Parameters", "----------"]
    example = []
    for label in system.arguments(name):
        meaning, value = _POSITIONAL[label.rstrip("_")]
        optional = ", optional" * system.is_optional(name, label)
        lines += [f"{label} : {_NUMBERS}{optional}", f"    {meaning}."]
        example.append(f"{label}={value}" if label.startswith("discount") else value)
    needs = system.needs(name)
    for parameter in (each for each in system.parameters if each.name in needs):
        lines += _described(parameter)
        if parameter.default is None:
            example.append(f"{python_name(parameter.name)}={_KINDS[parameter.kind][2]}")
    start = f"    The system starts in state {system.initial}, unless this names another."
    lines += ["start : str or int, optional", start]
    lines += [f"{system.tolerance_keyword} : float, optional", f"    {_TOLERANCE}", ""]
    lines += ["Returns", "-------", result(name).kind, f"    {result(name).shape}", ""]
    lines += ["Examples", "--------"]
    lines += [">>> import gaver"] * any("gaver." in each for each in example)
    return "\n".join([*lines, f">>> result = {name}({', '.join(example)})", ""])


def _keyword(name: str, annotation: str, default: object) -> Argument:
    return Argument(name, Argument.KEYWORD_ONLY, annotation=annotation, default=default)


def _described(parameter: Parameter) -> list[str]:
    kind, meaning, _ = _KINDS[parameter.kind]
    if parameter.default is not None:
        shown = repr(parameter.default)
        kind += f", default {shown}" if len(shown) <= _LONGEST_DEFAULT else ", optional"
    meaning = " ".join(parameter.meaning.split()).rstrip(".") or meaning
    return [f"{python_name(parameter.name)} : {kind}", f"    {meaning[:1].upper()}{meaning[1:]}."]
