"""Reading a component model's expressions, and noting the parameters that they use."""

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, Literal, TypeAlias

from gaver.components.terms import COMPARISONS, Term, cofactor, names_in
from gaver.model.components.scope import Scope
from gaver.model.text import conditions, names, syntax
from gaver.model.text.algebra import tree_of
from gaver.model.text.faults import Fault, advise, show, slip_of
from gaver.symbolic.description import Kind

Use: TypeAlias = Literal[
    "condition", "rate", "probability", "count", "interval", "time", "fraction", "share", "mean"
]
"""Where a term stands. An interval is a time above zero, and a fraction is a constant from 0 to 1.
The last two are the measures `time_in` and `mean_of`."""

# Where a parameter is used in several ways, the last of these kinds holds.
_STRICTNESS: tuple[Kind, ...] = ("real", "non-negative", "probability", "count")
_SIGNED = ("condition", "share", "mean")
_CONSTANT = ("count", "interval", "time", "fraction")
_CALL = re.compile(r"\s*([^\W\d]\w*)(\.\w+)?\s*\(")


class Terms:
    """`kinds` has each parameter used so far, and `laws` the texts that stood for a law's name.

    `constants` has the terms of the named conditions that depend on parameters alone.
    """

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.kinds: dict[str, Kind] = {}
        self.laws: dict[str, Mapping[str, Any]] = {}
        self.constants: dict[str, Term] = {}
        self.up: Term | None = None
        self._unread: list[str] = []
        self._law_or_number: set[str] = set()

    def term(self, given: object, use: Use) -> Term:
        """The term that a value spells, with its constants worked out."""
        try:
            tree: Any = conditions.parse(given) if isinstance(given, str) else tree_of(given)
            if use in _CONSTANT and self.constants:
                tree = cofactor(tree, self.constants)
            for name in dict.fromkeys(names_in(tree)):
                self._check(name, use, str(given))
            _check_votes(tree)
            self._note(tree, use)
            return _in_range(cofactor(_plain(tree), {"up": 1 if self.up is None else self.up}), use)
        except Fault:
            self._unread.append(str(given))
            self._check_backticks(str(given))
            raise

    def law(self, given: object, owner: str, key: str) -> str:
        """The parameter that holds a law. A law that is written in place gets one."""
        scope = self.scope
        if isinstance(given, str) and syntax.normal(given).isidentifier():
            name = names.identifier(given)
        else:
            name = f"{owner}_{key}"
            if not name.isidentifier() or name.startswith("_"):
                name = re.sub(r"\W+", "_", name).lstrip("_")
                name = name if name.isidentifier() else f"of_{name}"
            while name in scope.parameters or name in self.kinds or name in scope.varying:
                name += "_"
            meaning = f"law of the {key.replace('_', ' ')} of {owner}"
            self.laws[name] = {"default": given, "meaning": meaning}
        if name in scope.varying or name in scope.crews:
            raise Fault("names a component or a crew. Give a law, or the name of one.")
        self._use(name, "law")
        return name

    def time(self, given: object, owner: str, key: str) -> Term:
        """The parameter that holds a law, or else the term of a constant time.

        A parameter is what its default is. With none, it is a law unless a term uses it too.
        """
        name = syntax.normal(given) if isinstance(given, str) else ""
        if not name.isidentifier() or name in self.scope.varying or name == "up":
            return self.law(given, owner, key) if _is_law(given) else self.term(given, "time")
        if name in self.kinds:
            is_law = self.kinds[name] == "law"
        else:
            entry = self.scope.parameters.get(name)
            is_law = _is_law(entry) or entry is None
            if isinstance(entry, Mapping):
                default = entry.get("default")
                is_law = _is_law(default) or not ({"default", "median", "failures"} & entry.keys())
        if not is_law:
            return self.term(name, "time")
        if name not in self.kinds:
            self._law_or_number.add(name)
            self.kinds[names.identifier(name)] = "law"
        return name

    def unread_mention(self, name: str) -> bool:
        """Whether a faulty text may use the name."""
        return any(name in text for text in self._unread)

    def skip(self, given: object) -> None:
        """Note a value that was not read."""
        self._unread.append(str(given))

    def _check(self, name: str, use: Use, text: str) -> None:
        scope = self.scope
        if name == "up" and self.up is None:
            raise Fault("names itself. Say which components must work.")
        if name in scope.varying or name == "up":
            if use in _CONSTANT:
                raise Fault(f"names {name!r}, which varies. Use only numbers and parameters.")
        elif name in scope.crews:
            if use not in ("share", "mean"):
                raise Fault(f"names the crew {name!r}, as only a measure may. Name components.")
        elif "." in name:
            raise Fault(f"names {show(name)}, which is unknown. {advise(name, scope.varying)}")
        elif name not in scope.parameters and name not in self.kinds:
            meant = None if use in _CONSTANT else slip_of(name, scope.components)
            if use in ("condition", "share") or meant:
                raise Fault(
                    f"names the unknown component {show(name)}. "
                    f"{advise(name, (x for x in scope.varying if '.' not in x))} "
                    "A parameter here needs a default."
                )
            if use not in _CONSTANT:
                self._check_backticks(text, name)

    def _check_backticks(self, text: str, piece: str = "") -> None:
        for name in self.scope.unquoted(text):
            if piece in name:
                raise Fault(f"has the name {name} without backticks. Write `{name}`.") from None

    def _note(self, tree: syntax.Tree, use: Use) -> None:
        kinds: dict[str, Kind] = dict.fromkeys(names_in(tree), "real")
        if use == "count":
            kinds = dict.fromkeys(kinds, "count")
        elif use in ("probability", "fraction") and isinstance(tree, str):
            kinds[tree] = "probability"
        elif use not in _SIGNED:
            kinds.update(dict.fromkeys(syntax.names(tree, powers=False), "non-negative"))
        kinds.update(dict.fromkeys(self._thresholds(tree), "count"))
        for name, kind in kinds.items():
            if name not in self.scope.varying and name not in self.scope.crews and name != "up":
                self._use(name, kind)

    def _thresholds(self, tree: syntax.Tree) -> Iterator[str]:
        """The names that a number of units or parts is held against."""
        if isinstance(tree, tuple):
            sign, *operands = tree
            if sign == "at_least" and isinstance(operands[0], str):
                yield operands[0]
            named = [each for each in operands if isinstance(each, str)]
            scope = self.scope
            if sign in COMPARISONS and any(
                each in scope.varying and each not in scope.conditions for each in named
            ):
                yield from named
            for operand in operands:
                yield from self._thresholds(operand)

    def _use(self, name: str, kind: Kind) -> None:
        earlier = self.kinds.get(name, kind)
        if name in self._law_or_number:
            self._law_or_number.remove(name)
            earlier = "law" if kind == "law" else "non-negative"
        if (earlier == "law") != (kind == "law"):
            raise Fault(f"uses {name!r} both as a law and as a number. Rename one of them.")
        self.kinds[name] = kind if kind == "law" else max(earlier, kind, key=_STRICTNESS.index)


def _is_law(given: object) -> bool:
    """Whether a value is meant as a law, be it sound or not."""
    if isinstance(given, str):
        call = _CALL.match(given)
        return bool(call and call[1].lower() not in (*syntax.FUNCTIONS, "min", "max"))
    return any(hasattr(given, each) for each in ("sf", "cdf", "ccdf", "law"))


def _check_votes(tree: syntax.Tree) -> None:
    if isinstance(tree, tuple):
        sign, first, *others = tree
        if sign == "at_least" and isinstance(first, Fraction) and first > len(others):
            raise Fault(
                f"asks for {first} of {len(others)}: at_least counts its arguments, not units. "
                f"To count units, write it like pumps >= {first}."
            )
        for operand in tree[1:]:
            _check_votes(operand)


def _plain(tree: syntax.Tree) -> Term:
    """Whole numbers as integers, which are quicker than fractions and print better."""
    if isinstance(tree, tuple):
        return tree[0], *map(_plain, tree[1:])
    return tree.numerator if isinstance(tree, Fraction) and tree.denominator == 1 else tree


def _in_range(term: Term, use: Use) -> Term:
    if not all(-1e308 < number < 1e308 for number in _numbers(term)):
        raise Fault("is not a finite, real number. Check its divisors, roots and logarithms.")
    if isinstance(term, str | tuple) or use in _SIGNED:
        return term
    if use == "count" and (term < 0 or term % 1):
        raise Fault("is no count. Give a whole number.")
    if use == "interval" and term <= 0:
        raise Fault("is not positive. Give a time above zero.")
    if term < 0:
        raise Fault("is negative. Give zero or more.")
    if term > 1 and use in ("probability", "fraction"):
        raise Fault("is above one. Give a number from 0 to 1.")
    return math.floor(term) if use == "count" else term


def _numbers(term: Term) -> Iterator[float | Fraction]:
    if isinstance(term, tuple):
        for operand in term[1:]:
            yield from _numbers(operand)
    elif not isinstance(term, str):
        yield term
