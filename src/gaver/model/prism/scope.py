"""From the tree of an expression to a Term: names are looked up, and types checked."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from gaver.model.prism.parsing import MOST_NESTING, Node, Place
from gaver.model.prism.typed_terms import SMOOTH, Term, Type, Valuation, can_fail, operate
from gaver.model.text.faults import advise

Renaming: TypeAlias = tuple[Mapping[str, str], ...]
"""The renamings that lead from a written module to a copy of it, in order."""

MOST_TERMS = 300_000
BUILT_IN_LABELS = ('"init"', '"deadlock"')

_LARGEST_INTEGER = 2**53
_ARGUMENTS = {"floor": 1, "ceil": 1, "round": 1, "pow": 2, "mod": 2, "log": 2, "min": 0, "max": 0}
_LOGIC = ("any", "all", "negated", "implies", "iff")
_WORDS = {"bool": "true or false", "int": "an integer", "double": "a real number"}


class Scope:
    """A file's constants, formulas, labels and variables.

    A real constant is a parameter, unless it is `fixed` or is made of other parameters. `pinned`
    collects the parameters that turn out to decide more than a rate or a reward.
    """

    def __init__(self, fixed: Collection[str]) -> None:
        self.constants: dict[str, tuple[Type, Node | None]] = {}
        self.formulas: dict[str, Node] = {}
        self.labels: dict[str, Node] = {}
        self.variables: dict[str, Type] = {}
        self.defaults: dict[str, float | None] = {}
        self.pinned: set[str] = set()
        self.terms: dict[tuple[Any, ...], Term] = {}
        self._fixed = fixed
        self._named: dict[tuple[str, int], Term] = {}
        self._open: list[str] = []
        self._steps = 0

    def term(self, node: Node, wanted: Type, renaming: Renaming = (), free: bool = False) -> Term:
        """The term of an expression of some type. Unless `free`, it pins its parameters."""
        term = self.resolve(node, renaming)
        _expect(term, wanted, node.place)
        if not free:
            self.pinned |= term.parameters
        return term

    def value(self, node: Node, wanted: Type, renaming: Renaming = ()) -> float:
        """The value of an expression that is the same in every state."""
        term = self.term(node, wanted, renaming)
        if term.variables:
            raise node.place.fault(f"this must be constant, but uses {min(term.variables)}.")
        if term.parameters:
            raise Pinned(term.parameters)
        if term.may_fail or not np.isfinite(term.value):
            raise node.place.fault("this has no finite value. Check its divisors and powers.")
        return float(term.value)

    def number(self, value: Any, kind: Type) -> Term:
        """The term of a value."""
        value = np.bool(value) if kind == "bool" else np.float64(value)
        return self._unique(Term("number", kind, value=value))

    def product(self, one: Term, other: Term, node: Node) -> Term:
        """The product of two numeric terms, which stem from a node."""
        return self._operation("product", [one, other], (node, node))

    def resolve(self, node: Node, renaming: Renaming = ()) -> Term:
        """The term of an expression of any type."""
        rule, parts, place, _ = node
        self._steps += 1
        if self._steps > 10 * MOST_TERMS or len(self.terms) > MOST_TERMS:
            raise place.fault("with its copies and formulas written out, the model is too long.")
        if rule == "number":
            return self._literal(parts[0].word, place)
        if rule == "truth":
            return self.number(parts[0].word == "true", "bool")
        if rule == "name":
            return self._name(parts[0].word, place, renaming)
        if rule == "quoted":
            return self._label(parts[0].word, place)
        if rule == "compared":
            rule, parts = parts[1].word, parts[::2]
        elif rule == "call":
            rule, parts = _function(node)
        terms = []
        for part in parts:
            terms.append(self.resolve(part, renaming))
        return self._operation("pow" if rule == "power" else rule, terms, parts)

    def _literal(self, word: str, place: Place) -> Term:
        if not float(word) < (_LARGEST_INTEGER if word.isdecimal() else np.inf):
            raise place.fault("this number is too large. Change the units.")
        return self.number(float(word), "int" if word.isdecimal() else "double")

    def _name(self, name: str, place: Place, renaming: Renaming) -> Term:
        # Formulas are written out before a module is renamed.
        if name not in self.formulas:
            name, renaming = renamed(name, renaming), ()
        if name in self.variables:
            names = frozenset([name])
            return self._unique(Term("variable", self.variables[name], (), name, variables=names))
        key = name, id(renaming)
        if key not in self._named:
            with self._opened(name, place):
                if name in self.formulas:
                    self._named[key] = self.resolve(self.formulas[name], renaming)
                elif name in self.constants:
                    self._named[key] = self._constant(name, place)
                else:
                    advice = advise(name, [*self.variables, *self.constants, *self.formulas])
                    raise place.fault(f"{name!r} is not declared. {advice}")
        return self._named[key]

    def _constant(self, name: str, place: Place) -> Term:
        kind, definition = self.constants[name]
        free = kind == "double" and name not in self._fixed
        if definition is None:
            if not free:
                raise self._undefined(name, place)
            self.defaults[name] = None
        else:
            term = self.term(definition, kind, free=free)
            if term.parameters and not term.variables:
                return term
            value = self.value(definition, kind)
            if not free:
                return self.number(value, kind)
            self.defaults[name] = value
        return self._unique(Term("parameter", "double", (), name, frozenset([name])))

    def _undefined(self, name: str, place: Place) -> Exception:
        lacking = [
            other
            for other, (kind, definition) in self.constants.items()
            if definition is None and other != name and kind != "double"
        ]
        others = f", nor has {' or '.join(lacking)}" if lacking else ""
        return place.fault(
            f"the constant {name} has no value{others}. "
            f"Pass --const {name}=..., or constants={{{name!r}: ...}} in Python."
        )

    def _label(self, word: str, place: Place) -> Term:
        if word in BUILT_IN_LABELS and word not in self.labels and place.text:
            return self._unique(Term("variable", "bool", (), word, variables=frozenset([word])))
        if word not in self.labels:
            advice = f"The labels are {', '.join(self.labels)}." if self.labels else "It has none."
            raise place.fault(f"the file has no label {word}. {advice}")
        if (word, 0) not in self._named:
            with self._opened(word, place):
                self._named[word, 0] = self.term(self.labels[word], "bool")
        return self._named[word, 0]

    @contextmanager
    def _opened(self, name: str, place: Place) -> Iterator[None]:
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name][-10:])
            raise place.fault(f"{name} is defined by itself: {circle}. Break the circle.")
        self._open.append(name)
        try:
            yield
        except RecursionError:
            raise place.fault(f"{name} rests on too many definitions. Merge some.") from None
        finally:
            self._open.pop()

    def _operation(self, operation: str, terms: list[Term], nodes: tuple[Node, ...]) -> Term:
        kind, wanted = _signature(operation, [term.type for term in terms])
        for term, node, each in zip(terms, nodes, wanted, strict=True):
            _expect(term, each, node.place)
        parameters = frozenset[str]().union(*(term.parameters for term in terms))
        variables = frozenset[str]().union(*(term.variables for term in terms))
        depth = 1 + max(term.depth for term in terms)
        if depth > MOST_NESTING:
            raise nodes[0].place.fault(
                f"this is nested more than {MOST_NESTING} deep. Simplify it."
            )
        if operation not in SMOOTH:
            self.pinned |= parameters
        may_fail = can_fail(operation, kind) or any(term.may_fail for term in terms)
        made = Term(operation, kind, tuple(terms), None, parameters, variables, depth, may_fail)
        if parameters or variables or operation == "over":
            return self._unique(made)
        values = [(term.parts[0] if term.operation == "over" else term).value for term in terms]
        with np.errstate(all="ignore"):
            value, fails = operate(made, values), Valuation(float).fails(made)
        if kind == "int" and abs(value) >= _LARGEST_INTEGER:
            raise nodes[0].place.fault(
                "this integer is too large. Write its numbers as reals: 2.0."
            )
        number = self.number(value, kind)
        return self._unique(replace(number, may_fail=True)) if fails else number

    def _unique(self, term: Term) -> Term:
        key = term.operation, term.type, term.value, term.may_fail, *term.parts
        return self.terms.setdefault(key, term)


class Pinned(Exception):
    """Some parameters or events must be numbers after all, and the reading starts again."""

    def __init__(self, names: Collection[str]) -> None:
        self.names = names


def renamed(name: str, renaming: Renaming) -> str:
    """What a name becomes in a copy of a module."""
    for step in renaming:
        name = step.get(name, name)
    return name


def _function(node: Node) -> tuple[str, tuple[Node, ...]]:
    name, parts = node.parts[0].word, node.parts[1:]
    if name == "func" and parts[0].rule == "name":
        name, parts = parts[0].parts[0].word, parts[1:]
    if name not in _ARGUMENTS:
        advice = advise(name, _ARGUMENTS)
        raise node.place.fault(f"{name!r} is no function of the PRISM language. {advice}")
    if not parts or len(parts) != (_ARGUMENTS[name] or len(parts)):
        count = _ARGUMENTS[name] or "2 or more"
        raise node.place.fault(f"{name} takes {count} argument(s), and has {len(parts)}.")
    return name, parts


def _signature(operation: str, given: list[Type]) -> tuple[Type, list[Type]]:
    """The type of the result, and the types that the parts must fit."""
    count = len(given)
    bools: list[Type] = ["bool"] * count
    reals: list[Type] = ["double"] * count
    if operation in _LOGIC or (operation in ("=", "!=") and given[0] == "bool"):
        return "bool", bools
    if operation in ("=", "!=", "<", "<=", ">", ">="):
        return "bool", reals
    if operation == "mod":
        return "int", ["int", "int"]
    if operation in ("floor", "ceil", "round"):
        return "int", reals
    if operation == "choice" and given[1] == "bool":
        return "bool", bools
    kind: Type = "double" if "double" in given or operation in ("over", "log") else "int"
    return kind, ["bool", *reals[1:]] if operation == "choice" else reals


def _expect(term: Term, wanted: Type, place: Place) -> None:
    if term.type == wanted or (term.type, wanted) == ("int", "double"):
        return
    if "bool" not in (term.type, wanted):
        advice = "Round it with floor, ceil or round; a quotient is always real."
    else:
        advice = "Compare it, as in x > 0." if wanted == "bool" else "Write (... ? 1 : 0)."
    need = "a number" if wanted == "double" else _WORDS[wanted]
    raise place.fault(f"this is {_WORDS[term.type]}, where {need} belongs. {advice}")
