"""Printing a module that needs only NumPy, and scipy.special for a few laws."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import sympy as sp

from gaver.core.records import RateOf, TimeIn
from gaver.emit.definitions import Definition
from gaver.emit.lowering import Lowered, mentioned
from gaver.emit.python.module import Def, total
from gaver.emit.python.numpy_printer import ATOM, NumPyPrinter, Printed
from gaver.emit.python.python_text import Names, literal, prose, sequence, wrapped
from gaver.emit.python.routines import print_routine
from gaver.emit.render import template
from gaver.emit.standalone import copying
from gaver.emit.standalone.contents import IN_TIME, READINGS, Contents, contents, limit
from gaver.emit.standalone.fixed_laws import (
    TIME,
    FixedLaw,
    LawArgument,
    Listed,
    Momentary,
    Phased,
    Range,
)
from gaver.emit.standalone.underflow import TRIAL, has_floors
from gaver.runtime.arguments import python_name
from gaver.symbolic.description import Description, t
from gaver.symbolic.primitives import SubGenerator
from gaver.symbolic.record import Record

# So many sets at a time stay in the cache; under a rule, each has up to a thousand nodes.
_SETS_AT_ONCE, _SETS_UNDER_A_RULE = 1 << 14, 512
_SPECIAL = {
    "gamma": "gamma_function",
    "loggamma": "_special.gammaln",
    "erfc": "_special.erfc",
    "Floored": "floored",
    "GammaQ": "_special.gammaincc",
}


class _Printer(NumPyPrinter):
    """Calls the copied routines by their bare names, and keeps those names for them."""

    def __init__(self, description: Description, fields: list[LawArgument]) -> None:
        super().__init__(description, "", {*copying.offered(), "_special"})
        self._entries = {x: (each.symbol, at) for each in fields for x, at in each.entries.items()}

    def counts(self, law: str, point: str, rate: str, last: str) -> str:
        if point != "0":
            raise TypeError("no standalone form for discounted counts")
        return f"tallies({law}, {rate}, {last})"

    def _Symbol(self, node: sp.Symbol) -> Printed:
        if node not in self._entries:
            return super()._Symbol(node)
        base, place = self._entries[node]
        text, precedence = super()._Symbol(base)
        return f"{text}{list(place)}", precedence

    def _Evolved(self, node: sp.Basic) -> Printed:
        chain, time = map(self.code, node.args)
        return f"at_time({time}, *{chain})", ATOM

    def _call(self, node: sp.Basic) -> Printed:
        if name := _SPECIAL.get(type(node).__name__):
            return self._apply(name, *node.args)
        return super()._call(node)


def module_text(derivation: Record, given: Mapping[str, Any]) -> str:
    """The text of a standalone module, with `given` values as its defaults."""
    found = contents(derivation, given, lambda lowered: _printable(lowered, derivation.description))
    defs = [
        *(_law(found, symbol, law) for symbol, law in found.laws.items()),
        *_formulas(found),
        *(_measure(found, name, measure) for name, measure in found.measures.items()),
    ]
    needed = {need for each in defs for need in each.decorator.split(", ")[1:]}
    defs = [each for each in defs if each.name[0] != "_" or each.decorator.split(", ")[0] in needed]
    ranges = [_range(found, each) for each in found.ranges]
    code = [*ranges, *(f"def _({', '.join(x.arguments)}):\n " + "\n ".join(x.body) for x in defs)]
    read = copying.globals_read("\n".join(code)) | {"Any", "Keyword", "Quantities", "np"}
    copies = copying.copies(read)
    # A measure yields its name to a routine that needs it, and takes an underscore.
    names = Names(copies.names | {each.name for each in defs})
    defs = [
        x._replace(name=names.of(x.name, x.name)) if x.name in copies.names else x for x in defs
    ]
    own = template("standalone.py.j2").render(
        system=found.description,
        found=found,
        prose=prose,
        literal=literal,
        imports=copies.imports + ["from scipy import special as _special"] * ("_special" in read),
        numbers=[(each.keyword, _number(each)) for each in found.fields],
        sets_at_once=_sets_at_once(found),
        ranges=ranges,
        defs=defs,
        public=sorted(each.name for each in defs if each.name[0] != "_"),
    )
    head, _, rest = wrapped(own).partition("\n# Routines\n")
    return "\n".join([head, "\n\n\n".join(copies.definitions), rest])


def _printable(lowered: Lowered, description: Description) -> bool:
    """Whether every routine that its code calls can be copied."""
    printer = _Printer(description, [])
    try:
        printed = print_routine(lowered, description.events, printer, "None")
    except TypeError:
        return False
    known = {*copying.offered(), "range", "sum", *map(printer.code, set().union(*lowered.uses))}
    return copying.globals_read("def _():\n " + "\n ".join(printed.body)) <= known


def _sets_at_once(found: Contents) -> int:
    if not any(law.by_quadrature for law in found.laws.values()):
        return _SETS_AT_ONCE
    timeless = (each for part, each in found.routines.items() if part not in IN_TIME)
    steps = (step.expression for each in timeless for step in each.steps)
    sizes = [len(each.args[1]) ** 2 for each in steps if isinstance(each, SubGenerator)]
    sizes += [64 for each in found.fields if each.domain == "count"]
    sizes += [1 + len(each.entries) // 100 for each in found.fields]
    return max(1, _SETS_UNDER_A_RULE // max(sizes))


def _number(field: LawArgument) -> str:
    default = "" if field.default is None else f", {field.default!r}"
    return f"Keyword({literal(field.domain)}{default})"


def _declared(
    found: Contents,
    name: str,
    symbols: list[sp.Basic],
    meaning: str,
    body: list[str],
    printer: _Printer,
) -> Def:
    """A function of some symbols: those of keywords, of laws, of measures, and t."""
    keys = {each.symbol: python_name(each.name) for each in found.description.parameters}
    keys |= {each.symbol: each.keyword for each in found.fields}
    keys |= {symbol: f"_{keys[symbol]}_law" for symbol in found.laws} | {TRIAL: "_trial"}
    needs = [keys.get(symbol, symbol.name) for symbol in symbols]
    arguments = [f"{printer.code(symbol)}: Any" for symbol in symbols]
    return Def(", ".join(map(literal, [name, *needs])), name, arguments, "Any", meaning, body)


def _law(found: Contents, symbol: sp.Symbol, law: FixedLaw) -> Def:
    printer, form = _Printer(found.description, law.fields), law.form
    code = printer.code
    if isinstance(form, Phased):
        entry = ", ".join(f"{k}: {code(x)}" for k, x in enumerate(form.entry) if x != 0)
        moves = ", ".join(f"({i}, {j}, {code(rate)})" for i, j, rate in form.moves)
        value = f"Stages({{{entry}}}, [{moves}], [{', '.join(map(code, form.exits))}])"
        body = [f"return by_density({value})" if law.by_quadrature else f"return {value}"]
    elif isinstance(form, Momentary):
        body = [f"return Moments({', '.join(code(x) for x in form if x != 0)})"]
    elif isinstance(form, Listed):
        times = code(form.times.symbol)
        body = [f"return Atoms({times if np.ndim(form.times.default) else sequence([times])})"]
    else:
        survival = (
            "None" if form.survival is None else f"lambda {code(TIME)}: {code(form.survival)}"
        )
        functions = f"density=lambda {code(TIME)}: {code(form.density)}, survival={survival}"
        body = [f"return Density({functions}, cuts=[{', '.join(map(code, form.cuts))}])"]
    name = next(each.name for each in found.description.parameters if each.symbol == symbol)
    symbols = [each.symbol for each in law.fields]
    meaning = f"The law of {name}: {law.family}."
    return _declared(found, f"_{python_name(name)}_law", symbols, meaning, body, printer)


def _formulas(found: Contents) -> Iterator[Def]:
    description = found.description
    for part, lowered in found.routines.items():
        printer, routine = _Printer(description, found.fields), lowered.routine
        symbols = [each.symbol for each in lowered.needs] + [TRIAL] * has_floors(lowered)
        meaning, first = found.meaning(part), []
        outputs = list(map(printer.code, routine.outputs))
        for text, test in found.provisos[part].items():
            message = literal(f"This formula needs {text}. For others, use gaver itself.")
            first += [f"if not np.all({printer.code(test)}):", f"    raise ValueError({message})"]
        if part == "long_run":
            states = map(printer.code, routine.outputs[0])
            pi, nu = (
                ", ".join(f"{literal(name)}: {x}" for name, x in zip(*pair, strict=True))
                for pair in ((found.states, states), (found.events, outputs[2:]))
            )
            result = f"sound(LongRun({{{pi}}}, {outputs[1]}, {{{nu}}}))"
        elif part in IN_TIME:
            symbols, result = [t, *symbols], sequence(outputs)
        else:
            result = outputs[0]
        body = first + print_routine(lowered, found.events, printer, result).body
        yield _declared(
            found, part if part == "mttf" else f"_{part}", symbols, meaning, body, printer
        )
    for part in found.routines:
        for place, name in enumerate(IN_TIME.get(part, ())):
            yield _reading(name, part, READINGS[name], f"np.clip({part}[{place}], 0, 1)")
    if "long_run" in found.routines:
        meaning = READINGS["failure_frequency"]
        yield _reading("failure_frequency", "long_run", meaning, "long_run.failures")
    if "long_run" in found.routines and found.whole:
        meaning = "Each state's long-run probability, by name."
        yield _reading("state_probabilities", "long_run", meaning, "long_run.pi")


def _reading(name: str, source: str, meaning: str, value: str) -> Def:
    fields = f"{literal(name)}, {literal(f'_{source}')}"
    return Def(fields, name, [f"{source}: Any"], "Any", meaning, [f"return {value}"])


def _measure(found: Contents, name: str, measure: Definition) -> Def:
    if isinstance(measure, TimeIn):
        value = total("long_run.pi", measure.states)
        value = f"np.minimum({value}, 1)" if measure.states[1:] else value
        return _reading(name, "long_run", measure.meaning, value)
    if isinstance(measure, RateOf):
        return _reading(name, "long_run", measure.meaning, f"long_run.nu[{literal(measure.event)}]")
    printer = _Printer(found.description, [])
    body = [f"return {printer.code(measure.expression)}"]
    return _declared(found, name, list(measure.needs.values()), measure.meaning, body, printer)


def _range(found: Contents, wanted: Range) -> str:
    printer, used = _Printer(found.description, found.fields), mentioned([wanted.value])
    fields = [each for each in found.fields if not used.isdisjoint([each.symbol, *each.entries])]
    arguments = ", ".join(printer.code(each.symbol) for each in fields)
    parts = [literal(wanted.text), *(limit(end, "np.inf") for end in wanted[2:])]
    parts += [f"lambda {arguments}: {printer.code(wanted.value)}"]
    return f"_model.require({', '.join([*parts, *(literal(each.keyword) for each in fields)])})"
