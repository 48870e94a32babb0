"""A term as a graph of gates, rewritten so that it has as many independent sub-trees as may be."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gaver.components.terms import CONDITIONS, Shared, Term, cofactor, names_in, shared, truth
from gaver.core.walks import children_first

TRUE = 1
"""A literal is the number of a gate, or minus that for its negation. This gate is always true."""

# Each round of rewriting can make another possible, but after a few they gain little.
_MOST_ROUNDS = 6


class Variable(NamedTuple):
    """A module, each of whose `modes` gives values to its `names`."""

    names: tuple[str, ...]
    modes: tuple[tuple[int, ...], ...]

    def values(self, mode: int) -> dict[str, int]:
        """Those of the names in a mode."""
        return dict(zip(self.names, self.modes[mode], strict=True))


@dataclass
class Gate:
    """True if no more than `spare` of its operands are false, unless it is one of two other kinds.

    A `variable` has no operands. If it has two modes, it is true in the first.
    A `term` does arithmetic. Its operands are variables, and the `conditions` that it names.
    """

    operands: list[int] = field(default_factory=list)
    spare: int = 0
    variable: int | None = None
    term: Term | None = None
    conditions: Mapping[str, int] = field(default_factory=dict)
    at_first: bool = True
    """Its value while every variable is in its first mode."""

    @property
    def is_and(self) -> bool:
        """Whether it just needs all its operands."""
        return not self.spare and self.variable is None and self.term is None


class GateGraph:
    """The `gates` of a term, whose literal is `root`. An "or" is a negated "and" of negations.

    `independent` has the gates whose descendants are used nowhere else, children first.
    """

    def __init__(self, term: Term, variables: Sequence[Variable]) -> None:
        self.variables = variables
        self.gates = [Gate(), Gate(), *(Gate(variable=k) for k in range(len(variables)))]
        self._homes = {name: k for k, each in enumerate(variables) for name in each.names}
        self._literals: dict[Term, int] = {}
        self._alike: dict[tuple[int, ...], int] = {}
        whole = shared(term)
        for each in whole.in_order if isinstance(whole, Shared) else ():
            if each[0] in CONDITIONS:
                self._literal(each)
        self.root = self._literal(whole) if truth(term) == term else self._arithmetic(term)
        for _ in range(_MOST_ROUNDS):
            self._merge_ands()
            self.independent = self._independent()
            if not self._group_companions():
                break
        else:
            self.independent = self._independent()

    def children(self, gate: int) -> list[int]:
        """The gates of a gate's operands."""
        return list(map(abs, self.gates[gate].operands))

    def as_at_first(self, gate: int) -> int:
        """That literal of a gate which is true while every variable is in its first mode."""
        return gate if self.gates[gate].at_first else -gate

    def _literal(self, term: Term) -> int:
        if term not in self._literals:
            self._literals[term] = self._new_literal(term)
        return self._literals[term]

    def _new_literal(self, term: Term) -> int:
        if not isinstance(term, str | tuple):
            return TRUE if term else -TRUE
        if isinstance(term, tuple):
            sign, first, *others = term
            if sign == "not":
                return -self._literal(first)
            if sign == "!=" and others == [0]:
                return self._literal(first)
            if sign == "and":
                return self._vote(0, list(map(self._literal, term[1:])))
            if sign == "or":
                return -self._vote(0, [-self._literal(each) for each in term[1:]])
            if sign == "at_least" and not isinstance(first, str | tuple):
                return self._vote(int((len(others) - first) // 1), list(map(self._literal, others)))
        return self._arithmetic(truth(term))

    def _vote(self, spare: int, operands: list[int]) -> int:
        spare -= operands.count(-TRUE)
        operands = [each for each in operands if abs(each) != TRUE]
        if not 0 <= spare < len(operands):
            return TRUE if spare >= 0 else -TRUE
        if len(operands) == 1:
            return operands[0]
        if 2 * spare >= len(operands):
            return -self._vote(len(operands) - 1 - spare, [-each for each in operands])
        if (key := (spare, *sorted(operands))) not in self._alike:
            false = sum(each != self.as_at_first(abs(each)) for each in operands)
            self._alike[key] = self._added(Gate(operands, spare, at_first=false <= spare))
        return self._alike[key]

    def _arithmetic(self, whole: Term) -> int:
        conditions: dict[str, int] = {}

        def opened(term: Term) -> Term:
            if isinstance(term, tuple) and term[0] in CONDITIONS and term is not whole:
                literal = self._literal(term)
                conditions[name := f"condition.{literal}"] = literal
                return name
            return (term[0], *map(opened, term[1:])) if isinstance(term, tuple) else term

        term = opened(whole)
        homes = list(dict.fromkeys(self._homes[x] for x in names_in(term) if x in self._homes))
        if not (homes or conditions) and (term := cofactor(term, {})) in (0, 1):
            return TRUE if term else -TRUE
        if len(homes) == 1 and not conditions and len(self.variables[homes[0]].modes) <= 2:
            variable = self.variables[homes[0]]
            first, last = (cofactor(term, variable.values(mode)) for mode in (0, -1))
            if {first, last} <= {0, 1}:
                return (TRUE if first == last else homes[0] + 2) * (1 if first else -1)
        values = {name: int(x == self.as_at_first(abs(x))) for name, x in conditions.items()}
        for home in homes:
            values |= self.variables[home].values(0)
        operands = [*conditions.values(), *(home + 2 for home in homes)]
        at_first = bool(cofactor(term, values))
        return self._added(Gate(operands, term=term, conditions=conditions, at_first=at_first))

    def _added(self, gate: Gate) -> int:
        self.gates.append(gate)
        return len(self.gates) - 1

    def _users(self) -> dict[int, list[int]]:
        """The gates that have each literal for an operand."""
        users: dict[int, list[int]] = defaultdict(list)
        for gate in children_first([abs(self.root)], self.children):
            for operand in self.gates[gate].operands:
                users[operand].append(gate)
        return users

    def _merge_ands(self) -> None:
        """An "and" that only one other "and" uses becomes part of that one."""
        users, gates = self._users(), self.gates
        for number in children_first([abs(self.root)], self.children):
            if (gate := gates[number]).is_and:
                operands: list[int] = []
                for each in gate.operands:
                    inner = gates[abs(each)]
                    if inner.is_and and len(inner.operands) == 1:
                        operands.append(inner.operands[0] * (1 if each > 0 else -1))
                    elif inner.is_and and each > 0 and len(users[each]) == 1 and not users[-each]:
                        operands += inner.operands
                    else:
                        operands.append(each)
                gate.operands = list(dict.fromkeys(operands))

    def _independent(self) -> list[int]:
        """Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees".

        A gate is independent if a walk enters and leaves all its descendants' users within it.
        """
        entered: dict[int, int] = {}

        def enter(gate: int) -> list[int]:
            entered[gate] = len(entered)
            return self.children(gate)

        order = children_first([abs(self.root)], enter)
        first, last, found = dict(entered), dict.fromkeys(order, 0), []
        for left, gate in enumerate(order):
            for child in self.children(gate):
                first[child], last[child] = min(first[child], entered[gate]), left
        for left, gate in enumerate(order):
            below = self.children(gate)
            earliest = min((first[x] for x in below), default=entered[gate])
            latest = max((last[x] for x in below), default=left)
            if earliest >= entered[gate] and latest <= left:
                found.append(gate)
            first[gate], last[gate] = min(first[gate], earliest), max(last[gate], latest)
        return found

    def _group_companions(self) -> bool:
        """Independent operands that always stand together in "and"s become one. Did any?"""
        users, gates = self._users(), self.gates
        companions: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for literal in (sign * gate for gate in self.independent for sign in (1, -1)):
            if users[literal] and not users[-literal]:
                companions[tuple(users[literal])].append(literal)
        grouped = False
        for owners, some in companions.items():
            is_whole = len(owners) == 1 and len(some) == len(gates[owners[0]].operands)
            if len(some) > 1 and not is_whole and all(gates[each].is_and for each in owners):
                at_first = all(each == self.as_at_first(abs(each)) for each in some)
                group = dict.fromkeys(some, self._added(Gate(some, at_first=at_first)))
                for gate in (gates[each] for each in owners):
                    gate.operands = list(dict.fromkeys(group.get(x, x) for x in gate.operands))
                grouped = True
        return grouped
