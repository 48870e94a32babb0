"""Moved. This forwards the old names until their last user has gone."""

import numpy as np

from gaver.core.arrays import Array, Indices
from gaver.numerics.limits import Classes


def classes(flows: Array, initial: Array) -> tuple[list[Indices], Indices]:
    """The closed classes, and the transient states."""
    labels, closed, transient = Classes.of(flows, initial)
    return [np.flatnonzero(labels == x) for x in np.unique(labels[closed])], transient.nonzero()[0]
