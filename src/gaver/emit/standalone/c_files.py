"""Printing C99 and its header, which need only the maths library."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from gaver.core.records import RateOf, TimeIn
from gaver.emit.definitions import Combined
from gaver.emit.lowering import Lowered, mentioned
from gaver.emit.render import template
from gaver.emit.standalone import c_text
from gaver.emit.standalone.c_printer import CPrinter
from gaver.emit.standalone.c_text import CNames, broken, comment, identifier, remark
from gaver.emit.standalone.contents import IN_TIME, READINGS, Contents, contents, limit
from gaver.emit.standalone.fixed_laws import TIME, FixedLaw, LawArgument, Listed, Momentary, Phased
from gaver.emit.standalone.phase_table import LARGEST_CHAIN
from gaver.emit.standalone.underflow import has_floors
from gaver.errors import ArgumentError
from gaver.runtime.portable.calls import DOMAINS
from gaver.symbolic.description import t
from gaver.symbolic.primitives import SubGenerator
from gaver.symbolic.record import Part, Record

_MOST_PAIRS = 300  # Of a state and a phase. Nothing is allocated, and so many take 1 MB of stack.
_PROMISES = (
    "This is C99, and needs only the maths library (-lm). It allocates nothing and keeps no state. "
    "Start from {defaults}(), in which a parameter that has no default is NaN. A function gives "
    "NaN if a parameter is out of its range, or if one that it needs is NaN."
)


class _Function(NamedTuple):
    head: str
    meaning: str
    body: list[str]
    public: bool = False


def c_files(derivation: Record, given: Mapping[str, Any], stem: str) -> tuple[str, str]:
    """The texts of `stem`.c and `stem`.h, with `given` values as the defaults."""
    if not stem.isprintable() or set(stem) & set("\"'\\?"):
        raise ArgumentError(f"C cannot include a header named {stem!r}. Choose a plainer name.")
    found = contents(derivation, given, _printable)
    writer = _Writer(found, identifier(stem))
    functions = [each._replace(body=broken(each.body)) for each in writer.functions()]
    code = "\n".join(line for each in functions for line in (each.head, *each.body))
    routines, description = c_text.routines(re.sub(r"(?s)/\*.*?\*/", "", code)), found.description
    paragraphs = [
        f"{(description.title or description.name).rstrip('.')}.",
        *description.summary.split("\n\n"),
        description.source and f"Source: {description.source}",
        _PROMISES.format(defaults=writer.name("defaults")),
        *found.notes(),
    ]
    context = {"functions": functions, "comment": comment}
    source = template("source.c.j2").render(
        context,
        header=f"{stem}.h",
        includes=["complex"] * any("complex gaver" in each for each in routines)
        + ["float", "math"],
        routines=routines,
        number=writer.number,
        outcome="long_run" in found.routines
        and f"pi[{len(found.states)}], failures{f', nu[{len(found.events)}]' * bool(found.events)}",
    )
    header = template("header.h.j2").render(
        context,
        remark=remark,
        paragraphs=[each for each in paragraphs if each.strip()],
        guard=f"GAVER_{identifier(stem).upper()}_H",
        members=[(writer.declaration(each), each.meaning) for each in found.fields],
        parameters=writer.parameters,
    )
    return source, header


def _printable(lowered: Lowered) -> bool:
    try:
        list(CPrinter({}, {}).statements(lowered))
    except TypeError:
        return False
    return True


class _Writer:
    """The functions of one file. Each reads its parameters through the pointer `given`."""

    def __init__(self, found: Contents, prefix: str) -> None:
        self._found, self._prefix = found, prefix
        self._members = CNames()
        self._outer: dict[str, str] = {}
        # Users' names are given out first, and those that C can spell before the others.
        for name in sorted(found.description.measures, key=lambda name: not name.isascii()):
            self.name(name, own=True)
        for field in sorted(found.fields, key=lambda each: not each.keyword.isascii()):
            self._members.of(field.symbol, field.keyword)
        self.parameters = self.name("parameters")
        self._given = f"const {self.parameters} *given"
        self._places = {each.symbol: f"given->{self._member(each)}" for each in found.fields}
        for each in found.fields:
            for symbol, at in each.entries.items():
                self._places[symbol] = self._places[each.symbol] + "".join(f"[{k}]" for k in at)
        self._kinds = {symbol: _kind(law) for symbol, law in found.laws.items()}
        self._floors = has_floors(found.routines.get("long_run"))
        self.number = "long double" if self._floors else "double"
        call = f"gaver_long_run(given, &run{', gaver_now' * self._floors})"
        self._solve = ["gaver_outcome run;", f"if (!{call}) return NAN;"]
        self._check_sizes()

    def name(self, name: str, own: bool = False) -> str:
        """The identifier of a public function or type. One of the model's `own` keeps its name."""
        wanted, key = f"{self._prefix}_{identifier(name)}", f"{own} {name}"
        while key not in self._outer and (
            wanted in self._outer.values() or self._is_private(wanted)
        ):
            wanted += "_"
        return self._outer.setdefault(key, wanted)

    def declaration(self, field: LawArgument) -> str:
        """A member of the structure of parameters."""
        return f"double {self._member(field)}{''.join(f'[{n}]' for n in np.shape(field.default))}"

    def functions(self) -> Iterator[_Function]:
        found = self._found
        values = ", ".join(f".{self._member(x)} = {_value(x.default)}" for x in found.fields)
        head = f"{self.parameters} {self.name('defaults')}(void)"
        body = [f"return ({self.parameters}){{{values or 0}}};"]
        yield _Function(head, "The model's default parameters.", body, True)
        meaning = "Whether every parameter is in its range, or has no default and is NaN."
        yield _Function(f"int gaver_valid({self._given})", meaning, list(self._checks()))
        used = {need.symbol for each in found.routines.values() for need in each.needs}
        for symbol, law in found.laws.items():
            if symbol in used and self._kinds[symbol] == "time":
                yield from self._densities(symbol, law)
        for part, lowered in found.routines.items():
            yield self._routine(part, lowered)
        yield from self._readings()
        for name, measure in found.measures.items():
            printer = CPrinter(self._places, {}, "run", self.name("mttf"))
            body = self._measure(name, printer, set())
            body[-1] = f"return {body[-1].partition(' = ')[2]}"
            body = _tried(body) if self._floors and self._solve[0] in body else body
            own = name in found.description.measures
            yield _Function(
                f"double {self.name(name, own)}({self._given})", measure.meaning, body, True
            )

    def _is_private(self, name: str) -> bool:
        own = [f"gaver_{x}" for x in ("valid", "outcome", "long_run", "now", "found", *IN_TIME)]
        return name in (*own, *c_text.routine_names()) or name.startswith("gaver_law_")

    def _member(self, field: LawArgument) -> str:
        return self._members.of(field.symbol, field.keyword)

    def _check_sizes(self) -> None:
        timeless = (each for part, each in self._found.routines.items() if part not in IN_TIME)
        steps = (step.expression for each in timeless for step in each.steps)
        size = max((len(x.args[1]) for x in steps if isinstance(x, SubGenerator)), default=0)
        forms = (law.form for law in self._found.laws.values())
        phases = max((len(form.exits) for form in forms if isinstance(form, Phased)), default=1)
        if size > LARGEST_CHAIN or size * phases > _MOST_PAIRS:
            raise ArgumentError(
                f"A clock runs over {size} states, which is too many for C's stack. Write "
                "standalone Python, or an ordinary module."
            )

    def _checks(self) -> Iterator[str]:
        yield "if (!given) return 0;"
        for field in self._found.fields:
            low, high, _ = DOMAINS[field.domain]
            place, ends = self._places[field.symbol], f"{_end(low)}, {_end(high)}"
            if shape := np.shape(field.default):
                for row in np.ndindex(*shape[:-1]):
                    numbers = place + "".join(f"[{k}]" for k in row)
                    yield f"if (!gaver_all_within({shape[-1]}, {numbers}, {ends})) return 0;"
                continue
            test = "gaver_outside" if field.default is None else "!gaver_within"
            broken_off = f" || floor({place}) < {place}" * (field.domain in ("whole", "count"))
            yield f"if ({test}({place}, {ends}){broken_off}) return 0;"
        printer = CPrinter(self._places, {})
        for text, value, low, high in self._found.ranges:
            yield comment(f"{text[0].upper()}{text[1:]}.")
            yield f"if (gaver_outside({printer.code(value)}, {_end(low)}, {_end(high)})) return 0;"
        yield "return 1;"

    def _law_name(self, symbol: sp.Symbol, what: str) -> str:
        return f"gaver_law_{list(self._found.laws).index(symbol)}_{what}"

    def _stages(self, form: Phased, printer: CPrinter) -> str:
        return f"{{{printer.numbers(form.entry)}, {printer.chain(form.moves, form.exits)}}}"

    def _densities(self, symbol: sp.Symbol, law: FixedLaw) -> Iterator[_Function]:
        printer, form = CPrinter(self._places, {}, "numbers"), law.form
        if isinstance(form, Listed | Momentary):
            return
        if isinstance(form, Phased):
            stages = f"(gaver_stages){self._stages(form, printer)}"
            values = [f"gaver_stages_at({stages}, GAVER_{x}, t)" for x in ("ENDS", "LASTS")]
        else:
            values = [printer.code(x) for x in (form.density, form.survival) if x is not None]
        name = next(x.name for x in self._found.description.parameters if x.symbol == symbol)
        for what, value in zip(("density", "survival"), values, strict=False):
            head = f"double {self._law_name(symbol, what)}(const void *numbers, double {TIME})"
            body = [f"{self._given} = numbers;", f"return {value};"]
            yield _Function(head, f"The {what} of {name}: {law.family}.", body)

    def _law(self, symbol: sp.Symbol, printer: CPrinter) -> str:
        form, fields = self._found.laws[symbol].form, CPrinter(self._places, {})
        density, survival = (self._law_name(symbol, what) for what in ("density", "survival"))
        if isinstance(form, Momentary):
            value = f"{{{', '.join(map(fields.code, form))}}}"
        elif isinstance(form, Listed):
            shape, place = np.shape(form.times.default), self._places[form.times.symbol]
            value = f"{{given, 0, 0, {f'{shape[0]}, {place}' if shape else f'1, &{place}'}}}"
        elif self._kinds[symbol] == "stages" and isinstance(form, Phased):
            value = self._stages(form, fields)
        elif isinstance(form, Phased):
            stages = f"(gaver_stages){self._stages(form, fields)}"
            mean = f"gaver_of_stages({stages}, GAVER_LASTS, GAVER_LIST(0))"
            value = f"{{given, {density}, {survival}, 1, (double[]){{{mean}}}}}"
        else:
            functions = f"{density}, {0 if form.survival is None else survival}"
            value = f"{{given, {functions}, {len(form.cuts)}, {fields.numbers(form.cuts)}}}"
        return f"const gaver_{self._kinds[symbol]} {printer.code(symbol)} = {value};"

    def _unusable(self, symbols: set[sp.Basic]) -> str:
        """The test that parameters are bad, or that one of these is missing."""
        unset = (x for x in self._found.fields if x.symbol in symbols and x.default is None)
        tests = (f"isnan({self._places[field.symbol]})" for field in unset)
        return " || ".join(["!gaver_valid(given)", *tests])

    def _routine(self, part: Part, lowered: Lowered) -> _Function:
        fields = CPrinter(self._places, {})
        # A law's own numbers are read where they are used.
        own = {x: self._places[x] for law in self._found.laws.values() for x in _symbols(law)}
        printer, routine = CPrinter(own, self._kinds, "run", "wanted"), lowered.routine
        test = self._unusable({each.symbol for each in lowered.needs})
        test += "".join(f" || !({fields.code(x)})" for x in self._found.provisos[part].values())
        head, failed = f"double {self.name('mttf')}({self._given})", "NAN"
        if part in IN_TIME:
            time = printer.code(t)
            head = f"double gaver_{part}({self._given}, double {time}, int wanted)"
            test += f" || !({time} >= 0)"
        elif part == "long_run":
            trial = ", gaver_trial *gaver_now" * self._floors
            head, failed = f"int gaver_long_run({self._given}, gaver_outcome *run{trial})", "0"
        body = [f"if ({test}) return {failed};"]
        for need in lowered.needs:
            if need.symbol in self._found.laws:
                body.append(self._law(need.symbol, printer))
            elif need.symbol not in own:
                kind, cast = ("int", "(int)") if need.kind == "count" else ("double", "")
                body.append(
                    f"const {kind} {printer.code(need.symbol)} = {cast}{self._places[need.symbol]};"
                )
        body += printer.statements(lowered)
        if part == "mttf":
            # A rate of -0.0 would give minus infinity.
            body += printer.line(
                f"return fabs{'l' * has_floors(lowered)}({printer.code(routine.outputs[0])});"
            )
            body = _tried(body) if has_floors(lowered) else body
        elif part in IN_TIME:
            up, down = map(printer.code, routine.outputs)
            body += printer.line(f"return gaver_clipped(wanted ? {up} : {down});")
        else:
            body += self._outcome(routine.outputs, printer)
        return _Function(head, self._found.meaning(part), body, part == "mttf")

    def _outcome(self, outputs: tuple[sp.Basic, ...], printer: CPrinter) -> list[str]:
        states, failures, *rates = outputs
        members = [f"{{{', '.join(map(printer.code, states))}}}", printer.code(failures)]
        members += [f"{{{', '.join(map(printer.code, rates))}}}"] * bool(rates)
        total, k = printer.names.of("total", "total"), printer.names.of("k", "k")
        return [
            *printer.line(f"*run = (gaver_outcome){{{', '.join(members)}}};"),
            "/* After a zero pivot or an overflow, the probabilities do not sum to one. */",
            f"double {total} = 0;",
            f"for (int {k} = 0; {k} < {len(states)}; {k}++) {total} += run->pi[{k}];",
            f"return fabs({total} - 1) < 1e-9;",
        ]

    def _readings(self) -> Iterator[_Function]:
        found = self._found
        for part in found.routines:
            for place, name in enumerate(IN_TIME.get(part, ())):
                head = f"double {self.name(name)}({self._given}, double t)"
                body = [f"return gaver_{part}(given, t, {1 - place});"]
                yield _Function(head, READINGS[name], body, True)
        if "long_run" in found.routines:
            head = f"double {self.name('failure_frequency')}({self._given})"
            body = [*self._solve, "return run.failures;"]
            body = _tried(body) if self._floors else body
            yield _Function(head, READINGS["failure_frequency"], body, True)
        if "long_run" in found.routines and found.whole:
            size = len(found.states)
            head = f"void {self.name('state_probabilities')}({self._given}, double pi[{size}])"
            body = [self._solve[0], "const int solved = gaver_long_run(given, &run);"]
            value = "run.pi[k]"
            if self._floors:
                value = "gaver_agreed(run.pi[k], other.pi[k])"
                body = [
                    "gaver_outcome run, other;",
                    "const int solved = gaver_long_run(given, &run, &(gaver_trial){0, 0})"
                    " && gaver_long_run(given, &other, &(gaver_trial){1, 0});",
                ]
            body.append(f"for (int k = 0; k < {size}; k++) pi[k] = solved ? {value} : NAN;")
            meaning = f"The long-run probabilities of the states {', '.join(found.states)}."
            yield _Function(head, meaning, body, True)

    def _measure(self, name: str, printer: CPrinter, done: set[str]) -> list[str]:
        """The statements that define a measure, after those of all that it needs."""
        found, measure, lines = self._found, self._found.measures.get(name), []
        if name in done or (measure is None and name not in ("mttf", "failure_frequency")):
            return []
        done.add(name)
        if isinstance(measure, Combined):
            lines = [line for need in measure.needs for line in self._measure(need, printer, done)]
            if (
                test := self._unusable(mentioned([measure.expression]))
            ) != "!gaver_valid(given)" or not lines:
                lines.insert(0, f"if ({test}) return NAN;")
            value = printer.code(measure.expression)
        elif name == "mttf":
            value = f"{self.name('mttf')}(given)"
        else:
            if "" not in done:
                lines = [*self._solve]
                done.add("")
            value = "run.failures"
            if isinstance(measure, RateOf):
                value = f"run.nu[{found.events.index(measure.event)}]"
            elif isinstance(measure, TimeIn):
                chosen = set(measure.states)
                terms = [f"run.pi[{k}]" for k, x in enumerate(found.states) if x in chosen]
                total = " + ".join(terms) or "0"
                value = f"fminl({total}, 1)" if self._floors else f"gaver_clipped({total})"
        return [*lines, f"const {self.number} {printer.code(sp.Symbol(name))} = {value};"]


def _tried(body: list[str]) -> list[str]:
    """A function's body, run a second time with other floors if a chance has met one."""
    *steps, result = body
    return [
        "double gaver_found[2];",
        "gaver_trial gaver_now[1] = {{0, 0}};",
        "for (; gaver_now->number < 2; gaver_now->number++) {",
        *(f"    {line}" for line in "\n".join(steps).splitlines()),
        f"    gaver_found[gaver_now->number] = {result.removeprefix('return ')}",
        "    if (!gaver_now->floored) return gaver_found[0];",
        "}",
        "return gaver_agreed(gaver_found[0], gaver_found[1]);",
    ]


def _symbols(law: FixedLaw) -> list[sp.Symbol]:
    return [symbol for field in law.fields for symbol in (field.symbol, *field.entries)]


def _kind(law: FixedLaw) -> str:
    if isinstance(law.form, Momentary):
        return "moments"
    return "stages" if isinstance(law.form, Phased) and not law.by_quadrature else "time"


def _end(value: float) -> str:
    return limit(value, "INFINITY").replace("1.7976931348623157e+308", "DBL_MAX")


def _value(default: Any) -> str:
    if isinstance(default, list):
        return f"{{{', '.join(map(_value, default))}}}"
    return "NAN" if default is None else repr(default)
