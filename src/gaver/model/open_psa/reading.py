"""A fault tree as the keys of a component model: each gate a condition, each event a component.

A gate's condition is true while its event occurs, and a component's name while it works.
"""

import itertools
import keyword
import math
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from gaver.core.walks import children_first
from gaver.model.open_psa.common_cause import shares
from gaver.model.open_psa.document import Document, Element, path_of
from gaver.model.open_psa.expressions import BUILT_INS, TIME, Expressions, Value
from gaver.model.text import names
from gaver.model.text.faults import Fault

_REFERENCES = ("event", "gate", "basic-event", "house-event")
_CONNECTIVES = ("and", "or", "not", "nand", "nor", "xor", "iff", "imply", "atleast", "cardinality")
_WORDS = ("and", "or", "not", "at_least", "min", "max", "exp", "log", "sqrt")
# A longer or deeper formula gets conditions for its parts, to stay within an expression's limits.
_LONGEST, _DEEPEST = 4000, 8
_ONE = Value.of(1)


def keys_of(files: Sequence[tuple[str, bytes]], top: str | None) -> dict[str, Any]:
    """The keys of the model in some files, each given by its name and its content."""
    document = Document(files)
    gate = document.top(top)
    tree, fixed = _Tree(document, gate, ()), set[Element]()
    entries = tree.expressions.entries
    while tree.expressions.fixed != fixed:
        tree = _Tree(document, gate, fixed := tree.expressions.fixed)
    if lost := [name for x, (name, entry) in entries.items() if x in fixed and "deviate" in entry]:
        warnings.warn(
            f"The deviates of {', '.join(lost[:10])} stand where a model takes only a number, so "
            "they keep their means, and are not uncertain.",
            stacklevel=1,
        )
    return tree.keys


class _Tree:
    def __init__(self, document: Document, top: Element, fixed: Collection[Element]) -> None:
        self._document, self._taken = document, {"up"}
        self.expressions = Expressions(document, self._parameter_name, fixed)
        self._components: dict[str, dict[str, Any]] = {}
        self._conditions: dict[str, Any] = {}
        self._used: set[Element] = set()
        self._shared: dict[Element, dict[Element, list[str]]] = {}
        below = children_first(
            [top],
            lambda each: document.used_by(each, _REFERENCES) if each.tag == "define-gate" else (),
        )
        uses = Counter(each["name"] for each in below)
        self._names = {
            each: self._new_name(
                each["name"] if uses[each["name"]] == 1 or not each.is_private else path_of(each)
            )
            for each in below
            if each.tag != "define-house-event"
        }
        self._texts: dict[Element, str] = {}
        reached = set(below)
        for each in document.definitions:
            if each in reached and each.tag != "define-gate":
                self._texts[each] = self._event(each)
        for each in below:
            if each.tag == "define-gate":
                formula = self._formula(each.operands(1)[0], self._names[each])
                self._conditions[self._names[each]] = (
                    {"when": formula, "description": each.label} if each.label else formula
                )
                self._texts[each] = _quoted(self._names[each])
        if not self._components:
            top.refuse("has no basic event below it. Choose another top gate.")
        entries = self.expressions.entries.items()
        self.keys = {
            "description": top.label,
            "unit": "hours",
            "up": f"not {self._texts[top]}",
            "conditions": dict(reversed(self._conditions.items())),
            "components": self._components,
            "parameters": {
                name: entry["default"] if [*entry] == ["default"] else entry
                for element, (name, entry) in entries
                if element in self._used
            },
        }

    def _new_name(self, wanted: str) -> str:
        name = wanted.replace(".", "/").replace("`", "'")
        for number in itertools.count(2):
            if name not in self._taken:
                break
            name = f"{wanted.replace('.', '/')}_{number}"
        self._taken.add(name)
        return name

    def _parameter_name(self, wanted: str) -> str:
        try:
            is_free = names.identifier(wanted) not in (*_WORDS, *names.FUNCTIONS)
        except Fault:
            is_free = False
        return self._new_name(wanted if is_free and not keyword.iskeyword(wanted) else f"{wanted}_")

    def _formula(self, element: Element, gate: str, depth: int = 0) -> str:
        """The text of a formula. Below the top of a gate, it binds as tightly as `not` does."""
        tag = element.tag
        if tag in _REFERENCES:
            if (found := self._document.find(element)) not in self._texts:
                element.refuse("is used by a gate below it. Break the circle.")
            return self._texts[found]
        if tag in ("constant", "bool"):
            return str(int(bool(self.expressions.value(element, gate).number)))
        if depth > _DEEPEST:
            return self._part(gate, self._formula(element, gate))
        if tag not in _CONNECTIVES:
            element.refuse(f"is no formula. Use one of {', '.join(_CONNECTIVES)}.")
        counts = {"not": [1], "imply": [2]}.get(tag, [])
        texts = [self._formula(each, gate, depth + 1) for each in element.operands(*counts)]
        if tag in ("atleast", "cardinality"):
            text = _vote(element, texts)
        elif tag in ("xor", "iff"):
            text, sign = texts[0], "!=" if tag == "xor" else "=="
            for place, other in enumerate(texts[1:]):
                text = f"({self._part(gate, text) if place else text}) {sign} ({other})"
        elif tag in ("not", "imply"):
            text = " or ".join([f"not {texts[0]}", *texts[1:]])
        else:
            text = self._joined(gate, tag.removeprefix("n"), texts)
            text = f"not ({text})" if tag.startswith("n") else text
        return f"({text})" if depth and tag != "not" else text

    def _joined(self, gate: str, word: str, texts: list[str]) -> str:
        if len(text := f" {word} ".join(texts)) <= _LONGEST or len(texts) < 2:
            return text
        halves = texts[: len(texts) // 2], texts[len(texts) // 2 :]
        return f" {word} ".join(self._part(gate, self._joined(gate, word, x)) for x in halves)

    def _part(self, gate: str, text: str) -> str:
        self._conditions[name := self._new_name(gate)] = text
        return _quoted(name)

    def _event(self, event: Element) -> str:
        """The condition under which an event occurs."""
        if event.tag == "define-house-event":
            given = [self.expressions.value(each, "").number for each in event.operands(0, 1)]
            state = int(any(given))
            return self._text(
                self.expressions.parameter(event, event["name"], state, default=state)
            )
        name = self._names[event]
        if group := self._document.groups.get(event):
            text = self._joined(name, "or", self._causes(group)[event])
            self._conditions[name] = text
            return _quoted(name)
        if not event.operands(0, 1):
            return self._component(
                name,
                event,
                initial_failure_probability=self.expressions.parameter(
                    event, f"q_{name}", math.nan
                ),
            )
        return self._occurrence(name, event, event.children[0], _ONE)

    def _causes(self, group: Element) -> dict[Element, list[str]]:
        """For each member of a common-cause group, the events that fail it."""
        if group not in self._shared:
            causes = self._shared.setdefault(group, {})
            for members, share, total in shares(group, self.expressions):
                name = self._new_name(
                    f"{group['name']}[{' '.join(x['name'] for x in members)}]"[:150]
                )
                text = self._occurrence(name, group, total, share)
                for member in members:
                    causes.setdefault(member, []).append(text)
        return self._shared[group]

    def _occurrence(self, name: str, event: Element, expression: Element, share: Value) -> str:
        """The condition for an event whose probability is a share of an expression.

        A share of a probability in time is an event of fixed probability, and an independent unit.
        """
        if not self.expressions.is_timed(expression):
            chance = self._times(expression, share, self.expressions.value(expression, f"q_{name}"))
            return self._component(name, event, initial_failure_probability=chance)
        factor, timed = self._factored(expression, f"share_{name}")
        share = self._times(expression, share, factor)
        if share == _ONE:
            return self._component(name, event, **self._behaviour(timed, name))
        self._conditions[name] = " and ".join(
            [
                self._component(
                    self._new_name(f"{name} share"), event, initial_failure_probability=share
                ),
                self._component(
                    self._new_name(f"{name} unit"), event, **self._behaviour(timed, name)
                ),
            ]
        )
        return _quoted(name)

    def _factored(self, expression: Element, owner: str) -> tuple[Value, Element]:
        """An expression with the mission time, as a constant factor and the rest."""
        expressions, factor = self.expressions, _ONE
        while (expression := expressions.resolved(expression)).tag in ("mul", "div"):
            timed, *others = sorted(expression.children, key=lambda x: not expressions.is_timed(x))
            if any(map(expressions.is_timed, others)) or (
                expression.tag == "div" and timed is not expression.children[0]
            ):
                break
            values = (expressions.value(each, owner) for each in others)
            factor, expression = (
                expressions.applied(expression, expression.tag, factor, *values),
                timed,
            )
        return factor, expression

    def _behaviour(self, built_in: Element, name: str) -> dict[str, Any]:
        """The keys of a unit that is down with the probability of a built-in."""
        expressions, tag = self.expressions, built_in.tag
        if tag in BUILT_INS:
            *arguments, time = built_in.operands(*BUILT_INS[tag])
            pace, time = self._factored(time, f"pace_{name}")
        if tag not in BUILT_INS or time.tag != TIME or any(map(expressions.is_timed, arguments)):
            built_in.refuse(
                "depends on the mission time as no component does. Use exponential, GLM, Weibull "
                "or periodic-test, with a multiple of the mission time as its last argument."
            )
        owners = {"GLM": ["q", "rate", "repair_rate"], "Weibull": ["scale", "shape", "shift"]}
        words = owners.get(
            tag, ["rate", *["repair_rate"] * (len(arguments) > 3), "interval", "first"]
        )
        given = {
            x: expressions.value(y, f"{x}_{name}") for x, y in zip(words, arguments, strict=False)
        }
        for word, value in given.items():
            if value.number < 0 or (not value.number and word in ("scale", "shape", "interval")):
                built_in.refuse(f"has the {word} {value.number:g}. Give a positive one.")
            if "rate" in word:
                given[word] = self._times(built_in, pace, value)
            elif word not in ("q", "shape") and pace != _ONE:
                given[word] = expressions.applied(built_in, "div", value, pace)
        if tag == "Weibull":
            shape, scale, shift = (
                expressions.number(given[x]) for x in ("shape", "scale", "shift")
            )
            law = f"Weibull({shape}, {scale})"
            return {"lifetime": f"Shifted({law}, {shift})" if shift else law}
        keys: dict[str, Any] = {
            "failure_rate" if tag != "periodic-test" else "hidden_failure_rate": given["rate"]
        }
        if "q" in given and given["q"] != Value.of(0):
            keys["initial_failure_probability"] = given["q"]
        if (repairs := given.get("repair_rate")) is None:
            keys |= {"repair": 0} if "interval" in given else {}
        elif repairs.number:
            keys["mttr"] = expressions.applied(built_in, "div", _ONE, repairs)
        else:
            expressions.number(repairs)
        if "interval" in given:
            keys["tests"] = [{x: self._written(given[x]) for x in ("interval", "first")}]
        return keys

    def _times(self, element: Element, first: Value, second: Value) -> Value:
        if _ONE in (first, second):
            return second if first == _ONE else first
        return self.expressions.applied(element, "mul", first, second)

    def _component(self, name: str, event: Element, **keys: Any) -> str:
        if (chance := keys.get("initial_failure_probability")) is not None:
            if chance.number < 0 or chance.number > 1:
                event.refuse(f"has the probability {chance.number:g}. Give one from 0 to 1.")
            entries = (self.expressions.entries[each][1] for each in chance.parameters)
            if any("deviate" in each for each in entries) and not chance.text.isidentifier():
                keys["initial_failure_probability"] = chance._replace(
                    text=f"min(max({chance.text}, 0), 1)"
                )
        written = {key: self._written(x) if isinstance(x, Value) else x for key, x in keys.items()}
        self._components[name] = ({"description": event.label} if event.label else {}) | written
        return f"not {_quoted(name)}"

    def _written(self, value: Value) -> str | float:
        return self._text(value) if value.parameters else value.number

    def _text(self, value: Value) -> str:
        self._used |= value.parameters
        return value.text


def _quoted(name: str) -> str:
    return name if name.isidentifier() and name.isascii() and name not in _WORDS else f"`{name}`"


def _vote(element: Element, texts: Sequence[str]) -> str:
    least = _whole(element, "min")
    most = len(texts) if element.tag == "atleast" else min(_whole(element, "max"), len(texts))
    if least > most:
        element.refuse(f"asks for {least} of {most}. Lower its min.")
    listed = ", ".join(texts)
    upper = f" and not at_least({most + 1}, {listed})" if most < len(texts) else ""
    return f"at_least({least}, {listed}){upper}"


def _whole(element: Element, attribute: str) -> int:
    if not (text := element[attribute]).isdecimal() or len(text) > 9:
        element.refuse(f"has a {attribute} that is no whole number. Give one, 0 or more.")
    return int(text)
