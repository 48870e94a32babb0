"""Linear systems of a large chain of phases: x (shift - generator) = b.

Between two starts of clocks, phases only move on, so that part is triangular and is solved
directly. The flows at the starts are then found by iteration. Each of the table's states is
measured on its own scale, and the balance of mass is imposed outright, so rare states and rare
exits keep their digits.
"""

from dataclasses import dataclass

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.errors import TooLargeError
from gaver.solvers.periodic.phase_space import Sparse

RESIDUAL = 1e-12
"""The relative residual at which the iteration stops."""

_ENTRY_WORK = 3.0  # of a multiplication by one entry of a sparse matrix
_MOST_DIRECTIONS = 600
_RESCALINGS = 12  # each can correct a scale by about 1/RESIDUAL
_MISFIT = 100.0  # a scale that is off by this factor is corrected


@dataclass(frozen=True)
class Chain:
    """The generator is `within + starts`. Its rows lose `outflow`, in units of `mass`.

    `owner` numbers the state of the table that each state belongs to.
    """

    within: Sparse
    starts: Sparse
    mass: Array
    owner: Indices
    outflow: Array

    def part(self, states: Indices) -> "Chain":
        """The chain until it leaves these states."""
        outside = self.mass.copy()
        outside[states] = 0
        within, starts = self.within[states], self.starts[states]
        outflow = self.outflow[states] + within @ outside + starts @ outside
        mass, owner = self.mass[states], self.owner[states]
        return Chain(within[:, states], starts[:, states], mass, owner, outflow)


def scales(vector: Array, owner: Indices) -> Array:
    """For each entry, the size of all those with the same owner; one where they are all zero."""
    sizes = np.bincount(owner, np.abs(vector))[owner]
    return np.where(sizes > 1e-300, sizes, 1.0)


class ShiftedSolver:
    """Solves for many right sides, each the quicker for the directions that the others found."""

    def __init__(self, chain: Chain, shift: complex) -> None:
        from scipy.sparse import csgraph, diags_array
        from scipy.sparse.linalg import splu

        entries = chain.within.nnz + chain.starts.nnz + 10 * len(chain.mass)
        charge(Cost(1e6 + 30 * _ENTRY_WORK * entries, 60 * entries))
        labels = csgraph.connected_components(chain.within, connection="strong")[1]
        self._order = np.argsort(-labels, kind="stable")
        self._back = np.argsort(self._order)
        direct = (diags_array(np.full(len(labels), shift)) - chain.within).tocsr()
        self._direct = splu(
            direct[self._order][:, self._order].T.tocsc(), "NATURAL", diag_pivot_thresh=0, relax=1
        )
        inlets = np.unique(chain.starts.indices)
        self._inlets, self._starts = (
            self._back[inlets],
            chain.starts[self._order][:, inlets].T.tocsr(),
        )
        self._mass, self._owner = chain.mass[inlets], chain.owner[inlets]
        leaving = (shift * chain.mass + chain.outflow)[self._order]
        # SciPy's stubs leave out the second argument.
        self._leak = self._direct.solve(leaving, "T")[self._inlets]  # type: ignore[call-overload]
        self._work = _ENTRY_WORK * (self._direct.nnz + self._starts.nnz + 10 * len(labels))
        self._scale: Array | None = None

    def solve(self, b: Array) -> Array:
        """The time spent in each state from `b`, discounted at the shift."""
        first = self._direct.solve(b[self._order].astype(self._leak.dtype))
        if (source := self._starts @ first).any():
            first = first + self._spread(self._flows(source, self._leak, source @ self._mass))
        return np.asarray(first[self._back])

    def stationary(self, guess: Array) -> Array:
        """Where a closed chain is in the long run, up to a factor."""
        source = self._starts @ self._direct.solve(guess[self._order])
        return self._spread(self._flows(source, self._mass, 1.0, closed=True))[self._back]

    def _spread(self, flows: Array) -> Array:
        charge(Cost(1e5 + self._work))
        sources = np.zeros(len(self._order), flows.dtype)
        sources[self._inlets] = flows
        return np.asarray(self._direct.solve(sources))

    def _onward(self, flows: Array) -> Array:
        return np.asarray(self._starts @ self._spread(flows))

    def _flows(self, source: Array, weights: Array, total: float, closed: bool = False) -> Array:
        """The flows at the starts, from those at the first, if `flows @ weights` is `total`."""
        if self._scale is not None:
            return self._iterate(source, total)
        flows = self._first_guess(source)
        for _ in range(_RESCALINGS):
            self._typical = flows / (flows @ self._mass)
            self._scale = scales(self._typical, self._owner)
            self._weights, self._used = weights, 0
            self._directions = np.empty((2, _MOST_DIRECTIONS, len(flows)), flows.dtype)
            flows = self._iterate(0 * source if closed else source, total)
            misfit = scales(flows / (flows @ self._mass), self._owner) / self._scale
            if misfit.min() > 1 / _MISFIT and misfit.max() < _MISFIT:
                return flows
        raise TooLargeError("the chances of its states are too far apart")

    def _first_guess(self, source: Array) -> Array:
        """The flows of the first few starts: enough of them to reach every state."""
        total, reached, idle = source, 0, 0
        while idle < 3:
            source = self._onward(source)
            total = total + source
            before, reached = reached, len(np.unique(self._owner[total != 0]))
            idle = idle + 1 if reached == before else 0
        return total

    def _iterate(self, source: Array, total: float) -> Array:
        """Conjugate residuals on flows - onward + typical·(flows @ weights), which is regular."""
        assert self._scale is not None
        scale, share = self._scale, self._typical / (self._typical @ self._weights)
        residual = (source + total * share) / scale
        size = np.abs(residual).max()
        residual, (directions, images) = residual / size, self._directions
        amounts = np.zeros(_MOST_DIRECTIONS, residual.dtype)
        amounts[: self._used] = images[: self._used].conj() @ residual
        residual = residual - amounts[: self._used] @ images[: self._used]
        before = np.inf
        while (left := float(np.linalg.norm(residual))) > RESIDUAL:
            if (used := self._used) == _MOST_DIRECTIONS:
                raise TooLargeError("the iteration does not settle")
            # Where the residual stalls, it is no new direction.
            direction = residual / left if left < 0.95 * before else images[used - 1]
            flows, before = direction * scale, left
            image = (flows - self._onward(flows) + (flows @ self._weights) * share) / scale
            shares = np.zeros(used, image.dtype)
            for _ in range(2):
                overlap = (images[:used] @ image.conj()).conj()
                image, shares = image - overlap @ images[:used], shares + overlap
            direction = direction - shares @ directions[:used]
            charge(Cost(2 * used * len(image), 16 * used * len(image)))
            length = np.linalg.norm(image)
            directions[used], images[used], self._used = (
                direction / length,
                image / length,
                used + 1,
            )
            amounts[used] = np.vdot(images[used], residual)
            residual = residual - amounts[used] * images[used]
        return np.asarray(size * scale * (amounts[: self._used] @ directions[: self._used]))
