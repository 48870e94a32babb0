"""The transform of the uptime, for a Markov chain that is censored to its down states.

Seen only while it is down, with its uptime discounted at the rate a, the chain has the generator
T(a) = Qdd + Qdu·(a - Quu)^-1·Qud. So E[exp(-aU)] = start·exp(T(a)·x)·1, and stiffness costs only
squarings. A large T(a) is never formed, but projected by `numerics.arnoldi`, and the change from a
smaller projection counts as its error.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from gaver.core.arrays import Array, Complex, Indices, Mask
from gaver.core.blocks import blocks
from gaver.core.budget import Cost, charge
from gaver.core.estimate import Estimate
from gaver.core.progress import progress
from gaver.errors import TooLargeError
from gaver.numerics.arnoldi import Arnoldi
from gaver.numerics.resolvent import resolvent
from gaver.numerics.tolerance import improve
from gaver.solvers.downtime import uptime
from gaver.solvers.downtime.complex_exponential import log_flows
from gaver.solvers.downtime.downtime_method import Points
from gaver.solvers.periodic.phase_space import Sparse

if TYPE_CHECKING:
    from scipy.sparse import csc_array

_NUMBERS_AT_ONCE = 1 << 15  # of a stack of matrices, which then stays in the processor's cache
_SQUARINGS = 16  # products for one exponential, typically
_MOST_WORK = 3e10  # multiplications on one line: some seconds' worth
_COMPLEX_PRODUCT = 0.3  # the work of one of them
_SPARSE_SOLVE = 1e5  # the calls of one step of Arnoldi's method
_SPARSE_WORK = 8e6  # what a small Krylov space costs, in those multiplications
_MOST_NODES = 1 << 14
_MOST_EIGENVALUES = 500
_SHIFT = 12.0  # the resolvent's argument, times the longest limit
_SPREAD = 64.0  # the ratio of limits that share a Krylov space
_STRIDE, _MOST_VECTORS = 4, 64
_PIVOTING = 0.01  # a diagonal entry this large, beside its column, is the pivot
_SETTLED = 1e-10


class CensoredChain:
    """A chain's `generator`, in a basis whose members stand for the probabilities `mass`."""

    def __init__(self, generator: Sparse, initial: Array, mass: Array, down: Mask) -> None:
        self._generator, self._initial, self._mass, self._down = generator, initial, mass, down

    def exceedance(self, points: Points, aim: float = 0.0) -> Estimate:
        """By the cheaper route first. Only dense matrices keep the digits of a far tail.

        `aim` is a relative error that is good enough, if that is larger than the usual.
        """
        dense = self._dense_work
        best = Estimate(np.full((1, len(points.t)), np.nan), np.full((1, len(points.t)), np.inf))
        routes: list[tuple[uptime.LogTransform, float]] = [(self._by_squaring, dense)]
        if dense > _SPARSE_WORK and np.isfinite(points.t).all():
            routes = [
                (partial(self._by_krylov, aim), self._sparse_work),
                *routes * (not self._is_signed),
            ]
        routes = [route for route in routes if route[1] * uptime.FEWEST_NODES <= _MOST_WORK]
        if not routes:
            raise TooLargeError(f"a chain of {len(self._down):,} states is too large")
        for transform, work in routes:
            if (left := np.flatnonzero(~points.are_met(best.value[0], best.error[0]))).size:
                source = uptime.Uptime(
                    transform, self._bandwidth, min(int(_MOST_WORK / work), _MOST_NODES), aim
                )
                found = uptime.BromwichLines(Points(*(each[left] for each in points))).exceedance(
                    source
                )
                improve(best, left, Estimate(found.value[None], found.error[None]))
        return Estimate(best.value[0], best.error[0])

    def _bandwidth(self, span: float) -> float:
        """The highest frequency that lasts through so much uptime, if outages took no time."""
        from scipy.sparse import eye_array
        from scipy.sparse.linalg import splu

        # A cycle of a few states dies out within one turn.
        up, down = np.flatnonzero(~self._down), np.flatnonzero(self._down)
        if not 6 <= len(up) <= _MOST_EIGENVALUES:
            return 0.0
        rows, slow = self._generator[up].toarray(), 1e-3 / span
        if len(down) <= _MOST_EIGENVALUES:
            own = self._generator[down].toarray()
            outages = np.linalg.solve(slow * np.eye(len(down)) - own[:, down], own[:, up])
        else:
            within = slow * eye_array(len(down)) - self._generator[down][:, down]
            outages = splu(within.tocsc()).solve(self._generator[down][:, up].toarray())
        roots = np.linalg.eigvals(rows[:, up] + rows[:, down] @ outages)
        return float(np.abs(roots.imag[roots.real * span > -uptime.FADED]).max(initial=0.0))

    @cached_property
    def _is_signed(self) -> bool:
        entries = self._generator.tocoo()
        return bool((entries.data[entries.row != entries.col] < 0).any() or (self._mass != 1).any())

    @property
    def _dense_work(self) -> float:
        return _SQUARINGS * float(self._down.sum()) ** 3 + float((~self._down).sum()) ** 3 / 2

    @cached_property
    def _sparse_work(self) -> float:
        """That of a factorisation within the envelope, which a good ordering beats."""
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        size, entries = len(self._down), self._generator.tocoo()
        places = np.argsort(reverse_cuthill_mckee(self._generator))
        rows, columns = places[entries.row], places[entries.col]
        widths = np.zeros(size)
        np.maximum.at(widths, np.maximum(rows, columns), np.abs(rows - columns))
        return _SPARSE_WORK + 2e4 * size + float(widths @ widths) / 8

    @cached_property
    def _ordered(self) -> tuple[Indices, "csc_array[np.complex128]", Indices]:
        """An order of little fill, minus the transposed generator in it, and its diagonal."""
        from scipy.sparse import diags_array, eye_array
        from scipy.sparse.linalg import splu

        pattern = abs(self._generator.T)
        pattern = (pattern + 2 * pattern.sum() * eye_array(len(self._down))).tocsc()
        order = np.argsort(splu(pattern, "MMD_AT_PLUS_A", 0.0).perm_c).astype(np.intp)
        # An imaginary unit keeps a place for each entry of the diagonal.
        matrix = (diags_array(np.full(len(order), 1j)) - self._generator[order][:, order].T).tocsc()
        matrix.sort_indices()
        diagonal = np.flatnonzero(matrix.data.imag)
        matrix.data[diagonal] -= 1j
        return order, matrix, diagonal

    def _by_squaring(self, a: Complex, limits: Array, _: float) -> uptime.Logs:
        charge(Cost(len(a) * _COMPLEX_PRODUCT * self._dense_work, 32 * len(self._down) ** 2))
        whole, down = self._generator.toarray(), self._down
        stay, leave = whole[np.ix_(~down, ~down)], whole[np.ix_(~down, down)]
        sources, within = (
            np.vstack([whole[down], self._initial])[:, ~down],
            whole[np.ix_(down, down)],
        )
        result = np.empty((len(a), len(limits)), complex)
        numbers = max(len(stay) ** 2 // 8, len(within) * max(len(within), len(limits) // 4))
        for some in progress(list(blocks(len(a), max(_NUMBERS_AT_ONCE // numbers, 1))), "downtime"):
            reached: Complex = np.zeros((len(a[some]), len(sources), len(within)), complex)
            if len(stay) and self._is_signed:
                shifted = a[some, None, None] * np.eye(len(stay)) - stay
                reached = sources @ np.linalg.solve(shifted, leave[None])
            elif len(stay):
                reached = sources @ resolvent(stay, a[some, None] + leave.sum(axis=1)) @ leave
            starts = reached[:, -1] + self._initial[down]
            result[some] = log_flows(reached[:, :-1] + within, starts, self._mass[down], limits)
        return uptime.Logs(result)

    def _by_krylov(self, aim: float, a: Complex, limits: Array, span: float) -> uptime.Logs:
        logs, errors = np.empty((2, len(a), len(limits)), complex)
        longest = limits[-1] or 1e-12 * span
        ranks = np.log(longest / np.where(limits, limits, longest)) // np.log(_SPREAD * (1 + 1e-9))
        for rank in np.unique(ranks).tolist():
            here, shift = ranks == rank, _SHIFT / longest * _SPREAD**rank
            charge(Cost(len(a) * _COMPLEX_PRODUCT * self._sparse_work))
            # The real node says how many vectors all need.
            count, before = 0, np.full(np.count_nonzero(here), np.nan, complex)
            for count, space in enumerate(self._spaces(a[0], shift), 1):  # noqa: B007
                now = _projected([space], shift, limits[here])[0]
                if (np.abs(np.expm1(now - before)) < max(_SETTLED, aim / 100)).all():
                    break
                before = now
            pairs = [
                list(islice(self._spaces(x, shift), count))[-2:] for x in progress(a, "downtime")
            ]
            coarse, fine = (
                _projected(each, shift, limits[here]) for each in zip(*pairs, strict=True)
            )
            logs[:, here] = fine
            errors[:, here] = 2 * (np.exp(fine - fine[0]) - np.exp(coarse - fine[0]))
        return uptime.Logs(logs, errors[None])

    def _spaces(self, a: complex, shift: float) -> Iterator[tuple[Complex, Complex]]:
        """Ever larger projections of (shift - T(a))^-1 and of the masses, by Arnoldi's method."""
        from scipy.sparse.linalg import splu

        order, matrix, diagonal = self._ordered
        matrix, down = matrix.copy(), np.flatnonzero(self._down[order])
        matrix.data[diagonal] += np.where(self._down[order], shift, a)
        solve = splu(matrix, "NATURAL", _PIVOTING).solve
        start, mass = solve(self._initial[order] + 0j)[down], self._mass[order][down]

        def resolve(vector: Complex) -> Complex:
            load = np.zeros(len(order), complex)
            charge(Cost(_SPARSE_SOLVE + 100 * len(order)))
            load[down] = shift * vector
            return np.asarray(solve(load)[down], complex)

        space = Arnoldi(resolve, start, _MOST_VECTORS)
        for size in range(_STRIDE, _MOST_VECTORS + 1, _STRIDE):
            # An exhausted space is filled up with vectors that nothing reaches.
            own = space.grow(size)
            projection, ends = np.eye(size, dtype=complex) / 2, np.zeros(size, complex)
            projection[:own, :own], ends[:own] = space.projected(own), space.basis[:own] @ mass
            yield np.asarray(projection.T / shift, complex), np.asarray(space.norm * ends, complex)


def _projected(spaces: Sequence[tuple[Complex, Complex]], shift: float, limits: Array) -> Complex:
    """log E[exp(-aU)] within each space."""
    projections, ends = map(np.array, zip(*spaces, strict=True))
    inverses: Complex = np.linalg.inv(projections).astype(complex)
    return log_flows(-inverses + shift * np.eye(ends.shape[1]), inverses[:, 0], ends, limits)
