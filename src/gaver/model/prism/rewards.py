"""Reward structures as measures: sums of times in states and of rates of events."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import sympy as sp

from gaver.core.arrays import Array, Indices, Mask
from gaver.model.numeric import rational
from gaver.model.prism.amounts import Amounts, Ledger, distinct
from gaver.model.prism.resolving import Item
from gaver.model.prism.scope import Pinned
from gaver.model.prism.typed_terms import FAILURE, Valuation

# Each level of a reward costs a measure. Past the first number, multiples of one step are taken
# apart into binary digits; past the second, any values are.
_FEW_LEVELS, _MOST_LEVELS = 6, 100
_ROUNDING = 1e-15
_MOST_SHARES = 900

Share: TypeAlias = tuple[sp.Expr, Indices | str]
"""A price, with the states or the event that earn it."""


class Flows(NamedTuple):
    """The moves. `actions` has an index into `names`; `timed` tells those after an activity."""

    sources: Indices
    amounts: Amounts
    actions: Indices
    names: list[str]
    timed: Mask


class Accounts:
    """Shares out the rewards. Move i counts as `event_names[events[i]]`, unless that is empty.

    That is its action, but for an activity's moves that earn unlike amounts: events have one price.
    """

    def __init__(
        self,
        structures: list[list[Item]],
        flows: Flows,
        ledger: Ledger,
        valuation: Callable[[Indices], Valuation],
        meaning: Callable[[int], str],
        size: int,
    ) -> None:
        self._flows, self._ledger, self._valuation = flows, ledger, valuation
        self._meaning = meaning
        self.events, self.event_names = flows.actions.copy(), list(flows.names)
        self._shares: list[list[Share]] = [[] for _ in structures]
        self._in_states: list[list[tuple[Indices, Amounts]]] = [[] for _ in structures]
        by_action: dict[str | None, list[tuple[int, Item]]] = {}
        for number, items in enumerate(structures):
            for item in items:
                by_action.setdefault(item.action, []).append((number, item))
        states = np.arange(size)
        for number, item in by_action.get(None, ()):
            earned = self._earned(item, states)
            paying = np.flatnonzero(earned.scales)
            self._in_states[number].append((paying, earned.take(paying)))
        for action, name in enumerate(flows.names):
            if name in by_action and (moves := np.flatnonzero(flows.actions == action)).size:
                self._on_moves(name, moves, by_action[name])

    def shares(self, number: int) -> list[Share]:
        """What a structure is the sum of."""
        shares = list(self._shares[number])
        if parts := self._in_states[number]:
            states = np.concatenate([each for each, _ in parts])
            index, scales = map(np.concatenate, zip(*(each for _, each in parts), strict=True))
            used = np.unique(index[scales != 0]).tolist()
            for each in used:
                weights = np.bincount(states[index == each], scales[index == each]).astype(float)
                price = self._ledger.expressions[each]
                shares += [(rational(level) * price, some) for level, some in _levels(weights)]
                if len(shares) > _MOST_SHARES and used != [0]:
                    symbols = (self._ledger.expressions[x].free_symbols for x in used)
                    raise Pinned({symbol.name for some in symbols for symbol in some})
        return shares

    def _earned(self, item: Item, states: Indices) -> Amounts:
        met = np.broadcast_to(self._valuation(states)(item.guard), len(states))
        value = self._valuation(states)
        if len(states) and np.any(fails := value.fails(item.guard) | met & value.fails(item.value)):
            state = self._meaning(int(states[np.argmax(fails)]))
            raise item.place.fault(f"in the state {state}, this reward {FAILURE}. Guard it.")
        found = self._ledger.amounts(item.value, self._valuation(states[met]), int(met.sum()))
        if not (finite := np.isfinite(found.scales)).all():
            state = self._meaning(int(states[met][np.argmin(finite)]))
            raise item.place.fault(f"this reward is not finite in the state {state}. Guard it.")
        amounts = Amounts(np.zeros(len(states), np.intp), np.zeros(len(states)))
        amounts.kinds[met], amounts.scales[met] = found
        return amounts

    def _on_moves(self, action: str, moves: Indices, items: list[tuple[int, Item]]) -> None:
        flows = self._flows
        earned = [(number, self._earned(item, flows.sources[moves])) for number, item in items]
        cases, _ = distinct([column for _, amounts in earned for column in amounts])
        counted = flows.timed[moves] | bool(action and not cases.any())
        for number, amounts in earned:
            # In the mean, a move at a rate pays what its state would at that rate times the price.
            some = ~counted & (amounts.scales != 0)
            paid = self._ledger.product([amounts.take(some), flows.amounts.take(moves[some])])
            self._in_states[number].append((flows.sources[moves[some]], paid))
        for case in np.unique(cases[counted]).tolist():
            these, event = np.flatnonzero(counted & (cases == case)), action
            if len(these) < len(moves) or not action:
                event = f"{action or 'unlabelled'} {case + 1}"
                self.events[moves[these]] = len(self.event_names)
                self.event_names.append(event)
            for number, (index, scales) in earned:
                if scale := scales[these[0]]:
                    price = rational(scale) * self._ledger.expressions[index[these[0]]]
                    self._shares[number].append((price, event))


def _levels(weights: Array) -> Iterator[tuple[float, Indices]]:
    """Values with sets of states, such that the values of a state's sets add up to its weight."""
    values = np.unique(weights[weights != 0])
    step = float(np.abs(values).min(initial=np.inf))
    multiples = np.round(weights / step)
    digits = np.log2(np.abs(multiples).max(initial=1)) + 1
    if len(values) > max(_FEW_LEVELS, digits) and np.allclose(
        multiples * step, weights, rtol=_ROUNDING, atol=0
    ):
        yield from ((unit * step, some) for unit, some in _binary(multiples))
    elif len(values) <= _MOST_LEVELS:
        yield from ((value, np.flatnonzero(weights == value)) for value in values.tolist())
    else:
        yield from _binary(weights)


def _binary(weights: Array) -> Iterator[tuple[float, Indices]]:
    for sign in (1.0, -1.0):
        left = np.maximum(sign * weights, 0)
        while left.any():
            unit = float(np.ldexp(0.5, np.frexp(left.max())[1]))
            some = np.flatnonzero(left >= unit)
            left[some] -= unit
            yield sign * unit, some
