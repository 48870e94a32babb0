"""How a Markov chain moves between two epochs, in continuous or in discrete time.

Long times are reached by squaring. Nothing is subtracted, and each power's rows are brought back to
unit mass, so that small probabilities keep their digits.
"""

from abc import ABC, abstractmethod
from functools import cache, cached_property

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.core.budget import Cost, charge
from gaver.solvers.periodic.phase_space import Sparse

STENCIL = 8
"""The ticks from which a time between two is interpolated."""

DENSE_UP_TO = 48
"""Below so many states, a sparse product is all overhead."""

DENSE_PRODUCT, SQUARINGS = 0.09, 25
"""The work of one multiplication in a dense product, and the products of a typical exponential."""

_EPSILON = 2.0**-54
_MOST_TERMS = 170  # past this, a factorial overflows
_RADIX = 128
_EXTRA_TERMS = 22  # of a step's series, past the longest path: the rest is below rounding
# What a step of a sparse product costs, in the multiplications of a dense one.
_SPARSE_ENTRY, _SPARSE_CALL = 25, 3e5


class Powers:
    """A stochastic matrix and the gain of one step, with the squares that have been needed."""

    def __init__(self, matrix: Array, gain: Array) -> None:
        self._levels = [(matrix / matrix.sum(axis=1, keepdims=True), gain)]

    def advance(self, states: Array, counts: Array) -> tuple[Array, Array]:
        """`states[i]` after `counts[i]` steps, and what it has gained."""
        matrix, gain = self._levels[0]
        states = states.astype(np.result_type(states, matrix))
        gains = np.zeros((len(states), gain.shape[1]), states.dtype)
        for level in range(int(np.frexp(counts.max(initial=0))[1])):
            if level == len(self._levels):
                charge(Cost(DENSE_PRODUCT * len(matrix) ** 3, 8 * matrix.size * level))
                square = matrix @ matrix
                self._levels.append((square / square.sum(axis=1)[:, None], gain + matrix @ gain))
            matrix, gain = self._levels[level]
            counts, odd = np.divmod(counts, 2)
            if (moving := np.flatnonzero(odd)).size:
                charge(Cost(3e4 + matrix.size * (0.5 + DENSE_PRODUCT * len(moving))))
                gains[moving] += states[moving] @ gain
                states[moving] = states[moving] @ matrix
        return states, gains


class Propagator(ABC):
    """`reading` turns a state into the rows, and `pending` into the events not yet counted."""

    size: int
    step: float
    reading: Array
    pending: Array

    @abstractmethod
    def advance(self, starts: Array, which: Indices, times: Array) -> tuple[Array, Array]:
        """`starts[which[i]]` after `times[i]`, and each row's integral so far."""

    def over(self, times: Array) -> tuple[Array, Array]:
        """The matrix and the gain of each of some times."""
        which = np.tile(np.arange(self.size), len(times))
        states, gains = self.advance(np.eye(self.size), which, np.repeat(times, self.size))
        shape = len(times), self.size, -1
        return states.reshape(shape), gains.reshape(shape)


class Ctmc(Propagator):
    """A Markov chain in continuous time. Its rates may be signed or complex."""

    def __init__(self, generator: Sparse, rewards: Array) -> None:
        from scipy.sparse import diags_array

        self.size, self.reading, self.pending = len(rewards), rewards, 0 * rewards
        self.generator = generator
        rates = generator - diags_array(generator.diagonal())
        speed = abs(rates).sum(axis=1).max()
        # A power of two splits each time exactly into whole steps and a rest.
        self.step = 2.0 ** np.floor(np.log2(0.5 / max(speed, 1e-30) if speed else 1.0))
        jumps = rates * self.step + diags_array(1 - rates.sum(axis=1) * self.step)
        self._jumps = jumps.toarray() if self.size <= DENSE_UP_TO else jumps.tocsc()
        self._powers: Powers | None = None
        self._digits = cache(self._of_digits)

    def advance(self, starts: Array, which: Indices, times: Array) -> tuple[Array, Array]:
        counts, rest = np.divmod(times, self.step)
        states, gains = self._within_step(starts[which], rest / self.step)
        if not counts.any():
            return states, gains
        if self._powers is None:
            self._powers = Powers(*self._within_step(np.eye(self.size), np.ones(self.size)))
        states, later = self._powers.advance(states, np.minimum(counts, 1e308))
        return states, gains + later

    def over(self, times: Array) -> tuple[Array, Array]:
        if self.size > DENSE_UP_TO:
            return super().over(times)
        counts, rest = np.divmod(times, self.step)
        share, weights = rest / self.step, np.empty((self.size + _EXTRA_TERMS, len(times)))
        weights[0] = np.exp(-share)
        for order in range(1, len(weights)):
            np.multiply(weights[order - 1], share / order, out=weights[order])
        matrices, gains = (np.tensordot(weights, terms, (0, 0)) for terms in self._series)
        place = 0
        while counts.any():
            if len(times) > _RADIX:
                (counts, which), (whole, earned) = np.divmod(counts, _RADIX), self._digits(place)
                which, place = which.astype(np.intp), place + 1
            else:
                distinct, which = np.unique(counts, return_inverse=True)
                counts, (whole, earned) = 0 * counts, super().over(distinct * self.step)
            charge(Cost(matrices.size * (2 + DENSE_PRODUCT * self.size)))
            matrices, gains = matrices @ whole[which], gains + matrices @ earned[which]
        return matrices, gains

    def _of_digits(self, place: int) -> tuple[Array, Array]:
        """`over` each digit in one place of a count of steps. Many times then share the powers."""
        return super().over(np.arange(_RADIX) * float(_RADIX) ** place * self.step)

    @cached_property
    def _series(self) -> tuple[Array, Array]:
        """What each of Poisson's weights multiplies, in a step's matrix and in its gain."""
        powers = [np.eye(self.size)]
        for _ in range(1, self.size + _EXTRA_TERMS):
            powers.append(powers[-1] @ self._jumps)
        earned = np.cumsum(np.array(powers) @ self.reading, axis=0) * self.step
        return np.array(powers), np.concatenate([0 * earned[:1], earned[:-1]])

    def _within_step(self, states: Array, fractions: Array) -> tuple[Array, Array]:
        """Uniformisation, for as long as any entry changes."""
        share = fractions[:, None]
        term = states * np.exp(-share)
        earned = np.zeros((len(states), self.reading.shape[1]))
        states, gains, seen = term, earned, np.abs(term)
        for order in range(1, _MOST_TERMS if fractions.any() else 0):
            charge(Cost(3e4 + len(term) * (10 * self.size + self.generator.nnz)))
            earned = (earned + term @ self.reading) * (share / order)
            term = (term @ self._jumps) * (share / order)
            states, gains, size = states + term, gains + earned, np.abs(term)
            seen += size
            if (size <= _EPSILON * seen).all() and (abs(earned) <= _EPSILON * abs(gains)).all():
                break
        return states, gains * self.step


class SubordinatedCtmc(Ctmc):
    """A chain over some `states` of a space, whose ticking clocks are left to the caller to end.

    `settled` leads on from the states in which one has run out, and `counts` has the events.
    """

    def __init__(
        self, generator: Sparse, rewards: Array, settled: Sparse, counts: Array, states: Indices
    ) -> None:
        super().__init__(generator, rewards)
        self.settled, self.counts, self.states = settled, counts, states


def exponential(generator: Sparse) -> Sparse:
    """By uniformisation, for rates of order one at most. Every path keeps its own digits."""
    from scipy.sparse import eye_array

    speed, unit = np.abs(generator.diagonal()).max(), eye_array(generator.shape[0], format="csr")
    jumps = generator + speed * unit
    total: Sparse = unit * np.exp(-speed)
    term = total
    for order in range(1, _MOST_TERMS):
        charge(Cost(5e5 + 60 * term.nnz))
        term = term @ jumps / order
        total = total + term
        if (abs(term) - _EPSILON * abs(total)).max() <= 0:
            break
    return total


class Dtmc(Propagator):
    """A Markov chain in discrete time, which gains `gain` with each application of `matrix`.

    A time between two ticks is interpolated from the ticks before it.
    """

    def __init__(self, matrix: Sparse, gain: Array, reading: Array, pending: Array) -> None:
        self.size, self.reading, self.pending = len(gain), reading, pending
        self._matrix, self._gain, self.step = matrix, gain, 1.0
        self._powers: Powers | None = None

    def cost(self, vectors: int, ticks: float) -> tuple[float, float]:
        """The work of stepping some vectors so far, and that of squaring instead."""
        stepping = ticks * (_SPARSE_CALL + _SPARSE_ENTRY * vectors * (self._matrix.nnz + self.size))
        return stepping, np.log2(ticks + 1) * self.size**2 * (self.size + vectors)

    def advance(self, starts: Array, which: Indices, times: Array) -> tuple[Array, Array]:
        if (times == (last := np.ceil(times))).all():
            return self._whole(starts, which, times)
        back = np.arange(STENCIL)
        gaps = (last - times)[:, None] - back
        weights = [np.delete(gaps, k, 1).prod(1) / np.delete(k - back, k).prod() for k in back]
        state, gained = self._whole(starts, which, last - back[-1])
        states, gains = 0 * state, 0 * gained
        for weight in reversed(weights):
            states, gains = states + weight[:, None] * state, gains + weight[:, None] * gained
            state, gained = state @ self._matrix, gained + state @ self._gain
        return states, gains

    def _whole(self, starts: Array, which: Indices, times: Array) -> tuple[Array, Array]:
        stepping, squaring = self.cost(len(starts), times.max())
        if self._powers or squaring < stepping:
            self._powers = self._powers or Powers(self._matrix.toarray(), self._gain)
            return self._powers.advance(starts[which], times)
        charge(Cost(DENSE_PRODUCT / 2 * stepping))
        starts = starts.astype(np.result_type(starts, self._matrix.dtype))
        states = np.empty((len(which), self.size), starts.dtype)
        gains = np.empty((len(which), self._gain.shape[1]), starts.dtype)
        now, step, state = 0, self._matrix.T.tocsr(), starts.T
        visits = np.zeros_like(state)
        for stop in np.unique(times).astype(int).tolist():
            for _ in range(stop - now):
                visits += state
                state = step @ state
            now, here = stop, np.flatnonzero(times == stop)
            states[here], gains[here] = state.T[which[here]], visits.T[which[here]] @ self._gain
        return states, gains
