"""Sums of weight·exp(-st)·f(t) over a rule, for many s and many rates, in bounded blocks."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from gaver.core.accuracy_warnings import report_error
from gaver.core.arrays import Array, Indices, Inexact
from gaver.core.budget import Cost, charge
from gaver.numerics.quadrature.rule import Demand, Quadrature, Rule

_BLOCK = 1 << 17  # numbers that fit the processor's cache
_WIDE_BLOCK = 1 << 23  # numbers that may be held at once, where a product needs many nodes
_FEWEST_NODES = 768  # a product of matrices over fewer runs below full speed
_LONG_LINE, _LONG_RULE = 2048, 8192  # points and nodes, from which the FFT is the quicker
_USUAL_NODES = 4096  # which the callers' stated costs allow for
_VALUE_WORK, _FOURIER_WORK = 100, 700  # for each node and column
_TAYLOR_TERMS = 18  # enough for a phase within an eighth of a turn of the grid
_TAIL_ERROR = 1e-11  # well within the accuracy contract


class Integrand(NamedTuple):
    """Positive functions of time that do not depend on s.

    `values(rates, times)` takes rates shaped (rates, sets) and returns (sets, times, columns).
    `demand(rates)` describes them at s = 0.
    """

    values: Callable[[Array, Array], Array]
    demand: Callable[[Array], Demand]
    columns: int


def integrate(
    quadrature: Quadrature, integrand: Integrand, s: Inexact, rates: tuple[Array, ...], rows: slice
) -> Inexact:
    """The integrals against the chosen `rows` of weights, shaped (rows, columns, *broadcast)."""
    shape = np.broadcast_shapes(s.shape, *(rate.shape for rate in rates))
    lines, table = _arranged(s, rates, shape)
    count = len(range(2)[rows])
    result = np.zeros((len(lines), count, lines.shape[1], integrand.columns), s.dtype)
    for group in _groups(lines):
        points, own = lines[group], table if table.shape[1] == 1 else table[:, group]
        demand = shifted(integrand.demand(own), points)
        times, weights = quadrature.rule(demand)
        used = weights[rows].any(axis=0)
        long = points.shape[1] >= _LONG_LINE and used.sum() >= _LONG_RULE
        # A high frequency under a long tail takes a rule far longer than the callers foresee.
        entries = max(int(used.sum()) - _USUAL_NODES, 0) * integrand.columns
        each_line = _FOURIER_WORK if long else points.shape[1]
        charge(Cost(entries * (_VALUE_WORK * own.shape[1] + each_line * len(points))))
        method = _fourier_sums if long else _sums
        sums = method(Rule(times[used], weights[rows][:, used]), integrand, points, own)
        if quadrature.mesh.heavy and times.max() > quadrature.mesh.edges[-2]:
            times, weights = quadrature.probes()
            sums += _remainder(Rule(times, weights[rows]), integrand, points, own, sums)
        result[group] = sums
    return result.transpose(1, 3, 0, 2).reshape(count, integrand.columns, *shape)


def shifted(demand: Demand, s: Inexact) -> Demand:
    """What is demanded once the integrands are multiplied by exp(-st)."""
    return demand._replace(
        decay=demand.decay + float(s.real.min()),
        fastest=demand.fastest + float(abs(s.real).max()),
        frequency=float(abs(s.imag).max()),
    )


def _arranged(
    s: Inexact, rates: tuple[Array, ...], shape: tuple[int, ...]
) -> tuple[Inexact, Array]:
    """s as lines of evenly spaced points, or of one point, and the rates of each line or of all."""
    lined = s.ndim and s.shape[-1] > 3 and all(rate.shape[-1:] in ((), (1,)) for rate in rates)
    points = s.shape[-1] if lined and _evenly_spaced(s) else 1
    lines = np.broadcast_to(s, shape).reshape(-1, points)
    if all(rate.size == 1 for rate in rates):
        return lines, np.array([rate.item() for rate in rates]).reshape(-1, 1)
    each = (*shape[:-1], 1) if points > 1 else shape
    return lines, np.stack([np.broadcast_to(rate, each).ravel() for rate in rates])


def _evenly_spaced(s: Inexact) -> bool:
    if s.dtype.kind != "c" or (s.real != s.real[..., :1]).any():
        return False
    even = s.imag[..., :1] + _spacing(s) * np.arange(s.shape[-1])
    return bool((abs(s.imag - even) <= 1e-15 * np.abs(s)).all())


def _spacing(lines: Inexact) -> Array:
    return np.diff(lines.imag[..., [0, -1]]) / max(lines.shape[-1] - 1, 1)


def _groups(lines: Inexact) -> Iterator[Indices | slice]:
    """Lines that can share a rule without making it much longer."""
    if lines.dtype.kind != "c":
        if len(lines):
            yield slice(None)
        return
    sizes = np.stack([lines[:, 0].real, abs(lines.imag).max(axis=1)])
    octaves = np.where(sizes > 0, np.frexp(sizes)[1], -2000) // (1 if lines.shape[1] > 1 else 2)
    keys = octaves[0] * 8192 + octaves[1]
    for key in np.unique(keys):
        yield np.flatnonzero(keys == key)


def _sums(rule: Rule, integrand: Integrand, lines: Inexact, rates: Array) -> Inexact:
    """The sums, shaped (lines, rows, points, columns).

    Point a·fine + b of a line has exp(-st) = coarse[a]·fine[b], which makes the sum over the
    times one product of two small matrices.
    """
    rows, points, columns = len(rule.weights), lines.shape[1], integrand.columns
    fine = min(points, math.ceil(math.sqrt(points * columns)))
    coarse = -(-points // fine)
    shared, discounted = rates.shape[1] == 1, lines.any()
    width = rows * fine + coarse * columns
    nodes = max(
        min(len(rule.times), max(_BLOCK // width, min(_WIDE_BLOCK // width, _FEWEST_NODES))), 1
    )
    sets = max(_BLOCK // (nodes * (rows if shared and points == 1 else width)), 1)
    sums = np.zeros((len(lines), rows * fine, coarse * columns), lines.dtype)
    for start in range(0, len(rule.times), nodes):
        times, weights = rule.times[start : start + nodes], rule.weights[:, start : start + nodes]
        common = integrand.values(rates, times) if shared else None
        for first in range(0, len(lines), sets):
            block = slice(first, first + sets)
            right: Inexact = integrand.values(rates[:, block], times) if common is None else common
            left: Inexact = weights[None]
            if discounted:
                left = left * np.exp(lines[block, :1, None] * -times)
            if points > 1:
                angles = _spacing(lines[block]) * times
                left = left[:, :, None] * _turns(angles, fine)[:, None]
                left = left.reshape(len(angles), -1, len(times))
            if coarse > 1:
                right = _turns(angles * fine, coarse)[:, :, None] * right.mT[:, None]
                right = right.reshape(len(angles), -1, len(times)).mT
            sums[block] += _product(left, right)
    sums = sums.reshape(len(lines), rows, fine, coarse, columns).swapaxes(2, 3)
    return sums.reshape(len(lines), rows, -1, columns)[:, :, :points]


def _fourier_sums(rule: Rule, integrand: Integrand, lines: Inexact, rates: Array) -> Inexact:
    """`_sums` for long lines: round each phase to a grid, and expand in what rounding left.

    After Anderson and Dahleh, "Rapid computation of the discrete Fourier transform".
    """
    from scipy.fft import next_fast_len, rfft

    rows, points, columns = len(rule.weights), lines.shape[1], integrand.columns
    size, nodes = next_fast_len(4 * points, real=True), max(_WIDE_BLOCK // columns, 1)
    turn = -2j * np.pi / size * np.arange(points)
    sums = np.zeros((len(lines), rows, points, columns), complex)
    for line, start in np.ndindex(len(lines), -(-len(rule.times) // nodes)):
        block = slice(start * nodes, (start + 1) * nodes)
        times, first = rule.times[block], lines[line, 0]
        values = integrand.values(rates[:, line % rates.shape[1], None], times)[0]
        weights = rule.weights[:, block] * np.exp((first if first.imag else first.real) * -times)
        position = times * (_spacing(lines[line]) * size / (2 * np.pi))
        offset, cell = position - np.rint(position), np.rint(position).astype(np.intp) % size
        for row, column in np.ndindex(rows, columns):
            terms = weights[row] * values[:, column]
            for unit, part in (1, terms.real), (1j, terms.imag):
                factor: Inexact | complex = unit
                for k in range(1, _TAYLOR_TERMS + 1 if part.any() else 1):
                    spectrum = rfft(np.bincount(cell, part, size))[:points]
                    sums[line, row, :, column] += factor * spectrum
                    part, factor = part * offset, factor * turn / k
    return sums


def _product(left: Inexact, right: Inexact) -> Inexact:
    if len(right) == 1 and len(left) > 1:
        flat = _product(left.reshape(1, -1, left.shape[-1]), right)
        return flat.reshape(*left.shape[:2], -1)
    if left.dtype.kind == "c" and right.dtype.kind != "c":
        parts = np.concatenate([left.real, left.imag], axis=1) @ right
        joined: Inexact = parts[:, : left.shape[1]] + 1j * parts[:, left.shape[1] :]
        return joined
    return left @ right


def _turns(angles: Array, count: int) -> Inexact:
    """exp(-ik·angle) for k < count, along a new middle axis. Doubling keeps the error small."""
    table = np.empty((len(angles), count, angles.shape[1]), complex)
    table[:, 0] = 1
    done = 1
    while done < count:
        more = min(done, count - done)
        turn = np.exp(angles * (-1j * done))[:, None]
        np.multiply(table[:, :more], turn, out=table[:, done : done + more])
        done += more
    return table


def _remainder(
    probes: Rule, integrand: Integrand, lines: Inexact, rates: Array, sums: Inexact
) -> Array:
    """What lies past the last edge, where a heavy tail is a power of t. It may be infinite."""
    times, weights = probes
    values = integrand.values(rates, times)[:, None, None]
    discount = np.exp(lines.real[:, None, :, None, None] * -times[:, None])
    terms = np.moveaxis(values * discount * weights[:, None, :, None], 3, 0)
    earlier, power = np.log(terms[:-1] / terms[1:]) / np.log(times[2] / times[1])
    counts = terms[2] > np.maximum(1e-20 * np.abs(sums), 1e-200)
    remainder = np.where(counts, np.where(power > 1e-9, terms[2] / power, np.inf), 0.0)
    share = remainder / np.abs(sums + remainder) * abs(earlier / power - 1)
    error = float(np.where(np.isinf(remainder), 1.0 * (power - earlier > 1e-6), share).max())
    report_error(
        "the law's tail, extrapolated past the range of floating point,", error, _TAIL_ERROR
    )
    return remainder
