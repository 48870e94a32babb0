"""A system with timers and one general clock at a time, stepped from epoch to epoch."""

import copy
import itertools
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from gaver.core.arrays import Array
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.numerics.tolerance import ROUNDING
from gaver.solvers.gsmp.age_mesh import quantile
from gaver.solvers.gsmp.piecewise import measures, upwind
from gaver.solvers.gsmp.volterra_panels import (
    IntervalSolver,
    Panels,
    Past,
    SolvedInterval,
    StatePartition,
    rounded,
)
from gaver.solvers.periodic.phase_space import PhaseSpace
from gaver.solvers.periodic.propagators import Propagator, SubordinatedCtmc
from gaver.solvers.periodic.schedule import Interval

_MOST_PANELS = 250  # in one interval: their weights are dense
_MOST_BREAKPOINTS = 400  # sums of the laws' breakpoints that are tried as edges
_MOST_KEPT = 20_000_000  # bytes, of the steps from the start
_DEEPEST, _FORCED = 8, 2  # terms in those sums, and in the ones that are edges from the first
_SLIGHT = 1e-3  # a panel with this share of an interval's flow needs no more relative accuracy
_LUMPED = 1e-9  # times below this share of the shortest scale act as one instant
_NO_MASS = 1e-40  # at the start of a law
_SHARP = (1 - 1e-9, 0.99, 0.5, 0.01, 1e-9)  # a narrow peak gets edges at these survivals
# The work of a panel's solution, a use of an old interval, and a weight.
_PANEL, _RECALL, _WEIGHT = 6e5, 1e5, 55


class _Group(NamedTuple):
    """The clocks that started on a mesh, which began at the time `began`."""

    mesh: Panels
    began: float
    weights: Array


class _Step(NamedTuple):
    """An interval's solution, with the system just `within` its start, and `after` its end."""

    within: "VolterraStepping"
    mesh: Panels
    solved: SolvedInterval
    after: "VolterraStepping"


class VolterraStepping:
    """The system at an epoch. It keeps its next step, as an integral asks for ever more times.

    Each panel has `order` nodes, and is halved until it is resolved to the `tolerance`.
    """

    def __init__(self, space: PhaseSpace, initial: Array, order: int, tolerance: float) -> None:
        self._laws = laws = [space.layout.laws[name] for name in space.ticking]
        self._space, self._order, self._tolerance = space, order, tolerance
        self._scale = min(quantile(law, 0.5) for law in laws)
        self._measures = [measures(law, _LUMPED * self._scale, _NO_MASS) for law in laws]
        self._breakpoints = _sums(laws)
        self._split, self._solver = cache(self._new_split), cache(self._new_solver)
        self._weights = cache(self._new_weights)
        self._meshes: dict[tuple[Propagator, float], Panels] = {}
        self._groups: list[_Group] = []
        self._epochs, self._arriving = [0.0], initial
        self._born, self._atoms = np.zeros(0), np.zeros((0, 0))
        self._kept: Array | None = None
        self._steps: dict[tuple[Propagator, float], _Step] = {}
        self._bytes = 0
        self.now, self.gained = 0.0, np.zeros(space.rewards.shape[1])

    @property
    def state(self) -> Array:
        """The chances of the states, just after the last epoch."""
        return self._arriving

    @property
    def memory(self) -> float:
        """The age of the oldest clock that still counts."""
        return max([0.0, *-self._born, *(self.now - x.began for x in self._groups[:1])])

    def advance(
        self, interval: Interval, rests: Array, cumulative: bool
    ) -> tuple["VolterraStepping", Estimate]:
        """The system after an interval, and the rows or their integrals at some times within it."""
        length = interval.length if interval.length < np.inf else rests.max() or 1.0
        key = interval.propagator, length
        if (step := self._steps.get(key)) is None:
            step = self._step(interval, length)
            if step.after._bytes < _MOST_KEPT:
                self._steps[key] = step
        within, split = step.within, self._split(interval.propagator)
        value, error = within._interpolate(split, step.mesh, step.solved, rests, cumulative)
        unsure = (error > self._tolerance * np.abs(value)).any(axis=1)
        for rest in np.unique(rests[unsure]).tolist():
            here = rests == rest
            value[here], error[here] = within._at(interval.propagator, rest, cumulative), 0
        return step.after, Estimate(value, error)

    def _step(self, interval: Interval, length: float) -> _Step:
        split, within = self._split(interval.propagator), copy.copy(self)
        within._enter(split)
        mesh, solved = within._resolve(interval.propagator, length)
        after = copy.copy(within)
        after._groups = [x._replace(weights=x.weights @ solved.moved) for x in within._groups]
        after._groups.append(_Group(mesh, self.now, solved.starts))
        after._born, after._atoms = solved.past.born - length, solved.past.weights
        after.gained = self.gained + solved.gains[-1] + solved.state @ interval.counts
        after._arriving, after.now = solved.state @ interval.jump, self.now + length
        after._kept = np.eye(len(solved.state))[split.old] @ interval.jump
        after._epochs = [*self._epochs[1 - _MOST_BREAKPOINTS :], after.now]
        after._steps = {}
        after._bytes += 3 * solved.values.nbytes + 2 * sum(x.weights.nbytes for x in after._groups)
        return _Step(within, mesh, solved, after)

    def _enter(self, split: StatePartition) -> None:
        """Take the weights through the last epoch, and forget the clocks that cannot run on."""
        kept = np.zeros((0, len(split.old))) if self._kept is None else self._kept[:, split.old]
        oldest = np.zeros(len(split.old))
        for columns, (_, _, edges) in zip(split.columns, self._measures, strict=True):
            oldest[columns] = edges[-1]
        groups = (
            x._replace(weights=x.weights @ kept * (self.now - x.began - x.mesh.edges[-1] < oldest))
            for x in self._groups
        )
        self._groups = [x for x in groups if x.weights.any()]
        atoms = np.vstack([self._atoms @ kept, self._arriving[split.fresh]])
        born = np.append(self._born, 0.0)
        alive = (atoms * (-born[:, None] < oldest)).any(axis=1)
        self._born, self._atoms = born[alive], atoms[alive]

    def _at(self, propagator: Propagator, rest: float, cumulative: bool) -> Array:
        """The rows at one time in the interval, with a mesh of their own that ends there."""
        assert isinstance(propagator, SubordinatedCtmc)
        if not rest:
            return self.gained if cumulative else self._arriving @ propagator.reading
        solved = self._resolve(propagator, rest)[1]
        if cumulative:
            return np.asarray(self.gained + solved.gains[-1] + solved.state @ propagator.counts)
        return np.asarray(solved.state @ propagator.settled @ propagator.reading)

    def _interpolate(
        self,
        split: StatePartition,
        mesh: Panels,
        solved: SolvedInterval,
        rests: Array,
        cumulative: bool,
    ) -> Estimate:
        panel = np.searchsorted(mesh.edges[1:-1], rests + self._slack(mesh.edges[-1]), "right")
        x = np.clip((rests - mesh.edges[panel]) / mesh.halves[panel] - 1, -1, 1)
        rows = solved.values[panel]
        rows = rows[..., -len(self.gained) :]
        series = upwind(mesh.order).series @ rows
        error = np.abs(series[:, -2:]).sum(axis=1) + 4 * ROUNDING * np.abs(series[:, 0])
        if cumulative:
            halves = mesh.halves[panel, None]
            series, error = (
                legendre.legint(series, lbnd=-1, axis=1) * halves[..., None],
                error * halves,
            )
        value = np.einsum("pn,pnr->pr", legendre.legvander(x, series.shape[1] - 1), series)
        error[rests == 0] = np.inf
        return Estimate(value + (self.gained + solved.gains[panel] if cumulative else 0), error)

    def _resolve(self, propagator: Propagator, length: float) -> tuple[Panels, SolvedInterval]:
        """The interval on a mesh that resolves it, which later intervals of its kind start from."""
        split, slack = self._split(propagator), self._slack(length)
        reach = self._breakpoints[-1].max()
        recent = np.array([x for x in self._epochs if self.now - x <= reach])
        breakpoints = [np.add.outer(recent - self.now, x).ravel() for x in self._breakpoints]
        if (mesh := self._meshes.get((propagator, length))) is None:
            shortest = min(self._scale, 1 / np.abs(split.from_free).max(initial=1e-300))
            ladder = shortest * 4.0 ** np.arange(np.log2(length / shortest) / 2 - 0.5)
            even = np.linspace(0, length, min(int(length * split.speed / 2), _MOST_PANELS) + 2)
            mesh = self._with(even[[0, -1]], np.concatenate([*breakpoints[:_FORCED]]), slack)
            mesh = self._with(mesh.edges, np.append(ladder, even), slack)
        wanted = np.concatenate(breakpoints[:_FORCED])
        while True:
            if len((finer := self._with(mesh.edges, wanted, slack)).edges) > len(mesh.edges):
                mesh = finer
            solved = self._solver(split, mesh).solve(self._past(split, mesh), slack)
            charge(Cost(_PANEL * len(mesh.halves)))
            wanted = _new(solved.wanted, mesh.edges, slack)
            if not len(wanted):
                wanted = _new(self._cuts(mesh, solved, breakpoints), mesh.edges, slack)
            if not len(wanted):
                self._meshes[propagator, length] = mesh
                return mesh, solved

    def _cuts(self, mesh: Panels, solved: SolvedInterval, breakpoints: Sequence[Array]) -> Array:
        """Where to cut the rough panels: at their simplest breakpoints, or else in the middle."""
        values, slack = solved.values[..., : -len(self.gained)], self._slack(mesh.edges[-1])
        tails = np.abs(upwind(mesh.order).series[-2:] @ values).sum(axis=1)
        sizes = np.abs(values).max(axis=1)
        slight = _SLIGHT * (mesh.halves @ sizes) / mesh.halves[:, None]
        rough = (tails > self._tolerance * np.maximum(sizes, slight) + 1e-300).any(axis=1)
        cuts = [np.zeros(0)]
        for panel in np.flatnonzero(rough):
            low, high = edges = mesh.edges[panel : panel + 2]
            inside = (_new(each, edges, slack) for each in breakpoints)
            # Next to a start or a breakpoint, the solution may go as a power of the time.
            steep = not low or np.abs(breakpoints[0] - low).min(initial=np.inf) <= slack
            shares = np.array([1 / 27, 1 / 9, 1 / 3] if steep else [1 / 2])
            cuts.append(next((x for x in inside if len(x)), low + (high - low) * shares))
        return np.concatenate(cuts)

    def _with(self, edges: Array, more: Array, slack: float) -> Panels:
        edges = np.union1d(edges, _new(more, edges, slack))
        if len(edges) > _MOST_PANELS:
            raise TooLargeError(f"it needs over {_MOST_PANELS} panels between two epochs")
        return Panels(edges, self._order)

    def _past(self, split: StatePartition, mesh: Panels) -> Past:
        forcing = np.zeros((2, *mesh.targets.shape, len(split.old)))
        for source, began, weights in self._groups:
            # Rounded, so that each period finds the weights of the one before.
            gap = rounded(self.now - began)
            for law, columns in enumerate(split.columns):
                if (own := weights[:, columns]).any():
                    forcing[..., columns] += self._weights(law, source, mesh, gap) @ own
        charge(Cost(len(self._groups) * (_RECALL + mesh.nodes.size**2)))
        charge(Cost(len(self._born) * (_RECALL / 8 + forcing.size)))
        return Past(self._arriving[split.free], self._born, self._atoms, forcing)

    def _slack(self, length: float) -> float:
        return 1e3 * ROUNDING * length

    def _new_split(self, propagator: Propagator) -> StatePartition:
        assert isinstance(propagator, SubordinatedCtmc)
        return StatePartition(propagator, self._space, self._laws)

    def _new_solver(self, split: StatePartition, mesh: Panels) -> IntervalSolver:
        size = len(split.old) + len(split.free)
        charge(Cost(len(mesh.halves) * (_PANEL + (self._order * size) ** 3 / 4)))
        return IntervalSolver(
            split, mesh, [self._weights(k, mesh, mesh, 0.0) for k in range(len(self._laws))]
        )

    def _new_weights(self, law: int, source: Panels, mesh: Panels, gap: float) -> Array:
        """From the starts at a source's nodes to the ends and the running clocks at targets."""
        *both, edges = self._measures[law]
        origins = mesh.targets.ravel() + gap
        pieces = np.diff(np.searchsorted(edges, [origins - source.edges[-1], origins]), axis=0)
        charge(Cost(_WEIGHT * self._order * (pieces + len(source.halves)).sum() * self._order / 4))
        rows = [source.integrals(measure, origins, -1, np.ones_like) for measure in both]
        return np.reshape(rows, (2, *mesh.targets.shape, -1))


def _new(times: Array, edges: Array, slack: float) -> Array:
    """The times between the first and last of some edges that are on none, nor on one another."""
    times = np.sort(times[(edges[0] < times) & (times < edges[-1])])
    after = np.searchsorted(edges, times)
    times = times[np.minimum(edges[after] - times, times - edges[after - 1]) > slack]
    return times[np.diff(times, prepend=-np.inf) > slack]


def _sums(laws: Sequence[Law]) -> list[Array]:
    """How long after an epoch a breakpoint can come: after one clock, after two, and so on."""
    breakpoints = np.unique(np.concatenate([law.breakpoints() for law in laws]))
    peaks = [[quantile(law, x) for x in _SHARP] for law in laws if not len(law.breakpoints())]
    narrow = [x for x in peaks if x[-2] < 2 * x[1]]
    sums = [np.concatenate([[0], breakpoints, *narrow])]
    for depth in range(2, _DEEPEST + 1):
        choices = itertools.combinations_with_replacement(breakpoints.tolist(), depth)
        found = [sum(x) for x in itertools.islice(choices, _MOST_BREAKPOINTS + 1)]
        if len(found) <= _MOST_BREAKPOINTS:
            sums.append(np.concatenate([sums[-1], found]))
    return sums
