"""A time that follows one of several laws, chosen at random."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any

import numpy as np

from gaver.core.arrays import Array, Inexact, Mask, Numbers
from gaver.errors import ArgumentError
from gaver.laws.base.clock import Counts, Run, quadrature
from gaver.laws.base.family import Family, frozen
from gaver.laws.base.law import Law
from gaver.laws.base.matrix_law import as_list, require_unit_sum
from gaver.laws.base.numerical import MatrixForm
from gaver.laws.base.parametric import Kind
from gaver.laws.convert import as_law
from gaver.numerics.quadrature.integrands import ChainPattern
from gaver.numerics.quadrature.mesh import Mesh
from gaver.numerics.quadrature.rule import Rule


class Mixture(Family):
    """One of several laws, each with its probability.

    Parameters
    ----------
    weights : array_like
        Probabilities that sum to one.
    laws : sequence of Law
        One for each weight, with scalar parameters.

    Examples
    --------
    >>> from gaver import Deterministic, Exponential
    >>> print(Mixture([0.75, 0.25], [Deterministic(2), Exponential(0.125)]).mean())
    3.5
    """

    _kinds = MappingProxyType({"weights": "probability", "laws": "data"})
    broadcasts = False
    weights: Array
    laws: tuple[Law, ...]

    def __init__(self, weights: Numbers, laws: Sequence[Law]) -> None:
        shares = as_list("weights", weights, "probability")
        if not isinstance(laws, Sequence) or len(laws) != len(shares):
            raise ArgumentError(f"There are {len(shares)} weights. Pass a list of as many laws.")
        require_unit_sum("weights", shares)
        parts = tuple(as_law(f"laws[{k}]", law) for k, law in enumerate(laws))
        if any(law.batch_shape for law in parts):
            raise ArgumentError("A mixture's laws have array parameters. Pass single numbers.")
        given = {"weights": frozen(shares), "laws": parts}
        self.__dict__.update(given, _given=given)

    def __repr__(self) -> str:
        return f"Mixture(weights={self.weights.tolist()!r}, laws={list(self.laws)!r})"

    @property
    def kinds(self) -> Mapping[str, Kind]:
        return {"weights": "probability"}

    def constant(self) -> Array | None:
        times = {law.constant() for _, law in self._parts}
        return times.pop() if len(times) == 1 else None

    @cached_property
    def _parts(self) -> list[tuple[float, Law]]:
        shares = (self.weights / self.weights.sum()).tolist()
        return [(share, law) for share, law in zip(shares, self.laws, strict=True) if share]

    def _average(self, value: Callable[[Law], Any]) -> Any:
        return sum(share * np.asarray(value(law)) for share, law in self._parts)

    def _convolved(self, part: int, s: Inexact, rates: tuple[Array, ...]) -> Any:
        return self._average(lambda law: law._convolved(part, s, rates))

    def _counted(self, s: Inexact, rate: Array, n: int) -> Counts:
        return Counts(*self._average(lambda law: law._counted(s, rate, n)))

    def _run(self, s: Inexact, chain: ChainPattern, rates: tuple[Array, ...]) -> Run:
        return Run(*self._average(lambda law: law._run(s, chain, rates)))

    def _survival(self, t: Array) -> Any:
        return np.minimum(self._average(lambda law: law.survival(t)), 1)

    def _distribution(self, t: Array) -> Any:
        return np.minimum(self._average(lambda law: law.distribution(t)), 1)

    def _density(self, t: Array) -> Any:
        return self._average(lambda law: law.density(t))

    def _moment(self, k: int) -> Any:
        return self._average(lambda law: law.moment(k))

    def _variance(self) -> Any:
        if np.isinf(mean := self._moment(1)):
            return mean
        return self._average(lambda law: law.variance() + (law.mean() - mean) ** 2)

    def _sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Array:
        chosen = np.asarray(rng.choice(len(self._parts), size, p=[x for x, _ in self._parts]))
        times = np.empty(chosen.shape)
        for k, (_, law) in enumerate(self._parts):
            if count := int(np.count_nonzero(chosen == k)):
                times[chosen == k] = law.sample(rng, count)
        return times

    def _scaled(self, factor: Array) -> Law:
        return Mixture(self.weights, [law.scaled(factor) for law in self.laws])

    def _matrix_form(self) -> MatrixForm | None:
        from scipy.linalg import block_diag

        forms = [(share, form) for share, law in self._parts if (form := law.matrix_form())]
        if len(forms) < len(self._parts):
            return None
        return MatrixForm(
            np.concatenate([share * form.entry for share, form in forms]),
            block_diag(*(form.generator for _, form in forms)),
            np.concatenate([form.exits for _, form in forms]),
        )

    def _point_masses(self) -> tuple[Array, Array]:
        atoms = [np.array(law._point_masses()) * [[1], [share]] for share, law in self._parts]
        every, masses = np.concatenate(atoms, axis=1)
        times, which = np.unique(every, return_inverse=True)
        return times, np.bincount(which, masses).astype(float)

    def _breakpoints(self) -> Array:
        return np.unique(np.concatenate([law.breakpoints() for _, law in self._parts]))

    def _mesh(self) -> Mesh:
        meshes = [quadrature(law).mesh for _, law in self._parts]
        edges = reduce(np.union1d, [mesh.edges for mesh in meshes])
        below = self._distribution(edges)
        rough = [
            np.append(mesh.rough, False)[np.searchsorted(mesh.edges, edges[:-1], "right") - 1]
            for mesh in meshes
        ]
        return Mesh(
            edges,
            np.any(rough, axis=0),
            below,
            np.zeros_like(edges),
            reduce(np.union1d, [mesh.breakpoints for mesh in meshes]),
            float(edges[np.argmax(below >= 0.5)]),
            all(mesh.bounded for mesh in meshes),
            any(mesh.heavy for mesh in meshes),
            all(mesh.flat for mesh in meshes),
        )

    def _weigh(self, low: Array, high: Array, rough: Mask, count: int) -> Rule:
        times = self._parts[0][1]._weigh(low, high, rough, count).times
        return Rule(times, self._average(lambda law: law._weigh(low, high, rough, count).weights))
