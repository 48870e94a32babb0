"""SciPy's kinds of continuous distribution behind one face, through their public methods."""

from collections.abc import Callable, Hashable, Mapping
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gaver.core.arrays import Array, Numbers
from gaver.numerics import features

_CORNERS: dict[str, Callable[..., list[float] | Array]] = {
    "triang": lambda c, **_: [c],
    "trapezoid": lambda c, d, **_: [c, d],
    "loglaplace": lambda **_: [1.0],
    "irwinhall": lambda n, **_: np.arange(n),
}
"""Where SciPy's own families have corners inside their support."""


class ScipyFamily:
    """One of SciPy's own families, or a user's subclass of `rv_continuous`."""

    def __init__(self, family: Any) -> None:
        self.family = family

    @property
    def name(self) -> str:
        """What to call it in a message."""
        return type(self.family).__name__ if self.is_users else f"scipy.stats.{self.family.name}"

    @property
    def is_users(self) -> bool:
        """Whether it comes from outside SciPy."""
        return not type(self.family).__module__.startswith("scipy.")

    @cached_property
    def has_tails(self) -> bool:
        """Whether it has more than a loose quadrature for its distribution function."""
        return defines(self.family, "cdf")

    @property
    def identity(self) -> Hashable:
        """What makes it equal to another. Freezing and pickling copy SciPy's own families."""
        family: Hashable = self.family
        return family if self.is_users else (type(family), self.family.a, self.family.b)

    def call(self, method: str, *arguments: Numbers, **values: Any) -> Any:
        """`support`, `pdf`, `cdf`, `sf`, `ppf` or `rvs`, at these shapes, `loc` and `scale`."""
        return getattr(self.family, method)(*arguments, **values)

    def frozen(self, values: Mapping[str, Any]) -> Any:
        """SciPy's own object for these shapes, `loc` and `scale`, if it has one."""
        return self.family(**values)

    def corners(self, values: Mapping[str, Array]) -> Array | None:
        """The jumps and kinks of the density at loc 0 and scale 1, if they are known."""
        if self.is_users:
            return None
        corners = _CORNERS.get(self.family.name)
        return np.array(corners(**values) if corners else [], dtype=np.float64)

    def seams(self, values: Mapping[str, Array]) -> Array:
        """Times at which the density, as it is computed here, changes its formula."""
        return np.empty(0)


class Histogram(ScipyFamily):
    """An `rv_histogram`, which has no public record of its bins."""

    name = "scipy.stats.rv_histogram"

    @cached_property
    def identity(self) -> Hashable:
        edges = np.append(self.family.support(), _steps(self.family))
        return edges.tobytes(), self.family.pdf(edges).tobytes()

    def corners(self, values: Mapping[str, Array]) -> Array:
        return _steps(self.family)


@lru_cache(maxsize=16)
def _steps(histogram: Any) -> Array:
    return features.steps(histogram.pdf, histogram.cdf, histogram.ppf)


class ScipyVariable(ScipyFamily):
    """One of SciPy's random variables, given a `loc` and a `scale` as its older families have."""

    has_tails, is_users = True, False

    @property
    def name(self) -> str:
        return f"({' '.join(str(self.family).split())})"

    @property
    def identity(self) -> Hashable:
        return id(self.family)

    def call(self, method: str, *arguments: Numbers, **values: Any) -> Any:
        variable, loc, scale = self.family, values["loc"], values["scale"]
        match method:
            case "support":
                return [loc + scale * end for end in variable.support()]
            case "ppf":
                return loc + scale * variable.icdf(*arguments)
            case "rvs":
                return loc + scale * variable.sample(values["size"], rng=values["random_state"])
            case "pdf":
                return variable.pdf((arguments[0] - loc) / scale) / scale
        return (variable.ccdf if method == "sf" else variable.cdf)((arguments[0] - loc) / scale)

    def frozen(self, values: Mapping[str, Any]) -> Any:
        return self.family if np.all((values["loc"] == 0) & (values["scale"] == 1)) else None

    def corners(self, values: Mapping[str, Array]) -> Array:
        return np.ravel([part.support() for part in getattr(self.family, "components", ())])


def defines(family: object, method: str) -> bool:
    """Whether a family overrides the hook that SciPy documents for one of its methods."""
    from scipy.stats import rv_continuous

    own = (kind for kind in type(family).__mro__ if kind not in rv_continuous.__mro__)
    return any(f"_{method}" in vars(kind) for kind in own)
