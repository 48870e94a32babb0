"""Small whole numbers k for which Σ k·x is zero, or nearly so."""

from fractions import Fraction

import numpy as np

from gaver.core.arrays import Array

_LOVASZ = Fraction(3, 4)


def integer_relations(x: Array, tolerance: float) -> list[Array]:
    """A reduced basis of the k with |Σ k·x| <= tolerance · Σ |k·x|, for positive x.

    The rows of the identity, each followed by its x over the tolerance, span a lattice whose short
    vectors are such relations. They are found by the algorithm of Lenstra, Lenstra and Lovász,
    "Factoring polynomials with rational coefficients", in exact arithmetic.
    """
    count, unit = len(x), Fraction(tolerance * x.max())
    basis = [
        [Fraction(row == column) for column in range(count)] + [Fraction(value) / unit]
        for row, value in enumerate(x.tolist())
    ]
    rows = np.array(basis, object)
    orthogonal, k = rows.copy(), 1
    while k < count:
        for j in reversed(range(k)):
            rows[k] -= round(rows[k] @ orthogonal[j] / (orthogonal[j] @ orthogonal[j])) * rows[j]
        shares = [rows[k] @ each / (each @ each) for each in orthogonal[:k]]
        orthogonal[k] = rows[k] - np.array(shares, object) @ orthogonal[:k]
        before = orthogonal[k - 1] @ orthogonal[k - 1]
        if orthogonal[k] @ orthogonal[k] >= (_LOVASZ - shares[-1] ** 2) * before:
            k += 1
        else:
            rows[[k - 1, k]] = rows[[k, k - 1]]
            orthogonal[0], k = rows[0], max(k - 1, 1)
    found = [(row[:-1].astype(float), abs(row[-1]) * unit) for row in rows]
    return [factors for factors, miss in found if miss <= tolerance * (np.abs(factors) @ x)]
