"""Functions of time for many sets of parameters: formulas where they serve, and else the table."""

from collections.abc import Iterator, Sequence

import numpy as np

from gaver.arrays import Array, Indices
from gaver.laws import Law
from gaver.runtime.table import Passage, Table
from gaver.solvers import kernel, line, oscillation, routes
from gaver.solvers.chain import FIRST_PASSAGE, Chain, Question
from gaver.solvers.phases import Layout
from gaver.solvers.process import Estimate, Process
from gaver.solvers.refinement import Plan
from gaver.solvers.tolerance import improve, missed, unknown

_RELIABILITY_FLOOR = 1e-10
_CLOSED_FORM_ERROR = 1e-13
_FEW_SETS = 64
_FEW_STATES = 100
_Groups = Sequence[frozenset[str]]


def first_passage(
    process: Process, t: Array, sets: Indices, floors: Array = _RELIABILITY_FLOOR
) -> Estimate:
    """The reliability and the unreliability, as two Passage records.

    Point i is time t[i] at parameter set sets[i]. `floors` is the absolute error that is good
    enough for the reliability.
    """
    least = np.zeros((2, len(t)))
    least[0] = floors
    value, error = _Solver(process, FIRST_PASSAGE).solve(t, sets, least)
    # The smaller of the two has the more digits.
    failing = value[1] > 0.5
    small = np.clip(np.where(failing, value[0], value[1]), 0, 1)
    error = np.where(failing, error[0], error[1])
    reliability = np.where(failing, small, 1 - small)
    return Estimate(
        Passage(reliability, np.where(failing, 1 - small, small)), Passage(error, error)
    )


def occupancy(
    process: Process,
    t: Array,
    sets: Indices,
    groups: _Groups,
    floors: Sequence[float] | None = None,
) -> Estimate:
    """The chance of being in each group of states, shaped (group, point).

    `floors` has the absolute error that is good enough for each row: by default, none.
    """
    question = Question(tuple(groups))
    return _Solver(process, question).solve(t, sets, _spread(floors, question, t))


def averages(
    process: Process,
    t: Array,
    sets: Indices,
    groups: _Groups,
    events: Sequence[str | None],
    floors: Sequence[float] | None = None,
) -> Estimate:
    """The fraction of [0, t] spent in each group, then each event's count divided by t."""
    question = Question(tuple(groups), tuple(events), cumulative=True)
    spans = np.where((t > 0) & (t < np.inf), t, 1.0)
    value, error = _Solver(process, question).solve(t, sets, _spread(floors, question, t) * spans)
    return Estimate(value / spans, error / spans)


def plan_of(process: Process, index: int, question: Question) -> Plan:
    """How the table of one set answers a question."""
    if process.size > _FEW_SETS or (index, question) not in process.cache:
        plan = Plan(Layout(_table(process, index), process.start, question))
        if process.size > _FEW_SETS:
            return plan
        process.cache[index, question] = plan
    return process.cache[index, question]  # type: ignore[no-any-return]


def _table(process: Process, index: int) -> Table:
    if process.size > _FEW_SETS:
        return process.table(index)
    if index not in process.cache:
        process.cache[index] = process.table(index)
    return process.cache[index]  # type: ignore[no-any-return]


def _spread(floors: Sequence[float] | None, question: Question, t: Array) -> Array:
    return np.zeros((question.rows, len(t))) + (0 if floors is None else np.c_[list(floors)])


def _by_set(sets: Indices, points: Indices) -> Iterator[tuple[int, Indices]]:
    if points.size:
        points = points[np.argsort(sets[points], kind="stable")]
        for some in np.split(points, np.flatnonzero(np.diff(sets[points])) + 1):
            yield int(sets[some[0]]), some


class _Solver:
    """Cumulative rows are integrals at positive, finite times, and limits of averages otherwise."""

    def __init__(self, process: Process, question: Question) -> None:
        self._process, self._question = process, question
        self._formula = process.passage if question.stopped else process.occupancy
        self._first = _table(process, 0)
        self._cycle = oscillation.longest_cycle(self._first.moves)
        self._known: dict[tuple[Law, ...], tuple[list[oscillation.Stage], bool]] = {}

    def solve(self, t: Array, sets: Indices, floors: Array) -> Estimate:
        result = unknown(floors.shape)
        if not floors.size:
            return result
        with np.errstate(all="ignore"):
            self._limits(result, t, sets)
            left = np.flatnonzero((t > 0) & (t < np.inf))
            if self._question.stopped and self._process.survival and left.size:
                value = np.array(self._process.survival(t[left], sets[left]))
                result.value[:, left], result.error[:, left] = value, _CLOSED_FORM_ERROR * value
                left = left[np.isnan(value).any(axis=0)]
                result.error[:, left] = np.inf
            if left.size:
                improve(result, left, self._inside(t[left], sets[left], floors[:, left]))
        return result

    def _limits(self, result: Estimate, t: Array, sets: Indices) -> None:
        """Fill in the times 0 and infinity."""
        question, start = self._question, self._process.start
        if (now := t == 0).any():
            groups = question.groups
            if question.stopped:
                groups = frozenset(self._first.states) - self._first.down, self._first.down
            result.value[: len(groups), now] = np.c_[[start in group for group in groups]]
            result.error[:, now] = 0
            for index, points in _by_set(sets, np.flatnonzero(now)) if question.events else ():
                rates = self._plan(index).settle(_initial_rates).value
                result.value[len(groups) :, points] = rates[len(groups) :, None]
        never = np.flatnonzero(t == np.inf)
        if never.size and question.stopped and self._process.passage:
            certain = np.isfinite(self._process.passage(np.zeros(never.size), sets[never])[0])
            result.value[:, never[certain]], result.error[:, never[certain]] = [[0], [1]], 0
            never = never[~certain]
        for index, points in _by_set(sets, never):
            value, error = self._plan(index).settle(kernel.time_averages)
            result.value[:, points], result.error[:, points] = value[:, None], error[:, None]

    def _inside(self, t: Array, sets: Indices, floors: Array) -> Estimate:
        """The times in between. The formula takes all the sets at once, and the table the rest."""
        result, bands, most_nodes = unknown(floors.shape), np.zeros(len(t)), np.zeros(len(t), int)
        for index, points in _by_set(sets, np.arange(len(t))) if self._formula else ():
            table = _table(self._process, index)
            kinked = self._traits(table)[1]
            if self._process.size > _FEW_SETS or not (kinked or self._is_small_markov(index)):
                most_nodes[points] = line.LOW_BAND if kinked else line.SMOOTH_BAND
                bands[points] = self._bands(t[points], table)
        for most in line.LOW_BAND, line.SMOOTH_BAND:
            if (at := np.flatnonzero(most_nodes == most)).size:
                found = line.invert(
                    self._transform, t[at], sets[at], floors[:, at], bands[at], most
                )
                improve(result, at, found)
        for index, at in _by_set(sets, missed(result, floors)):
            so_far = Estimate(result.value[:, at], result.error[:, at])
            improve(result, at, self._by_table(index, t[at], floors[:, at], so_far))
        return result

    def _is_small_markov(self, index: int) -> bool:
        laws = _table(self._process, index).laws.values()
        return (
            all(law.matrix_form() for law in laws)
            and self._plan(index).markov_states <= _FEW_STATES
        )

    def _by_table(self, index: int, t: Array, floors: Array, so_far: Estimate) -> Estimate:
        plan, question = self._plan(index), self._question
        table = plan.layout.table
        if not plan.exact or plan.states > routes.MOST_MARKOV_STATES:
            if formula := self._formula_of(index, t):
                return self._by_formula_alone(formula, plan, t, floors)
            # A fit is far from the contract in any case.
            floors = floors if plan.exact else floors + 1e-9

        def solve(chain: Chain) -> Estimate:
            if (result := routes.by_matrices(chain, question, t)) is not None:
                return result
            bands = self._bands(t, table, oscillation.Lifetimes(chain))
            formula = self._formula_of(index, t)
            result = so_far if formula else unknown(floors.shape)
            return routes.Renewal(chain, question, t, floors, bands, formula, result).solve()

        return plan.settle(solve, in_time=True)

    def _by_formula_alone(
        self, formula: line.Transform, plan: Plan, t: Array, floors: Array
    ) -> Estimate:
        """The formula spares a fit, or a chain that is too large."""
        table = plan.layout.table
        # Overlapping repairs start at random failures, so that no cycle keeps its phase.
        bands = self._bands(t, table) if plan.exact else np.zeros(len(t))
        # Only with constants is such a formula cheap enough for the highest band.
        constant = all(law.constant() is not None for law in table.laws.values())
        most = line.HIGH_BAND if constant else line.SMOOTH_BAND // 2
        return line.invert(formula, t, np.zeros(len(t), np.intp), floors, bands, most)

    def _formula_of(self, index: int, t: Array) -> line.Transform | None:
        """The transform of one set, if there is a formula and it is defined there."""

        def formula(s: Array, _: Array) -> Array:
            return self._transform(s, np.full((len(s), 1), index))

        if self._formula and not np.isnan(formula(1 / t[None, :1] + 0j, None)).any():
            return formula
        return None

    def _plan(self, index: int) -> Plan:
        return plan_of(self._process, index, self._question)

    def _traits(self, table: Table) -> tuple[list[oscillation.Stage], bool]:
        """The laws as stages, and whether any has kinks. Most sweeps share their laws."""
        laws = tuple(table.laws.values())
        if laws not in self._known:
            kinked = any(law.breakpoints().size for law in laws)
            self._known[laws] = [oscillation.stage_of(law) for law in laws], kinked
        return self._known[laws]

    def _bands(
        self, t: Array, table: Table, lifetime: oscillation.Lifetimes | None = None
    ) -> Array:
        return oscillation.bands(t, table.moves, self._traits(table)[0], self._cycle, lifetime)

    def _transform(self, s: Array, sets: Indices) -> Array:
        question, process = self._question, self._process
        if question.stopped:
            assert process.passage
            return np.array(process.passage(s, sets))
        assert process.occupancy
        states, failures, events = process.occupancy(s, sets)
        number = {state: index for index, state in enumerate(self._first.states)}
        rows = np.zeros((question.rows, *s.shape), complex)
        for row, group in zip(rows, question.groups, strict=False):
            for index in sorted(number[state] for state in group):
                row += states[index]
        for index, event in enumerate(question.events, len(question.groups)):
            rows[index] = failures if event is None else events[event]
        return rows / s if question.cumulative else rows


def _initial_rates(chain: Chain) -> Array:
    """Each row just after time 0."""
    rates = np.zeros(chain.rows)
    for block in chain.blocks:
        initial = chain.initial[block.points]
        rates += initial @ block.rewards[block.entries]
        for firing in block.firings:
            counts = initial @ firing.counts[block.entries]
            rates += np.where(counts, counts * firing.laws[firing.winner].density(0.0), 0)
    return rates
