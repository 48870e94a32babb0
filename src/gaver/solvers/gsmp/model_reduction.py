"""A law's mesh of ages, reduced to a few phases.

The states of k clocks grow as the k-th power of the phases, and a mesh needs dozens. Its projection
on a rational Krylov space keeps the first moments, and the Laplace transform at the other shifts
(Grimme, "Krylov projection methods for model reduction"). The mesh's generator lengthens no vector,
so neither does its projection, and no phase can grow.
"""

import numpy as np

from gaver.laws import Law
from gaver.solvers.gsmp.age_mesh import AgeMesh, Scales, quantile
from gaver.statespace.lumped import Phases

MESH_ERROR = 1e-9
"""The relative error of the mesh that is reduced, if the law has no heavy tail."""

_DEGREE = 10  # of that mesh
_WIDEST_SHIFTS = 4.0  # wider ones leave too few phases for the bulk of the law
_FARTHEST = 1e4  # medians: the mesh resolves no older ages


def has_heavy_tail(law: Law) -> bool:
    """Whether the ages beyond the mesh hold more of the mean than its error allows."""
    far = _FARTHEST * quantile(law, 0.5)
    return bool(far * law.survival(far) > MESH_ERROR * law.mean())


class ReducedMesh:
    """A law's early ages matter the more, the shorter the `briefest` time that it can race."""

    def __init__(self, law: Law, briefest: float) -> None:
        self._median = median = quantile(law, 0.5)
        self._widening = min(median / briefest, _WIDEST_SHIFTS)
        scales = Scales(median / 4, _FARTHEST * median, np.inf)
        self._mesh = AgeMesh(law, scales).phases(_DEGREE, triangular=True)

    def phases(self, order: int, triangular: bool) -> Phases:
        """With masses of one, unless the generator is to be `triangular`."""
        from scipy.linalg import qr, schur

        entry, generator, _, mass = self._mesh
        # A third of the phases go to the moments, on which rare overlaps depend.
        moments = (order + 1) // 3
        shifts = np.geomspace(0.5, max(order / 2, 2) * self._widening, order - 1 - moments)
        basis = mass[:, None] / np.linalg.norm(mass)
        for shift in [0.0] * moments + (shifts / self._median).tolist():
            onward = np.linalg.solve(shift * np.eye(len(mass)) - generator.T, basis[:, -1])
            basis = qr(np.column_stack([basis, onward]), mode="economic")[0]
        if triangular:
            small, rotation = schur(basis.T @ generator @ basis)[:2]
            entry, mass = np.array([entry, mass]) @ basis @ rotation
            return Phases(entry, small, -small @ mass, mass)
        basis = basis @ qr(np.ones((order, 1)))[0].T  # which gives every phase the same mass
        small, entry = basis.T @ generator @ basis, (entry @ basis) * (mass @ basis)
        return Phases(entry, small, -small.sum(axis=1), np.ones(order))
