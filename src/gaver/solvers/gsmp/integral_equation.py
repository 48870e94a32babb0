"""Linear Volterra-Fredholm integro-differential equations whose integrals are against a law R:

    ψ'(x) + decay ψ(x) = ∫₀ˣ ψ(x - y) volterra(y) dR(y) + fredholm(x) ∫₀^∞ ψ(u) exp(-su) dR(x + u)

with ψ(0) = 1, for any law and any smooth kernels. The method of supplementary variables leads to
this form when two clocks of one law overlap. It is solved by collocation at Gauss's nodes (Brunner,
"Collocation Methods for Volterra Integral and Related Functional Differential Equations"). Only the
last integral depends on s, so the rest is solved once, and that one is iterated for many s at once.

Panels are halved until the last Legendre coefficients of the solution are negligible. A lower order
on that mesh then errs far more, and the change from it is the estimate.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array, Inexact
from gaver.core.blocks import blocks
from gaver.errors import ArgumentError
from gaver.laws import Law
from gaver.solvers.gsmp.piecewise import Measure, Piecewise, measures

_ORDER, _CHECK_ORDER = 12, 9  # nodes in a panel; the lower order's error bounds the higher's
_MOST_PANELS = 64  # the equations are dense, and more would take over a second
_RIPPLE_PANELS = 16  # up to the last breakpoint, where a large s makes the solution ripple
_MOST_ITERATIONS = 80  # cost as much as solving for each s directly
_POINTS_AT_ONCE = 256  # bounds the memory
_PROBES = 8  # points of a line of inversion, along which the error varies smoothly
_RESOLVED = 1e-10  # a panel's share of the error: all together stay within the contract
_SETTLED = 1e-14  # a smaller change is rounding
_LUMPED = 1e-11  # times below this share of the shortest scale act as one instant


class Equation(NamedTuple):
    """The kernels are smooth functions of an array of times."""

    law: Law
    decay: float
    volterra: Callable[[Array], Array]
    fredholm: Callable[[Array], Array]


@np.errstate(all="ignore")
def solve(equation: Equation, s: Inexact) -> tuple[Inexact, float]:
    """The Laplace transforms of R̄ ψ and of R̄ (ψ * R̄ volterra) at s, and their relative error.

    R̄ is the survival function, and * a convolution.
    """
    if np.any(s.real < 0):
        raise ArgumentError("s has a negative real part. With this law, pass Re s >= 0.")
    if not np.isfinite(mean := float(equation.law.mean())):
        raise ArgumentError("The law has no finite mean. Pass one that has.")
    # Rounded, so that neighbouring calls share one mesh.
    scale = 1e-2 ** np.ceil(np.log10(max(1.0, s.real.max() * mean)) / 2)
    ripples = len(equation.law.breakpoints()) > 0 and np.abs(s).max() * mean > 1
    fine, coarse = _discretised(equation, scale * mean, ripples)
    values = fine.transforms(s)
    probes = np.arange(len(s))
    if s.dtype.kind == "c" and not np.ptp(s.real):
        probes = np.unique(np.geomspace(1, len(s), _PROBES).astype(int)) - 1
    size = np.abs(fine.transforms(s[probes].real))
    change = np.abs(coarse.transforms(s[probes]) - values[:, probes])
    # Far up a line of inversion, an error weighs less in the function of time.
    weight = np.minimum(1, np.maximum(s.real, 1 / mean) / np.abs(s))[probes]
    error = float(np.max(weight * change / np.maximum(size, 1e-300)))
    return values, np.inf if np.isnan(error) else error


class _Collocated:
    """The equation on one mesh: ψ = free + response @ (ψ exp(-sx), projected)."""

    def __init__(self, mesh: Piecewise, ends: Measure, lasts: Measure, equation: Equation) -> None:
        decay, volterra = equation.decay, equation.volterra
        self.mesh, x, unit = mesh, mesh.nodes, np.eye(len(mesh.nodes))
        integrate = mesh.antiderivative()
        local = unit + integrate @ (decay * unit - mesh.integrals(ends, x, -1, volterra))
        fredholm = np.reshape(equation.fredholm(x), (-1, 1)) * mesh.integrals(
            ends, x, 1, np.ones_like
        )
        solved = np.linalg.solve(local, np.column_stack([np.ones_like(x), integrate @ fredholm]))
        self.free, self.response = solved[:, 0], solved[:, 1:]
        self.convolve = mesh.integrals(lasts, x, -1, volterra)
        self.weights = mesh.integrals(lasts, np.zeros(1), 1, np.ones_like)[0]

    def roughness(self, scale: float) -> Array:
        """For each panel, how much of the results its polynomials fail to resolve at s = 0."""
        psi = self._solve(self.mesh.damping(np.zeros(1)))[0].real
        masses = self.weights.reshape(-1, self.mesh.order).sum(axis=1)
        importance = np.minimum(masses / scale, masses / (2 * self.mesh.halves))
        tails = [
            np.abs(self.mesh.coefficients(f)[:, -2:]).sum(axis=1) / (abs(self.weights @ f) or 1.0)
            for f in (psi, self.convolve @ psi)
        ]
        shares: Array = importance * np.maximum(*tails) * masses.sum()
        return shares

    def transforms(self, s: Inexact) -> Inexact:
        """The two results, by s."""
        results = np.empty((2, len(s)), np.result_type(s, float))
        for block in blocks(len(s), _POINTS_AT_ONCE):
            damp = self.mesh.damping(s[block])
            psi = self._solve(damp)
            for row, values in zip(results, (psi, _times(self.convolve, psi)), strict=True):
                row[block] = _damped(damp, values) @ self.weights
        return results

    def _solve(self, damp: Inexact) -> Inexact:
        psi: Inexact = np.tile(self.free, (len(damp), 1))
        for _ in range(_MOST_ITERATIONS):
            last, psi = psi, self.free + _times(self.response, _damped(damp, psi))
            if np.abs(psi - last).max() < _SETTLED:
                return psi
        from scipy.linalg import block_diag

        systems = (np.eye(len(self.free)) - self.response @ block_diag(*each) for each in damp)
        return np.stack([np.linalg.solve(system, self.free) for system in systems])


def _damped(damp: Inexact, values: Inexact) -> Inexact:
    return (damp @ values.reshape(*damp.shape[:-1], 1)).reshape(values.shape)


def _times(matrix: Array, rows: Inexact) -> Inexact:
    """A real matrix applied to each row, without making the matrix complex."""
    real: Inexact = np.ascontiguousarray(rows.real) @ matrix.T
    return (
        real + 1j * (np.ascontiguousarray(rows.imag) @ matrix.T) if rows.dtype.kind == "c" else real
    )


@lru_cache(maxsize=4)
def _discretised(
    equation: Equation, scale: float, ripples: bool
) -> tuple[_Collocated, _Collocated]:
    """The equation at two orders, on a mesh that resolves features down to the length `scale`."""
    law, scale = equation.law, min(scale, 1 / abs(equation.decay)) if equation.decay else scale
    ends, lasts, law_edges = measures(law, _LUMPED * scale)
    edges = _first_edges(law, law_edges[-1], scale)
    if ripples:
        # At a large s, each breakpoint of the law sends a ripple through the solution.
        edges = _split(edges, law.breakpoints()[-1] / _RIPPLE_PANELS)
    while True:
        fine = _Collocated(Piecewise(edges, _ORDER), ends, lasts, equation)
        roughness = fine.roughness(scale)
        rough = np.argsort(-roughness)[: np.count_nonzero(roughness > _RESOLVED)]
        rough = rough[: max(0, _MOST_PANELS + 1 - len(edges))]
        if not len(rough):
            return fine, _Collocated(Piecewise(edges, _CHECK_ORDER), ends, lasts, equation)
        edges = np.union1d(edges, (edges[rough] + edges[rough + 1]) / 2)


def _first_edges(law: Law, end: float, scale: float) -> Array:
    """Edges at the law's breakpoints and their differences, and more that resolve its survival."""
    breakpoints = list(law.breakpoints())
    if len(breakpoints) <= 4:
        breakpoints += [b - a for a, b in combinations(breakpoints, 2)]
    ladder = scale * 4.0 ** np.arange(np.ceil(np.log(end / scale) / np.log(4)))
    edges = np.union1d(
        [0.0, end, *ladder], breakpoints if len(breakpoints) < _MOST_PANELS // 2 else []
    )
    edges = edges[np.append(np.diff(edges) > 1e-13 * edges[1:], True)]
    while len(edges) < _MOST_PANELS - 16 and len(breakpoints) < _MOST_PANELS // 2:
        mesh = Piecewise(edges, _ORDER)
        tails = np.abs(mesh.coefficients(law.survival(mesh.nodes))[:, -2:]).sum(axis=1)
        if not (rough := tails * np.minimum(1, mesh.halves / scale) > 10 * _RESOLVED).any():
            break
        edges = np.union1d(edges, (edges[:-1] + mesh.halves)[rough])
    return edges


def _split(edges: Array, width: float) -> Array:
    """The edges, with the panels before the last breakpoint cut to about `width` at most."""
    pieces = np.where(edges[:-1] < width * _RIPPLE_PANELS, np.ceil(np.diff(edges) / width), 1)
    pieces = np.minimum(pieces, _RIPPLE_PANELS).astype(int)
    return np.unique(np.concatenate(list(map(np.linspace, edges[:-1], edges[1:], pieces + 1))))
