"""Clocks that start together, and are renewed together, but may outlive one another.

They all have one age x, so the process is Markov regenerative, with one supplementary variable. The
chance of state i is w_i(x) times the survival functions of the clocks that run in it, where

    w'(x) = w(x) A(x),

and A has the rates and the densities. Its integrals give the chain that is embedded at the fresh
starts (Kulkarni, "Modeling and Analysis of Stochastic Systems"). The panels are such that every
density is a polynomial on each, to rounding. Halving them all at least halves what error is left,
even at a singular density, and the change gives the estimate.
"""

from collections import deque
from collections.abc import Mapping

import numpy as np

from gaver.core.arrays import Array, Indices, Inexact
from gaver.core.budget import Cost, charge
from gaver.core.contract import LONG_RUN, SMALL
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.laws import Law
from gaver.numerics.refinement import magnitude, refine
from gaver.numerics.tolerance import MATRIX_ERROR
from gaver.solvers.gsmp.common_age import SimultaneousClocks, mesh
from gaver.solvers.gsmp.overlap import OverlapMethod, with_memory
from gaver.solvers.periodic.solution import RewardChain
from gaver.solvers.task import Task

_MOST_WORK = 3e9  # of one mesh
_HALVINGS = 4
_FEWEST_PANELS = 50
_GONE = 1e-40  # a chance past which a light tail is left out
_SPENT = 1e-18  # the same for a heavy tail's share of the mean


class SimultaneousActivities(OverlapMethod):
    """Integrals of products of survival functions give the chain of the fresh starts."""

    name = "clocks that start together"
    technique = "Markov regenerative process with simultaneous activities"
    reference = 'Kulkarni, "Modeling and Analysis of Stochastic Systems"'
    kinds = ("time", "long run", "total", "mean life", "transform")

    def why_not_for_overlap(self, task: Task) -> str | None:
        layout = task.case.layout
        laws = with_memory(task.case)
        for each in layout.transitions():
            if started := sorted(laws.keys() & each.clocks.started):
                if task.kind == "time":
                    return f"{started[0]} can start after time 0"
                if laws.keys() & each.clocks.kept:
                    return f"{started[0]} can start while another clock runs on"
        for name, law in laws.items():
            times = law.atoms()[0]
            if len(times) and (
                times[0] == 0 or any(x.count(name) > 1 for x in layout.running.values())
            ):
                return f"several clocks of {name} can end at one instant"
        if task.kind == "transform" and (task.at.real < 0).any():
            return "s has a negative real part"
        return None

    def cost(self, task: Task) -> Cost:
        """That of the two meshes which an estimate needs."""
        return Cost(_work(task, 3 * _FEWEST_PANELS))

    def solve_in_steps(self, task: Task) -> Estimate:
        layout, in_time = task.case.layout, task.kind == "time"
        clocks = SimultaneousClocks(task.case, renewing=not in_time)
        laws = list(with_memory(task.case).values())
        speed = max(sum(x.move.value for x in out if not x.fired) for out in layout.edges.values())
        speed += sum(1 / float(law.mean()) for law in layout.laws.values())
        if in_time:
            shortest = min(1 / (speed or 1), task.at.min())
            meshes = [np.union1d(mesh(laws, shortest, task.at.max()), task.at)]
        else:
            speed += np.abs(task.at).max() if task.kind == "transform" else 0
            meshes = [mesh(laws, 1 / (speed or 1), _oldest(with_memory(task.case)))]
        for _ in range(1, _HALVINGS):
            meshes.append(np.union1d(meshes[-1], (meshes[-1][1:] + meshes[-1][:-1]) / 2))

        def on_mesh(edges: Array, points: Indices) -> Estimate:
            if (work := _work(own := task.take(points), len(edges))) > _MOST_WORK:
                raise TooLargeError(f"{clocks.size} states on {len(edges)} panels are too many")
            charge(Cost(work + 1e5 * len(edges)))
            value = (_in_time if in_time else _over_all_time)(clocks, edges, own)
            return Estimate(value, MATRIX_ERROR * magnitude(value))

        relative = SMALL.relative if in_time else LONG_RUN.relative / 10
        return refine(meshes, on_mesh, relative, task.atol, gain=2)


def _work(task: Task, panels: int) -> float:
    """Each panel has one dense system, for each s."""
    count = len(task.at) if task.kind == "transform" else 1
    return 60 * count * panels * len(task.case.layout.running) ** 3


def _oldest(laws: Mapping[str, Law]) -> float:
    """An age that no clock outlives by enough to matter."""
    ages, oldest = 2.0 ** np.arange(-1000, 1000), 0.0
    for name, law in laws.items():
        lasting = law.survival(ages)
        heavy = lasting * ages > _SPENT * law.mean()
        matters = heavy | ((lasting > _GONE) & (np.roll(lasting, -4) < _GONE**2))
        if law.mean() == np.inf or matters[-100:].any():
            raise TooLargeError(f"the tail of {name} is too long")
        oldest = max(oldest, 2 * ages[matters].max())
    return oldest


def _in_time(clocks: SimultaneousClocks, edges: Array, task: Task) -> Inexact:
    size, rows = clocks.size, clocks.rows
    columns = np.vstack(list(clocks.integrate(np.eye(1, size), edges)))
    columns = columns[np.searchsorted(edges[1:], task.at)]
    if task.structure.cumulative:
        return columns[:, size : size + rows].T
    found = (columns[:, :size] @ clocks.rewards[:, :rows]).T
    found[rows - len(task.structure.events) :] = np.nan
    return found


def _over_all_time(clocks: SimultaneousClocks, edges: Array, task: Task) -> Inexact:
    if task.kind == "transform":
        return np.array([[_rows(clocks, edges, task, s)[0] for s in task.at.tolist()]])
    return np.repeat(_rows(clocks, edges, task, 0.0)[: len(task.atol), None], len(task.at), 1)


def _rows(clocks: SimultaneousClocks, edges: Array, task: Task, s: complex) -> Inexact:
    size, clocked = clocks.size, np.array([bool(names) for names in clocks.clocks])
    columns = clocks.at_rates() + 0 * s
    columns[clocked] = deque(clocks.integrate(np.eye(size)[clocked], edges, s), 1)[0]
    gain, time = columns[:, size : -size - 1], columns[:, -size - 1]
    # One more state takes what is discounted.
    flows = np.pad(np.column_stack([columns[:, -size:], s * time]), ((0, 1), (0, 0)))
    period = RewardChain(flows, np.pad(gain, ((0, 1), (0, 0))), np.append(time, 1))
    start = np.eye(1, size + 1)[0]
    return period.average(start) if task.kind == "long run" else period.total(start)
