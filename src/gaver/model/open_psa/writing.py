"""A component model as an Open-PSA fault tree, where that has the same probability at all times."""

import re
from collections.abc import Iterator
from itertools import count
from typing import Any
from xml.etree.ElementTree import Element, indent, tostring

from gaver.components.fault_tree import Event, top_event
from gaver.components.keys import fields
from gaver.components.records import Component, Role
from gaver.components.terms import Term, cofactor, exactly, names_in
from gaver.core.walks import children_first
from gaver.data.deviates import Deviate
from gaver.emit.equipment_outline import term as text_of
from gaver.laws import Exponential, Law, Shifted, Weibull
from gaver.model.text.faults import Fault
from gaver.symbolic.description import Description

_TAGS = {
    "+": "add",
    "*": "mul",
    "^": "pow",
    "exp": "exp",
    "log": "log",
    "sqrt": "sqrt",
    "min": "min",
    "max": "max",
}
_TAGS |= {
    "==": "eq",
    "!=": "df",
    "<": "lt",
    ">": "gt",
    "<=": "leq",
    ">=": "geq",
    "and": "and",
    "or": "or",
    "not": "not",
}
_UNREPAIRED = (
    "failure_rate",
    "hidden_failure_rate",
    "tests",
    "common_cause_rate",
    "hidden_common_cause_rate",
)


def open_psa_text(description: Description) -> str:
    """The file's text. Raises a Fault that names a key which the format cannot hold."""
    if not description.equipment:
        raise Fault("It is a state table, and a fault tree needs components. Write PRISM instead.")
    root = _Writer(description).root
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _element(tag: str, *children: Element, label: str = "", **attributes: Any) -> Element:
    element = Element(tag, {name: str(value) for name, value in attributes.items()})
    if label:
        element.append(caption := Element("label"))
        caption.text = " ".join(label.split())
    element.extend(children)
    return element


class _Writer:
    def __init__(self, description: Description) -> None:
        assert description.equipment
        self._equipment = equipment = description.equipment
        self._parameters = {each.name: each for each in description.parameters}
        numbers = (x for x in description.parameters if isinstance(x.default, int | float))
        self._values = {each.name: exactly(each.default) for each in numbers}  # type: ignore[arg-type]
        self._taken: set[str] = set()
        self._gates: list[Element] = []
        self._data: list[Element] = []
        self._shared: dict[tuple[str, str], Element] = {}
        self._references: dict[Event, Element] = {}
        top = top_event(equipment, self._values)
        for event in children_first([top], lambda each: each.inputs):
            self._references[event] = self._defined(event)
        if self._references[top].tag != "gate":
            self._define("gate", "top", self._references[top])
        tree = _element("define-fault-tree", *self._gates[::-1], name=self._name(description.name))
        self.root = _element(
            "opsa-mef", tree, _element("model-data", *self._data), label=description.summary
        )

    def _name(self, wanted: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", wanted).strip("-")
        stem = stem if stem[:1].isalpha() else f"e{stem}"
        names = (f"{stem}-{k}" if k > 1 else stem for k in count(1))
        self._taken.add((name := next(x for x in names if x.lower() not in self._taken)).lower())
        return name

    def _define(self, kind: str, wanted: str, content: Element, label: str = "") -> Element:
        """A reference to a new definition."""
        definition = _element(
            f"define-{kind}", content, label=label, name=(name := self._name(wanted))
        )
        (self._gates if kind == "gate" else self._data).append(definition)
        return _element(kind, name=name)

    def _defined(self, event: Event) -> Element:
        if event.kind == "undeveloped":
            graced = {x.name for x in self._equipment.conditions if x.grace is not None}
            key = "grace" if graced.intersection(names_in(event.term)) else "up"
            raise Fault(
                f"A fault tree has no gate for {text_of(event.term)[:100]}, in the key {key!r}. "
                "Use only and, or, not, at_least, and numbers of working units against a constant."
            )
        if event.kind == "house":
            if (house := (event.name, f"house {event.least}")) not in self._shared:
                state = _element("constant", value=str(bool(event.least)).lower())
                self._shared[house] = self._define("house-event", event.name or "constant", state)
            return self._shared[house]
        if event.component:
            return self._basic(event, event.component)
        inputs, seen = [], set()
        for each in (self._references[x] for x in event.inputs):
            # The format allows an argument only once.
            inputs.append(self._define("gate", each.attrib["name"], each) if each in seen else each)
            seen.add(each)
        if event.kind != "gate":
            formula = _element(event.kind, *inputs)
        elif 1 < event.least < len(inputs):
            formula = _element("atleast", *inputs, min=event.least)
        else:
            formula = (
                _element("and" if event.least > 1 else "or", *inputs) if inputs[1:] else inputs[0]
            )
        return self._define(
            "gate", event.name or f"gate-{len(self._gates) + 1}", formula, event.label
        )

    def _basic(self, event: Event, unit: Component) -> Element:
        held, probability = self._probability(unit, event.unit)
        for key in self._keys(unit):
            if key not in held:
                raise Fault(
                    f"An Open-PSA event cannot hold the key {key!r} of component {unit.name!r}, "
                    "as it stands there. Remove the key, or write TOML."
                )
        own = self._define("basic-event", event.name, probability, event.label)
        if not (
            shocks := cofactor(("+", unit.common_cause_rate, unit.hidden_common_cause_rate), {})
        ):
            return own
        if (name := (unit.name, "shock")) not in self._shared:
            shock = self._built_in(unit, "exponential", common_cause_rate=shocks)
            self._shared[name] = self._define("basic-event", f"{unit.name} common cause", shock)
        return self._define("gate", f"{event.name} failed", _element("or", own, self._shared[name]))

    def _keys(self, unit: Component) -> Iterator[str]:
        """The keys that bear on how a component's units behave."""
        equipment, size = self._equipment, cofactor(unit.count, self._values)
        idle = {"count", "standby_failure_rate", "start_failure_probability"}
        idle |= (
            {"active"}
            if unit.active is None or cofactor(unit.active, self._values) == size
            else set()
        )
        for crew in (each for each in equipment.crews if each.name == unit.crew):
            served = (
                x.count
                for x in equipment.components
                if crew.name in (x.crew, *(y.crew for y in x.modes))
            )
            idle |= (
                {"crew"}
                if cofactor((">=", crew.size, ("+", *served)), self._values) == 1
                else set()
            )
        for key, role, _ in fields(unit):
            if role not in (Role.NAME, Role.LABEL) and (name := key.partition(".")[2]) not in idle:
                yield name

    def _probability(self, unit: Component, number: int) -> tuple[tuple[str, ...], Element]:
        """The keys that a built-in can hold, and that built-in."""
        calendar = "tests", "interval", "first", "staggered"
        start, repairs = unit.initial_failure_probability, None
        if isinstance(repair := self._law(unit.repair), Exponential):
            repairs = float(repair.rate)
        elif unit.mttr:
            repairs = cofactor(("^", unit.mttr, -1), {})  # type: ignore[assignment]
        mended = ("repair", "mttr") if repairs or unit.mttr == 0 else ()
        life = self._law(unit.lifetime)
        if life and isinstance(life.law if isinstance(life, Shifted) else life, Weibull):
            shape, scale, shift = (
                float(life.parameters.get(x, 0)) for x in ("shape", "scale", "shift")
            )
            return ("lifetime",), self._built_in(
                unit, "Weibull", scale=scale, shape=shape, shift=shift
            )
        if mended and len(unit.tests) == 1 and unit.hidden_failure_rate:
            (test,) = unit.tests
            first = test.interval if test.first is None else test.first
            if test.staggered:
                first = cofactor(("*", first, number + 1, ("^", unit.count, -1)), {})
            rates: dict[str, Any] = {"hidden_failure_rate": unit.hidden_failure_rate} | (
                {"repair": repairs} if repairs else {}
            )
            return ("hidden_failure_rate", *mended, *calendar), self._built_in(
                unit, "periodic-test", **rates, interval=test.interval, first=first
            )
        held: tuple[str, ...] = ("initial_failure_probability", "failure_rate")
        rate = unit.failure_rate
        if isinstance(life, Exponential):
            held, rate = (*held, "lifetime"), cofactor(("+", rate, float(life.rate)), {})
        if repairs:
            held += mended
        elif not mended and not unit.repair:
            held, rate = (
                (*held, *_UNREPAIRED, *calendar, "coverage"),
                cofactor(("+", rate, unit.hidden_failure_rate), {}),
            )
        if not (rate or repairs):
            return held, self._expression(start, unit, "initial_failure_probability")
        if not (start or repairs):
            return held, self._built_in(unit, "exponential", failure_rate=rate)
        return held, self._built_in(
            unit, "GLM", initial_failure_probability=start, failure_rate=rate, repair=repairs or 0
        )

    def _law(self, name: str | None) -> Law | None:
        default = self._parameters[name].default if name else None
        return default if isinstance(default, Law) else None

    def _built_in(self, unit: Component, tag: str, **arguments: Term) -> Element:
        written = (self._expression(term, unit, key) for key, term in arguments.items())
        return _element(tag, *written, _element("system-mission-time"))

    def _expression(self, term: Term, unit: Component, key: str) -> Element:
        if isinstance(term, tuple) and term[0] in _TAGS:
            return _element(_TAGS[term[0]], *(self._expression(x, unit, key) for x in term[1:]))
        if not isinstance(term, str | tuple):
            return _element("float", value=repr(float(term)))
        if term not in self._values:
            reason = "a parameter with no default" if term in self._parameters else "the state"
            raise Fault(
                f"The key {key!r} of component {unit.name!r} depends on {reason}, which an "
                "Open-PSA event cannot. Make it a number, or a parameter with a default."
            )
        assert isinstance(term, str)
        if (term, "parameter") not in self._shared:
            parameter = self._parameters[term]
            value = self._expression(self._values[term], unit, key)
            if isinstance(deviate := parameter.uncertainty, Deviate):
                numbers = [self._expression(each, unit, key) for each in deviate.arguments]
                value = _element(f"{deviate.kind}-deviate", *numbers)
                if deviate.kind == "histogram":
                    bins = (
                        _element("bin", *x) for x in zip(numbers[1::2], numbers[2::2], strict=True)
                    )
                    value = _element("histogram", numbers[0], *bins)
            self._shared[term, "parameter"] = self._define(
                "parameter", term, value, parameter.meaning
            )
        return self._shared[term, "parameter"]
