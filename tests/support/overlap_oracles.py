"""Tables with overlapping clocks, and answers for them that share nothing with the solvers."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import mpmath as mp
import numpy as np
from solver_oracles import table

from gaver import Deterministic, Law
from gaver.core.records import Move
from gaver.numerics.tolerance import unknown
from gaver.solvers.method import in_turn
from gaver.solvers.methods import METHODS
from gaver.solvers.problem import Problem
from gaver.solvers.task import Task
from gaver.statespace.reward_structure import FIRST_PASSAGE, RewardStructure


def ask(method, system, kind, at=0.0, start=None, stopped=False, cumulative=False, events=()):
    """One method's answer alone, or with None the list's.

    The rows are the chance of being down, then the events.
    """
    at = np.atleast_1d(np.asarray(at) + 0.0)
    single = kind in ("mean life", "transform")
    structure = RewardStructure((system.down,), tuple(events), cumulative=cumulative)
    structure = FIRST_PASSAGE if stopped or single else structure
    shape = 1 if single else structure.rows, len(at)
    problem = Problem.of(1, start or system.states[0], lambda _: system)
    atol = np.zeros(shape)
    atol[0] = 1e-10 * stopped
    task = Task(
        problem, kind, structure, at, np.zeros(len(at), int), atol, unknown(shape, at.dtype)
    )
    return in_turn([method] if method else METHODS, task)


class Opaque(Law):
    """A rational law that hides its phases, so that these can give the answer."""

    def __init__(self, law):
        self._law = law

    def __repr__(self):
        return f"Opaque({self._law})"

    def survival(self, t):
        return self._law.survival(t)

    def distribution(self, t):
        return self._law.distribution(t)

    def density(self, t):
        return self._law.density(t)

    def mean(self):
        return self._law.mean()

    def variance(self):
        return self._law.variance()


def opaque(system, *names):
    return replace(system, laws=system.laws | {x: Opaque(system.laws[x]) for x in names})


def with_idle_timer(system, interval):
    """A timer overlaps every clock, and changes nothing."""
    moves = [*system.moves, *(Move(x, x, 1, "idle") for x in system.states)]
    return replace(system, moves=moves, laws=system.laws | {"idle": Deterministic(interval)})


def side_by_side(parts, failed):
    """Tables that share nothing, as one. `failed` takes whether each is down."""
    states, moves, laws = list(itertools.product(*(part.states for part in parts))), [], {}
    for place, part in enumerate(parts):
        laws |= {f"{name}{place}": law for name, law in part.laws.items()}
        for state, move in itertools.product(states, part.moves):
            if state[place] == move.source:
                target = (*state[:place], move.target, *state[place + 1 :])
                after = move.after and f"{move.after}{place}"
                restart = tuple(f"{name}{place}" for name in move.restart)
                moves.append(
                    Move(",".join(state), ",".join(target), move.value, after, restart, move.event)
                )
    down = [
        x for x in states if failed(*(y in part.down for y, part in zip(x, parts, strict=True)))
    ]
    return table(moves, map(",".join, down), **laws)


def valve(rate, interval, first=None):
    """It fails unseen, and each test renews it."""
    moves = [("ok", "bad", rate), ("ok", "ok", 1, "test"), ("bad", "ok", 1, "test", (), "found")]
    if first is None:
        return table(moves, ["bad"], test=Deterministic(interval))
    early = [
        ("new", "early", rate),
        ("new", "ok", 1, "first"),
        ("early", "ok", 1, "first", (), "found"),
    ]
    laws = {"test": Deterministic(interval), "first": Deterministic(first)}
    return table(early + moves, ["bad", "early"], **laws)


def valves(rates, intervals, firsts=None):
    """One valve is enough."""
    firsts = firsts or [None] * len(rates)
    return side_by_side(list(map(valve, rates, intervals, firsts)), lambda *down: all(down))


def valves_down(rates, intervals, firsts, t):
    """The chance that all are down at t. Times are fractions."""
    ages = [
        t if t < first else (t - first) % each
        for each, first in zip(intervals, firsts, strict=True)
    ]
    return math.prod(-math.expm1(-rate * age) for rate, age in zip(rates, ages, strict=True))


def valves_downtime(rates, intervals, firsts, low, high):
    """Its integral, by Gauss's rule between the tests."""
    tests = {
        x + k * y for x, y in zip(firsts, intervals, strict=True) for k in range(int(high / y) + 1)
    }
    edges = sorted({low, high, *(x for x in tests if low < x < high)})
    nodes, weights = np.polynomial.legendre.leggauss(12)
    return math.fsum(
        weight
        * (b - a)
        / 2
        * valves_down(rates, intervals, firsts, a + (b - a) * Fraction((1 + x) / 2))
        for a, b in itertools.pairwise(edges)
        for x, weight in zip(nodes, weights, strict=True)
    )


def follow_deadlines(system, start, t, stopped=False):
    """The chance of being down at t, and the outages so far, where all clocks are timers.

    Every combination of a state and of deadlines is followed, in mpmath.
    """

    def running(state):
        return list(dict.fromkeys(m.after for m in system.moves if m.source == state and m.after))

    def arrive(state, deadlines, now):
        if stopped and state in system.down:
            return [((state, ()), 1)]
        options = [
            [(deadlines[name], 1)]
            if name in deadlines
            else [
                (now + Fraction(repr(float(x))), p)
                for x, p in zip(*system.law(name).atoms(), strict=True)
            ]
            for name in running(state)
        ]
        return [
            (
                (state, tuple(zip(running(state), (x for x, _ in c), strict=True))),
                math.prod(p for _, p in c),
            )
            for c in itertools.product(*options)
        ]

    def onward(node, after, now):
        state, deadlines = node
        for move in system.moves:
            if (
                move.source == state
                and move.after == after
                and not (stopped and state in system.down)
            ):
                kept = {name: x for name, x in deadlines if name not in (after, *move.restart)}
                for target, chance in arrive(move.target, kept, now):
                    yield target, move.value * chance, system.counts_as(move, None)

    masses, now, outages, t = dict(arrive(start, {}, 0)), Fraction(0), mp.mpf(0), Fraction(repr(t))
    while now < t:
        nodes = list(masses)
        for node in nodes:
            nodes += {target for target, _, _ in onward(node, None, now)}.difference(nodes)
        following = min([t, *(x for _, deadlines in nodes for _, x in deadlines)])
        rates = mp.zeros(len(nodes) + 1)
        for row, node in enumerate(nodes):
            for target, rate, outage in onward(node, None, now):
                rates[row, nodes.index(target)] += rate
                rates[row, row] -= rate
                rates[row, len(nodes)] += rate * outage
        length, now = following - now, following
        with mp.workdps(30):
            flow = mp.expm(rates * length.numerator / length.denominator)
        *ends, counted = mp.matrix([[masses.get(node, 0) for node in nodes] + [0]]) * flow
        masses, waiting, outages = {}, list(zip(nodes, ends, strict=True)), outages + counted
        for node, mass in waiting:
            if due := [name for name, x in node[1] if x == now]:
                for target, chance, outage in onward(node, due[0], now):
                    waiting.append((target, mass * chance))
                    outages += mass * chance * outage
            elif mass:
                masses[node] = masses.get(node, 0) + mass
    return float(sum(x for (state, _), x in masses.items() if state in system.down)), float(outages)
