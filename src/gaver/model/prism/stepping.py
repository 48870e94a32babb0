"""The moves out of many states at once."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Indices
from gaver.model.prism.coding import Codes, Coding
from gaver.model.prism.composing import Joint
from gaver.model.prism.resolving import Branch
from gaver.model.prism.typed_terms import Term, Valuation, demanded
from gaver.model.text.faults import Fault

MOST_WORK = 2e10
"""In operations on one number, of which NumPy does some 10^8 in a second."""

_CALL = 4000  # the work that a branch costs, however few states take it
_LONG_LIST = 24  # of branches, as in a file that spells out each state
_MOST_WORDS = 50_000_000  # of the targets of one batch


class BatchMove(NamedTuple):
    """The states at `rows` of a batch move to `targets`, by one branch of each party."""

    action: str
    branches: tuple[Branch, ...]
    rows: Indices
    targets: Codes


class Stepper:
    """`defaults` has the parameters' values, or None.

    A move counts if its rate is above zero for other values too, since a call may pass them.
    `dormant` collects the parameters for whose sake alone some move was kept.
    """

    def __init__(
        self, joints: list[Joint], coding: Coding, defaults: Mapping[str, float | None], terms: int
    ) -> None:
        self.joints, self.coding, self.terms = joints, coding, terms
        chances = np.random.default_rng(0).uniform(0.2, 0.4, len(defaults))
        pairs = zip(defaults.items(), chances, strict=True)
        self.generic = {name: (value or 1.0) * chance for (name, value), chance in pairs}
        self.values = self.generic | {
            k: np.float64(x) for k, x in defaults.items() if x is not None
        }
        self.unset = frozenset(name for name, value in defaults.items() if value is None)
        self.dormant: set[str] = set()
        self._work = 0.0
        self._buckets: dict[int, tuple[str, dict[float | None, list[int]]]] = {}

    def steps(self, codes: Codes, sure: bool = True) -> list[BatchMove]:
        """If the states are not `sure` to be reached, a faulty move is dropped, not reported."""
        batch, steps, words = _Batch(self, codes, sure), [], 0
        with np.errstate(all="ignore"):
            for joint in self.joints:
                for step in batch.of(joint):
                    steps.append(step)
                    if (words := words + step.targets.size) > _MOST_WORDS:
                        raise Fault("Its states have too many moves each. Merge like commands.")
        self.spend(len(batch.value) * (len(codes) + _CALL / 10) + len(self.joints) * _CALL)
        return steps

    def candidates(self, party: list[Branch], value: Valuation) -> list[Branch]:
        """A long list of branches, less those whose guards demand a value that no state has."""
        if len(party) < _LONG_LIST:
            return party
        if id(party) not in self._buckets:
            demands = [demanded(branch.guard) for branch in party]
            counts = Counter(name for each in demands for name in each)
            name = max(counts, key=lambda x: (counts[x], self.coding.fields[x].size), default="")
            buckets: dict[float | None, list[int]] = {}
            for place, each in enumerate(demands):
                buckets.setdefault(each.get(name), []).append(place)
            self._buckets[id(party)] = name, buckets
        name, buckets = self._buckets[id(party)]
        present = np.unique(value(Term("variable", "int", value=name))).tolist() if name else []
        places = sorted(place for key in (None, *present) for place in buckets.get(key, ()))
        return [party[place] for place in places]

    def spend(self, work: float) -> None:
        """Count some work, and refuse once it is too much."""
        self._work += work
        if self._work > MOST_WORK:
            raise Fault("Its states take too long to find. Lower its constants, or merge states.")


class _Batch:
    def __init__(self, stepper: Stepper, codes: Codes, sure: bool) -> None:
        self._stepper, self._codes, self._sure = stepper, codes, sure
        self._coding = stepper.coding
        self.value = self._coding.valuation(codes, stepper.values)
        self._generic = self._coding.valuation(codes, stepper.generic)
        self._all = np.arange(len(codes))

    def of(self, joint: Joint) -> Iterator[BatchMove]:
        rows = self._all
        parties = [self._stepper.candidates(party, self.value) for party in joint.parties]
        for branch in (x for party in parties for x in party if x.guard.may_fail):
            self._check(branch, branch.guard, rows)
        if len(parties) > 1:
            for party in parties:
                enabled = np.zeros(len(rows), bool)
                for guard in {branch.guard for branch in party}:
                    enabled |= self._at(guard, rows)
                if not (rows := rows[enabled]).size:
                    return
        pending: list[tuple[tuple[Branch, ...], Indices]] = [((), rows)]
        while pending:
            chosen, rows = pending.pop()
            if len(chosen) == len(parties):
                yield self._taken(joint.action, chosen, rows)
                continue
            party = parties[len(chosen)]
            self._stepper.spend(len(party) * (len(rows) + _CALL / 4))
            for branch in reversed(party):
                if (some := self._enabled(branch, rows)).size:
                    pending.append(((*chosen, branch), some))

    def _at(self, term: Term, rows: Indices) -> Any:
        values = self.value(term)
        return values[rows] if values.ndim and rows is not self._all else values

    def _check(self, branch: Branch, term: Term, rows: Indices) -> None:
        if self._sure and term.may_fail:
            fails = np.broadcast_to(self.value.fails(term), len(self._all))
            self._coding.check(self._codes[rows], fails[rows], branch.place)

    def _enabled(self, branch: Branch, rows: Indices) -> Indices:
        guard = self._at(branch.guard, rows)
        rows = rows[guard] if guard.ndim else rows if guard else rows[:0]
        if not rows.size:
            return rows
        self._check(branch, branch.weight, rows)
        weights = self._at(branch.weight, rows)
        if weights.all():
            return rows
        live = np.broadcast_to(weights != 0, len(rows))
        if branch.weight.parameters:
            other = np.broadcast_to(self._generic(branch.weight), len(self._all))[rows]
            if (woken := ~live & (other != 0) & np.isfinite(other)).any():
                self._stepper.dormant |= branch.weight.parameters - self._stepper.unset
                live = live | woken
        return rows.compress(live)

    def _taken(self, action: str, branches: tuple[Branch, ...], rows: Indices) -> BatchMove:
        targets = self._codes[rows]
        self._stepper.spend(len(branches) * _CALL + 10 * targets.size)
        sound = np.ones(len(rows), bool)
        for branch in branches:
            if self._sure and not branch.weight.parameters & self._stepper.unset:
                self._check_weight(branch, rows)
            for name, term in branch.assignments:
                variable, word, stride, _ = self._coding.fields[name]
                self._check(branch, term, rows)
                new = self._at(term, rows)
                inside = (new >= variable.low) & (new <= variable.high)
                if not inside.all():
                    if self._sure:
                        value, state = self._first(~inside, new, rows)
                        raise branch.place.fault(
                            f"in the state {state}, this sets {name} to {value:g}, outside its "
                            f"range [{variable.low}..{variable.high}]. Tighten the guard."
                        )
                    sound &= inside
                old = self._coding.excess(targets, name)
                targets[:, word] += (new.astype(np.int64) - variable.low - old) * stride
        if self._sure:
            return BatchMove(action, branches, rows, targets)
        return BatchMove(action, branches, rows[sound], targets[sound])

    def _check_weight(self, branch: Branch, rows: Indices) -> None:
        weights = self._at(branch.weight, rows)
        if not (good := (weights >= 0) & (weights < np.inf)).all():
            value, state = self._first(~good, weights, rows)
            raise branch.place.fault(
                f"in the state {state}, this {'probability' if branch.event else 'rate'} is "
                f"{value:g}. Keep it finite and not negative, or tighten the guard."
            )

    def _first(self, bad: Any, values: Any, rows: Indices) -> tuple[float, str]:
        at = int(np.argmax(bad))
        state = self._coding.meanings(self._codes[rows[[at]]])[0]
        return float(np.broadcast_to(values, len(rows))[at]), state[:300]
