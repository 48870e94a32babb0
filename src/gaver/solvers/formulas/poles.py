"""The poles and residues of a rational transform a (sI - Q)^-1 c, with bounds on their errors."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gaver.core.arrays import Array, Inexact
from gaver.statespace.reward_structure import RewardStructure

EPSILON = 2.0**-52

# Rates that agree in this many bits differ by the order of their sums.
_SIGNIFICANT_BITS = 48
# The errors are bounded to first order, which holds while they are this small.
_FIRST_ORDER = 1e-6

States: TypeAlias = str | range
"""A state, or a range of numbered ones."""


class Residues(NamedTuple):
    """`poles` are shaped (set, pole), and `weights` (set, pole, row). Errors are absolute."""

    poles: Inexact
    weights: Inexact
    pole_errors: Array
    weight_errors: Array


class _Realisation(NamedTuple):
    """For each set: a, the entries of Q off its diagonal, minus its rows' sums, and c."""

    start: Array
    moves: Array
    leak: Array
    columns: Array


class Resolvent(NamedTuple):
    """The transforms of a system with rational laws, in blocks of (sI - Q)^-1.

    `entries` has the row with which each state is entered afresh, or 1 if no clock runs in it.
    `blocks` are those of Q, whose diagonal makes each row sum to zero. `events` has each event's
    name, a state and the column of its rates there. Blocks between states without clocks are
    numbers.
    """

    entries: Sequence[tuple[States, Any]]
    blocks: Sequence[tuple[States, States, Any]]
    down: Sequence[States]
    events: Sequence[tuple[str, States, Any]] = ()

    def order(self) -> int:
        """The size of Q."""
        return sum(
            (1 if isinstance(states, str) else len(states)) * _row(entry).shape[-1]
            for states, entry in self.entries
        )

    def residues(self, sets: int, start: str, question: RewardStructure) -> Residues:
        """Those of the question's rows. A stopped one's second row is the failures' density."""
        return _decomposed(_merged(self._realised(sets, start, question)))

    def _realised(self, sets: int, start: str, structure: RewardStructure) -> _Realisation:
        entries = {name: entry for states, entry in self.entries for name in _names(states)}
        idle = {name for name, entry in entries.items() if not np.ndim(entry)}
        places, size = {}, 0
        for name, entry in entries.items():
            places[name] = slice(size, size := size + _row(entry).shape[-1])

        def member(names: Sequence[str] | frozenset[str]) -> Array:
            column = np.zeros((sets, size))
            for name in names:
                column[:, places[name]] = 1
            return column

        moves, first = np.zeros((sets, size, size)), np.zeros((sets, size))
        first[:, places[start]] = _row(entries[start])[..., 0, :]
        for sources, targets, block in self.blocks:
            for i, j in zip(_names(sources), _names(targets), strict=True):
                moves[:, places[i], places[j]] += _row(block) if {i, j} <= idle else block
        moves[:, np.arange(size), np.arange(size)] = 0
        down = member([name for states in self.down for name in _names(states)])
        rates: dict[str | None, Array] = {None: (1 - down) * (moves @ down[0])}
        if structure.stopped:
            up = np.flatnonzero(down[0] == 0)
            columns = np.stack([1 - down, rates[None]], axis=-1)[:, up]
            return _Realisation(first[:, up], moves[:, up][:, :, up], rates[None][:, up], columns)
        for event, states, column in self.events:
            for name in _names(states):
                rate = _row(column) if name in idle else column
                rates.setdefault(event, member(()))[:, places[name]] += rate[..., 0]
        rows = [*map(member, structure.groups), *(rates[event] for event in structure.events)]
        return _Realisation(first, moves, member(()), np.stack(rows, axis=-1))


def _names(states: States) -> Iterator[str]:
    return iter([states]) if isinstance(states, str) else map(str, states)


def _row(entry: Any) -> Array:
    """Numbers as matrices of one entry."""
    return np.asarray(entry) if np.ndim(entry) > 1 else np.asarray(entry, float)[..., None, None]


def _merged(whole: _Realisation) -> _Realisation:
    """Phases with the same future taken together. Apart, they would repeat poles of no weight."""
    classes = _classes(whole.columns, whole.leak[..., None])
    while (count := classes.shape[1]) < len(classes):
        outward = (whole.moves @ classes) * (1 - classes)
        if (classes := _classes(classes[None], outward)).shape[1] == count:
            own = classes.argmax(axis=0)
            return _Realisation(
                whole.start @ classes, outward[:, own], whole.leak[:, own], whole.columns[:, own]
            )
    return whole


def _classes(*features: Array) -> Array:
    """A matrix with a column for each class of phases whose features agree in every set."""
    mantissa, exponent = np.frexp(np.hstack([np.hstack(list(each)) for each in features]))
    rounded = np.ldexp(np.round(np.ldexp(mantissa, _SIGNIFICANT_BITS)), exponent) + 0.0
    seen: dict[bytes, int] = {}
    labels = [seen.setdefault(row.tobytes(), len(seen)) for row in rounded]
    return np.eye(len(seen))[labels]


def _decomposed(system: _Realisation) -> Residues:
    """The poles are Q's eigenvalues, and a residue is a product of two eigenvectors."""
    start, moves, leak, columns = system
    unit = np.eye(moves.shape[-1])
    matrix = moves - unit * (moves.sum(axis=-1) + leak)[..., None]
    sizes = np.abs(moves) + unit * (np.abs(moves).sum(axis=-1) + np.abs(leak))[..., None]
    poles, left = np.linalg.eig(np.nan_to_num(matrix, posinf=0, neginf=0).mT)
    left = left.mT
    # One step of Newton's method gives the small entries of the vectors their own digits.
    defect = (left @ matrix - poles[..., None] * left) @ _inverse(left)
    poles = poles + defect.diagonal(axis1=-2, axis2=-1)
    gaps = np.where(unit, np.inf, poles[..., None] - poles[..., None, :])
    left = left + (defect / gaps) @ left
    right = _inverse(left)
    left_size, right_size = np.abs(left), np.abs(right)

    # What remains of the defect, and what rounding may hide of it, turns each vector a little.
    defect = np.abs(left @ matrix - poles[..., None] * left) + EPSILON * left_size @ sizes
    defect = defect @ right_size
    turns = defect / np.abs(gaps)
    row = start[:, None]
    shares = row @ right
    shares = shares + (row - shares @ left) @ right
    share_errors = (np.abs(row - shares @ left) + EPSILON * np.abs(shares) @ left_size) @ right_size
    share_errors = (share_errors + np.abs(shares) @ turns).mT
    columns = np.concatenate([columns, leak[..., None], np.ones_like(leak)[..., None]], axis=-1)
    outputs = left @ columns
    output_errors = turns @ np.abs(outputs) + EPSILON * left_size @ np.abs(columns)
    weights = shares.mT * outputs
    weight_errors = (np.abs(shares.mT) + share_errors) * output_errors
    weight_errors += share_errors * np.abs(outputs)
    pole_errors = (defect * (unit + turns.mT)).sum(axis=-1)
    sound = (turns * turns.mT).max(axis=(1, 2)) < _FIRST_ORDER**2

    # The slowest mode decays at its leak over its mass. That keeps its digits however slow it is.
    (lost, mass), (lost_error, mass_error) = (x[..., -2:].T.mT for x in (outputs, output_errors))
    ratio_errors = (lost_error + np.abs(lost / mass) * mass_error) / np.abs(mass)
    better = (mass_error < _FIRST_ORDER * np.abs(mass)) & (ratio_errors < pole_errors)
    return Residues(
        np.where(better, -lost / mass, poles),
        weights[..., :-2],
        np.where(sound[:, None], np.where(better, ratio_errors, pole_errors), np.inf),
        weight_errors[..., :-2],
    )


def _inverse(matrices: Inexact) -> Inexact:
    """NaN for a singular matrix, which a repeated pole gives."""
    regular = np.isfinite(np.linalg.slogdet(matrices).logabsdet)[:, None, None]
    inverse = np.linalg.inv(np.where(regular, matrices, np.eye(matrices.shape[-1])))
    return np.where(regular, inverse, np.nan)
