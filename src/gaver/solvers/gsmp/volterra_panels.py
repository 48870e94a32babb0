"""Between two epochs: the rates at which one general clock at a time starts.

Those rates obey a Volterra equation, which is collocated on panels with its kernel integrated
against the law itself (Brunner, "Collocation Methods for Volterra Integral and Related Functional
Differential Equations"). Clocks that start at an epoch stay apart as atoms, so nothing blurs.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.laws import Law
from gaver.solvers.gsmp.piecewise import Piecewise, upwind
from gaver.solvers.periodic.phase_space import PhaseSpace
from gaver.solvers.periodic.propagators import SubordinatedCtmc

ENDED, FRESH, OLD = range(3)
"""The phases that stand for a general clock in a PhaseSpace."""

_TERMS = 32  # of the exponential's series, over a panel in which a state is left about twice


def rounded(time: float) -> float:
    """A time without the last digits, in which a sum of many intervals varies."""
    return float(f"{time:.12e}")


class StatePartition:
    """A chain's states by kind: `free` of the general clocks, and with one `old`, say.

    Law i runs in the states `columns[i]` of those with a clock.
    """

    def __init__(
        self, propagator: SubordinatedCtmc, space: PhaseSpace, laws: Sequence[Law]
    ) -> None:
        ended, fresh, old = (
            np.array([space.in_phase(name, phase)[propagator.states] for name in space.ticking])
            for phase in (ENDED, FRESH, OLD)
        )
        self.ended, self.fresh, self.old = (np.flatnonzero(x.any(0)) for x in (ended, fresh, old))
        self.free = np.flatnonzero(~(ended + fresh + old).any(axis=0))
        self.laws, self.columns = laws, [np.flatnonzero(x[self.old]) for x in old]
        rates, onward = propagator.generator.toarray(), np.append(self.fresh, self.free)
        self.inner = rates[np.ix_(self.old, self.old)]
        self.from_old, self.from_free = (rates[np.ix_(x, onward)] for x in (self.old, self.free))
        self.from_ended = propagator.settled.toarray()[np.ix_(self.ended, onward)]
        self.reading = propagator.reading[np.append(self.old, self.free)]
        self.counts = propagator.counts[self.ended]
        self.speed = float(np.abs(self.inner).sum(axis=1).max(initial=0))

    def moved(self, t: Array) -> Array:
        """The matrices of the moves that leave the clock running, over short times of any sign."""
        terms = [np.eye(len(self.old))]
        for order in range(1, _TERMS + len(self.old)):
            terms.append(terms[-1] @ self.inner / (order * (self.speed or 1)))
        powers = np.vander(t.ravel() * self.speed, len(terms), increasing=True)
        return np.tensordot(powers, terms, 1).reshape(*t.shape, *self.inner.shape)

    def by_law(self, function: Callable[[Law], Array]) -> Array:
        """Each state's own law's value, along a new last axis."""
        values = [function(law) for law in self.laws]
        result = np.zeros((*values[0].shape, len(self.old)))
        for columns, value in zip(self.columns, values, strict=True):
            result[..., columns] = value[..., None]
        return result


class Panels(Piecewise):
    """Its `targets` are each panel's nodes and then its end, shaped (panel, target)."""

    @cached_property
    def targets(self) -> Array:
        return np.column_stack([self.nodes.reshape(-1, self.order), self.edges[1:]])


class Past(NamedTuple):
    """The clocks that started before an interval, and the chances of the free states.

    `weights` go with the atoms `born` at some times, and lack the factor of their survival. For the
    other clocks, `forcing` has the rates of ending and the chances of running on, both at the
    targets and as if no state were left.
    """

    free: Array
    born: Array
    weights: Array
    forcing: Array


class SolvedInterval(NamedTuple):
    """An interval, solved. At its end, `past` has the atoms, and `starts` the weights at the nodes.

    `values` has the rates of starting, the chances of the states and the rows' rates at the nodes,
    and `gains` the rows' integrals to each edge. `state` is the chain's, at the end. `moved` takes
    the older clocks' weights there. `wanted` has the edges that atoms missed.
    """

    past: Past
    starts: Array
    values: Array
    gains: Array
    state: Array
    moved: Array
    wanted: Array


class IntervalSolver:
    """Solves intervals on one mesh. `own[law]` integrates the nodes' starts to the targets."""

    def __init__(self, split: StatePartition, mesh: Panels, own: Sequence[Array]) -> None:
        self._split, self.mesh, self._own = split, mesh, own
        within = mesh.targets - mesh.edges[:-1, None]
        self._forward, self._back = split.moved(within), split.moved(-within[:, :-1])
        self._system = cache(self._new_system)
        self._seen: dict[float, Array] = {}

    def solve(self, past: Past, slack: float) -> SolvedInterval:
        """Times within `slack` of each other are one instant."""
        split, edges, order = self._split, self.mesh.edges, self.mesh.order
        (free, born, weights, forcing), count = past, len(split.old)
        moved, starts = np.eye(count), np.zeros((len(self.mesh.nodes), count))
        values, gains, wanted = [], [np.zeros(split.counts.shape[1])], []
        ending, lasting = self._atoms(born, slack)
        for panel, width in enumerate(np.diff(edges)):
            done, here = slice(panel * order), slice(panel * order, (panel + 1) * order)
            known = forcing[:, panel] @ moved
            known[0] += np.einsum("ask,ak->sk", ending[:, panel], weights)
            known[1] += np.einsum("ask,ak->sk", lasting[:, panel], weights)
            for own, columns in zip(self._own, split.columns, strict=True):
                known[..., columns] += own[:, panel, :, done] @ starts[done, columns]
            rates, chances, ends, running = self._panel(panel, known, free)
            step = self._forward[panel, -1]
            starts[here] = (rates[:, None] @ self._back[panel])[:, 0]
            starts, weights, moved = starts @ step, weights @ step, moved @ step
            chances = np.hstack([running[:-1], chances])
            earned = chances @ split.reading + ends[:-1] @ split.counts
            values.append(np.hstack([rates, chances, earned]))
            free, gain = upwind(order).last @ chances[:, count:], upwind(order).weights @ earned
            ended = (weights * ending[:, panel, -1]).sum(axis=0)
            gains.append(gains[-1] + width * gain)
            if panel + 2 < len(edges) and ended.any():
                onward = ended @ split.from_ended
                free, gains[-1] = free + onward[count:], gains[-1] + ended @ split.counts
                if onward[:count].any():
                    born = np.append(born, edges[panel + 1])
                    weights = np.vstack([weights, onward[:count]])
                    new = self._atoms(born[-1:], slack)
                    ending, lasting = map(np.concatenate, zip((ending, lasting), new, strict=True))
        for law, columns in zip(split.laws, split.columns, strict=True):
            wanted += (
                np.add.outer(born[weights[:, columns].any(1)], law.atoms()[0]).ravel().tolist()
            )
        state = np.zeros(3 * count + len(free))
        state[split.free], state[split.old], state[split.ended] = free, running[-1], ended
        now = past._replace(free=free, born=born, weights=weights)
        return SolvedInterval(
            now, starts, np.array(values), np.array(gains), state, moved, np.array(wanted)
        )

    def _atoms(self, born: Array, slack: float) -> tuple[Array, Array]:
        """`_new_atoms`, which each period finds again: so the times are compared as rounded."""
        keys = [rounded(x) for x in born.tolist()]
        if new := [place for place, key in enumerate(keys) if key not in self._seen]:
            found = np.stack(self._new_atoms(born[new], slack), axis=1)
            self._seen.update(zip((keys[place] for place in new), found, strict=True))
        shape = len(keys), 2, *self.mesh.targets.shape, len(self._split.old)
        both = np.reshape([self._seen[key] for key in keys], shape)
        return both[:, 0], both[:, 1]

    def _new_atoms(self, born: Array, slack: float) -> tuple[Array, Array]:
        """By atom, panel, target and state: the density, and the survival function.

        At a panel's end, the chance of ending just then takes the density's place.
        """
        ages = self.mesh.targets - born[:, None, None]
        first = (born[:, None] == self.mesh.edges[:-1]).nonzero()

        def ending(law: Law) -> Array:
            (times, masses), result = law.atoms(), law.density(np.maximum(ages, 0))
            result = np.where(ages > 0, result, 0.0)
            result[..., -1] = (np.abs(ages[..., -1:] - times) <= slack) @ masses
            if not len(times):
                # Where a density is singular, the nodes still get the panel's true mass.
                widths = ages[first][:, -1]
                mass = result[first][:, :-1] @ upwind(self.mesh.order).weights * widths
                result[first] *= np.where(mass > 0, law.distribution(widths) / mass, 1)[:, None]
            return result

        def lasting(law: Law) -> Array:
            result = law.survival(np.maximum(ages, 0) + slack * bool(len(law.atoms()[0])))
            return np.where(ages > 0, result, 0.0)

        return self._split.by_law(ending), self._split.by_law(lasting)

    def _panel(self, panel: int, known: Array, free: Array) -> tuple[Array, Array, Array, Array]:
        """The starts and the free states at the nodes; the ends and the others at the targets."""
        split, count, order = self._split, len(self._split.old), self.mesh.order
        matrix, inverse, response = self._system(panel)
        known = (known[:, :, None] @ self._forward[panel])[:, :, 0]
        source = known[0, :-1] @ split.from_ended + known[1, :-1] @ split.from_old
        source *= 2 * self.mesh.halves[panel]
        source[:, count:] += np.outer(upwind(order).inflow, free)
        found = source.ravel() @ inverse
        # One correction gives rare states their own digits.
        found = (found + (source.ravel() - found @ matrix) @ inverse).reshape(order, -1)
        rates = found[:, :count] / (2 * self.mesh.halves[panel])
        ends, running = known + (rates.ravel() @ response).reshape(known.shape)
        return rates, found[:, count:], ends, running

    def _new_system(self, panel: int) -> tuple[Array, Array, Array]:
        """A panel's equations, their inverse, and what its own starts add to its known terms."""
        split, count, order = self._split, len(self._split.old), self.mesh.order
        kernel = np.zeros((2, order + 1, order, count))
        for own, columns in zip(self._own, split.columns, strict=True):
            kernel[..., columns] = own[:, panel, :, panel * order : (panel + 1) * order, None]
        weighted = np.einsum("jab,mijb->jamib", self._back[panel], kernel)
        response = np.einsum("jamib,ibc->jamic", weighted, self._forward[panel])
        size, width = count + len(split.free), 2 * self.mesh.halves[panel]
        matrix = np.zeros((order, size, order, size))
        matrix[:, :count] -= response[:, :, 0, :-1] @ split.from_ended
        matrix[:, :count] -= response[:, :, 1, :-1] @ split.from_old
        nodes: Indices = np.arange(order)
        matrix[nodes, count:, nodes] -= width * split.from_free
        matrix[nodes, :count, nodes, :count] += np.eye(count)
        slopes = np.einsum("ij,ab->jaib", upwind(order).derivative, np.eye(size - count))
        matrix[:, count:, :, count:] += slopes
        square = matrix.reshape(order * size, -1)
        return (
            square,
            np.asarray(np.linalg.inv(square), float),
            response.reshape(order * count, 2 * (order + 1) * count),
        )
