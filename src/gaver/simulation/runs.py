"""Runs of the event loop: paths in independent groups, and batches of groups on an executor."""

import os
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.core.progress import progress
from gaver.errors import ArgumentError
from gaver.simulation.kernel import codes
from gaver.simulation.kernel.entry import execute
from gaver.simulation.kernel.state import FIELDS, TRIAL_FIELDS, Floats, Ints
from gaver.simulation.kernel.structure import Structure
from gaver.simulation.layout.model import SimulationModel

_BATCH_WORK = 2e7  # The least that is worth a batch of its own.
_FIRST_LOG = 1 << 16

_EXECUTOR: ContextVar[Executor | None] = ContextVar("executor", default=None)


class UnfinishedError(Exception):
    """A path took more work than it was allowed."""


class Sample(NamedTuple):
    """The sums over each group's paths, by group, mark and row.

    An entry of the `log` is a group, a range of times or of downtimes, and a weight. `steps` counts
    the events of the paths themselves, and `work` that of their retrials too. Paths are `resting`
    if nothing more could happen in them. `controls` has each group's control variates.
    """

    totals: Array
    points: Array
    baseline: Array
    log: Array
    paths: int
    steps: int
    resting: int
    work: float
    controls: Array

    def joined(self, other: "Sample") -> "Sample":
        """The sample with more paths in the same groups."""
        return Sample(
            self.totals + other.totals,
            self.points + other.points,
            self.baseline,
            np.concatenate([self.log, other.log]),
            self.paths + other.paths,
            self.steps + other.steps,
            self.resting + other.resting,
            self.work + other.work,
            self.controls + other.controls,
        )


@contextmanager
def using(executor: Executor | None) -> Iterator[None]:
    """Run the batches of a block on this executor. With None, threads use every core."""
    if executor is not None and not callable(getattr(executor, "map", None)):
        raise ArgumentError(f"executor is {executor!r}. Pass a concurrent.futures executor.")
    token = _EXECUTOR.set(executor or _EXECUTOR.get())
    try:
        yield
    finally:
        _EXECUTOR.reset(token)


def run(model: SimulationModel, settings: Mapping[str, Any], groups: int, work: float) -> Sample:
    """Simulate `groups` groups. The `work` that is expected only sets the number of batches."""
    found = batches(model, settings, groups, work)
    totals, points, log, controls = (
        np.concatenate([x[k] for x in found]) for k in ("totals", "points", "log", "control")
    )
    steps, resting, work = (sum(x[k] for x in found) for k in ("steps", "resting", "work"))
    paths = groups * settings["rounds"]
    return Sample(
        totals, points, found[0]["baseline"], log, paths, steps, resting, work, controls[:, 1:]
    )


def batches(
    model: SimulationModel, settings: Mapping[str, Any], groups: int, work: float, least: int = 1
) -> list[dict[str, Any]]:
    """What each batch found. The result does not depend on who runs them, or in what order."""
    count = int(min(max(work // _BATCH_WORK, least), groups))
    edges = np.linspace(0, groups, count + 1).astype(int).tolist()
    task = partial(_batch, fields_of(model) | {"all_groups": groups, **settings})
    found = []
    with ExitStack() as stack:
        executor = _EXECUTOR.get()
        if executor is None and count > 1:
            executor = ThreadPoolExecutor(min(count, os.cpu_count() or 1))
            stack.callback(executor.shutdown, cancel_futures=True)
        results = (executor.map if executor and count > 1 else map)(task, edges[:-1], edges[1:])
        for each in progress(results, "simulating", count):
            check(model, each)
            found.append(each)
    return found


def fields_of(model: SimulationModel) -> dict[str, Any]:
    """A model's fields, with its lists made arrays once and for all."""
    for name, value in model.arrays.items():
        if FIELDS[name] in (Ints, Floats) and name not in TRIAL_FIELDS:
            kind = np.int64 if FIELDS[name] == Ints else float
            model.arrays[name] = np.ascontiguousarray(value, kind)
    return dict(model.arrays)


def structure_for(fields: Mapping[str, Any], first: int, last: int) -> Structure:
    """That of a batch of groups, with room for its results."""
    marks, rows = len(fields["mark_time"]), fields["rows"]
    shape = last - first, marks, rows
    own = {
        "first_group": first,
        "groups": last - first,
        "marks": marks,
        "totals": np.zeros(shape),
        "points": np.zeros(shape),
        "control": np.zeros((last - first, fields.get("controls", 0))),
        "baseline": fields["baseline"].copy(),
        "blame": np.zeros((fields.get("attributes", 0), rows // 2)),
        "before": np.zeros(rows),
        "log": np.empty((fields.get("log_room", 0), 4)),
    }
    blank = np.zeros(marks, np.int64)
    return Structure({"mark_key": blank, "mark_is_wanted": blank, **fields, **own})


def check(model: SimulationModel, found: Any) -> None:
    """Raise whatever ended a batch early."""
    if found["outcome"] == codes.UNFINISHED:
        raise UnfinishedError
    if found["outcome"] != codes.FINISHED:
        advice = {
            codes.BAD_RATE: "finite, and zero or more",
            codes.BAD_CHANCE: "from 0 to 1",
            codes.BAD_MEASURE: "finite",
        }[found["outcome"]]
        subject = model.subjects.get(found["culprit"], "A measure")
        raise ArgumentError(
            f"{subject} comes to {found['value'][found['culprit']]:g} in a state that the system "
            f"can reach. Choose an expression and values that keep it {advice}."
        )


def _batch(fields: Mapping[str, Any], first: int, last: int) -> dict[str, Any]:
    room = _FIRST_LOG + 2 * fields["rounds"] * (last - first) if fields.get("logs") else 0
    while True:
        execute(structure := structure_for({**fields, "log_room": room}, first, last))
        if structure["logged"] <= room or structure["outcome"] != codes.FINISHED:
            break
        room = structure["logged"] * 2
    names = "totals points control baseline blame steps resting work outcome culprit value"
    found = {name: structure[name] for name in names.split()}
    return {**found, "log": structure["log"][: structure["logged"]].copy()}
