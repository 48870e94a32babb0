"""Clocks that start together, and are renewed together, but may outlive one another."""

from collections import deque

import numpy as np

from gaver.core.arrays import Array, Inexact
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.errors import TooLargeError
from gaver.numerics.tolerance import missed
from gaver.solvers.gsmp.common_age import SimultaneousClocks, mesh, with_memory
from gaver.solvers.gsmp.overlap import OverlapMethod
from gaver.solvers.on_chain import MATRIX_ERROR, distance
from gaver.solvers.periodic.periodic_chain import ALL_KINDS
from gaver.solvers.periodic.phase_space import passings
from gaver.solvers.periodic.solution import RewardChain
from gaver.solvers.process.expansion import ClockLayout
from gaver.solvers.task import Task

_MOST_WORK = 5e7  # panels times the cube of the states: a few seconds
_HALVINGS = 4
_SAFETY = 4.0
_GONE = 1e-40  # a chance past which a light tail is left out
_SPENT = 1e-18  # the same for a heavy tail's share of the mean


class SimultaneousActivities(OverlapMethod):
    """Integrals of products of survival functions give the chain of the fresh starts."""

    name = "clocks that start together"
    kinds = ALL_KINDS

    def why_not_for_overlap(self, task: Task) -> str | None:
        layout = task.case.layout
        laws = with_memory(layout)
        for each in passings(layout):
            if started := sorted(laws.keys() & each.started.keys()):
                if task.kind == "time":
                    return f"{started[0]} can start after time 0"
                if laws.keys() & each.kept.keys():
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

    def solve(self, task: Task) -> Estimate:
        layout, in_time = task.case.layout, task.kind == "time"
        clocks, laws = (
            SimultaneousClocks(layout, renewing=not in_time),
            list(with_memory(layout).values()),
        )
        speed = max(
            sum(x.move.value for x in edges if not x.fired) for edges in layout.edges.values()
        )
        speed += sum(1 / float(law.mean()) for law in layout.laws.values())
        if in_time:
            edges = np.union1d(
                mesh(laws, min(1 / (speed or 1), task.at.min()), task.at.max()), task.at
            )
        else:
            speed += np.abs(task.at).max() if task.kind == "transform" else 0
            edges = mesh(laws, 1 / (speed or 1), _oldest(layout))
        result = task.unknown()
        for halving in range(_HALVINGS):
            if (
                len(edges) * clocks.size**3 * (len(task.at) if task.kind == "transform" else 1)
                > _MOST_WORK
            ):
                if halving:
                    break
                raise TooLargeError(f"{clocks.size} states on {len(edges)} panels are too many")
            count = len(task.at) if task.kind == "transform" else 1
            charge(Cost(count * len(edges) * (1e5 + 60 * clocks.size**3)))
            value = (_in_time if in_time else _over_all_time)(clocks, edges, task)
            error = _SAFETY * distance(value, result.value) if halving else np.inf
            result = Estimate(
                value, error + MATRIX_ERROR * np.where(np.isinf(value), 0, np.abs(value))
            )
            # The long run has the tighter contract.
            if not missed(Estimate(value, result.error * (1 if in_time else 100)), task.atol).size:
                break
            edges = np.union1d(edges, (edges[1:] + edges[:-1]) / 2)
        return result


def _oldest(layout: ClockLayout) -> float:
    """An age that no clock outlives by enough to matter."""
    ages, oldest = 2.0 ** np.arange(-1000, 1000), 0.0
    for name, law in with_memory(layout).items():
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
