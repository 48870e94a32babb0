"""States as rows of 64-bit words, in which each variable has a place."""

import functools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gaver.core.arrays import Indices
from gaver.model.prism.parsing import Place
from gaver.model.prism.resolving import Variable
from gaver.model.prism.typed_terms import FAILURE, Term, Valuation, conjuncts, demanded
from gaver.model.text.names import MOST_NAME_CHARACTERS

Codes: TypeAlias = NDArray[np.int64]
"""Shaped (state, word)."""

_WORD = 2**62
_MOST_CANDIDATES = 2_000_000  # words, in the search for the initial state
_AT_ONCE = 8  # variables, whose texts are joined once for each distinct set of values


class PackedVariable(NamedTuple):
    """A variable's excess over its lower bound is `word // stride % size`."""

    variable: Variable
    word: int
    stride: int
    size: int


class Coding:
    """The places of a program's variables."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self.fields: dict[str, PackedVariable] = {}
        word, stride = 0, 1
        for variable in variables:
            size = variable.high - variable.low + 1
            if stride * size > _WORD:
                word, stride = word + 1, 1
            self.fields[variable.name] = PackedVariable(variable, word, stride, size)
            stride *= size
        self.words = word + 1

    def valuation(self, codes: Codes, others: Mapping[str, Any]) -> Valuation:
        """The values of terms in some states. `others` has those of the parameters."""

        def leaf(name: str) -> Any:
            if name not in self.fields:
                return others[name]
            variable, excess = self.fields[name].variable, self.excess(codes, name)
            return excess > 0 if variable.type == "bool" else excess + float(variable.low)

        return Valuation(leaf)

    def check(self, codes: Codes, fails: Any, place: Place) -> None:
        """Raise a Fault if a term `fails` in one of some states."""
        if len(codes) and np.any(fails):
            state = self.meanings(codes[[int(np.argmax(fails))]])[0][:300]
            raise place.fault(f"in the state {state}, this {FAILURE}. Guard it, as in x>0 & ....")

    def excess(self, codes: Codes, name: str) -> Indices:
        """A variable's excess over its lower bound."""
        _, word, stride, size = self.fields[name]
        return codes[:, word] // stride % size

    def keys(self, codes: Codes) -> NDArray[Any]:
        """One sortable value for each state, which `tolist` makes hashable."""
        if self.words == 1:
            return codes[:, 0]
        return np.ascontiguousarray(codes).view(f"V{8 * self.words}")[:, 0]

    def names(self, codes: Codes) -> list[str]:
        """The states as PRISM prints them, such as (2,true); numbers if that is too long."""
        widths = (
            max(len(_text(f.variable, x)) for x in (0, f.size - 1)) for f in self.fields.values()
        )
        if not self.fields or sum(width + 1 for width in widths) >= MOST_NAME_CHARACTERS:
            return list(map(str, range(len(codes))))
        texts = self._joined(codes, "{1}", ",")
        return texts if len(self.fields) == 1 else [f"({text})" for text in texts]

    def meanings(self, codes: Codes) -> list[str]:
        """The states with their variables' names, such as x=2, busy=true."""
        return self._joined(codes, "{0}={1}", ", ") if self.fields else [""] * len(codes)

    def _joined(self, codes: Codes, pattern: str, comma: str) -> list[str]:
        columns = []
        for word in range(self.words):
            fields = [each for each in self.fields.values() if each.word == word]
            for first in range(0, len(fields), _AT_ONCE):
                some = fields[first : first + _AT_ONCE]
                keys = codes[:, word] % (some[-1].stride * some[-1].size) // some[0].stride
                _, firsts, back = np.unique(keys, return_index=True, return_inverse=True)
                texts = [self._texts(codes[firsts], each.variable, pattern) for each in some]
                joined = np.array(list(map(comma.join, zip(*texts, strict=True))), object)
                columns.append(joined[back].tolist())
        return list(map(comma.join, zip(*columns, strict=True)))

    def _texts(self, codes: Codes, variable: Variable, pattern: str) -> list[str]:
        text = functools.cache(lambda x: pattern.format(variable.name, _text(variable, x)))
        return list(map(text, self.excess(codes, variable.name).tolist()))


def initial_state(coding: Coding, condition: Term | None, place: Place) -> Codes:
    """The one state that the variables' declarations give, or that meets a condition."""
    codes, known = np.zeros((1, coding.words), np.int64), set()
    waiting = conjuncts(condition) if condition else []
    demands = demanded(condition) if condition else {}
    for name, (variable, word, stride, _) in coding.fields.items():
        low, high = _bounds(variable, demands) if condition else (variable.initial,) * 2
        if codes.size * (high - low + 1) > _MOST_CANDIDATES:
            raise place.fault(
                "this allows several initial states, or is too hard to solve. "
                "Give each variable one value, as in x=0 & y=1."
            )
        values = np.arange(low, high + 1) - variable.low
        codes = np.repeat(codes, len(values), axis=0)
        codes[:, word] += stride * np.resize(values, len(codes))
        known.add(name)
        for term in (each for each in waiting if each.variables <= known):
            codes = codes[np.broadcast_to(coding.valuation(codes, {})(term), len(codes))]
        waiting = [each for each in waiting if not each.variables <= known]
    if len(codes) != 1:
        count = f"{len(codes):,} initial states" if len(codes) else "no initial state"
        raise place.fault(
            f"this allows {count}, and gaver needs one. Give each variable one value."
        )
    return codes


def _bounds(variable: Variable, demands: Mapping[str, float]) -> tuple[int, int]:
    if variable.name not in demands:
        return variable.low, variable.high
    value = int(np.clip(np.nan_to_num(demands[variable.name]), variable.low, variable.high))
    return value, value


def _text(variable: Variable, excess: int) -> str:
    return ("false", "true")[excess] if variable.type == "bool" else str(excess + variable.low)
