"""The laws of `gaver.laws` as formulas. Their parameters are SymPy expressions or numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import sympy as sp

from gaver import laws
from gaver.symbolic.algebra.closed_integrals import Before, at_instant, integral, x
from gaver.symbolic.algebra.inverse_laplace import rational_inverse
from gaver.symbolic.algebra.programs import Assignments
from gaver.symbolic.composite_laws import Mixture as Mixture
from gaver.symbolic.composite_laws import Shifted as Shifted
from gaver.symbolic.three_point_laws import PERT as PERT
from gaver.symbolic.three_point_laws import Triangular as Triangular
from gaver.symbolic.transforms import Moment as Moment
from gaver.symbolic.transforms import Transform as Transform
from gaver.symbolic.twins import Law as Law
from gaver.symbolic.twins import exact as exact
from gaver.symbolic.twins import symbolic as symbolic

_s = sp.Dummy("s")


@dataclass(frozen=True)
class Exponential(Law):
    """A time without memory."""

    stands_for = laws.Exponential

    rate: sp.Expr

    def transform(self, s: sp.Expr) -> sp.Expr:
        return self.rate / (self.rate + s)

    def derivative(self, s: sp.Expr, k: int) -> sp.Expr:
        return (-1) ** k * sp.factorial(k) * self.rate / (self.rate + s) ** (k + 1)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-self.rate * t)


@dataclass(frozen=True)
class Gamma(Law):
    """The density is proportional to t^(shape - 1) exp(-rate t)."""

    stands_for: ClassVar[type[laws.Law]] = laws.Gamma

    shape: sp.Expr
    rate: sp.Expr

    def transform(self, s: sp.Expr) -> sp.Expr:
        return (self.rate / (self.rate + s)) ** self.shape

    def moment(self, k: int) -> sp.Expr:
        return sp.rf(self.shape, k) / self.rate**k

    def derivative(self, s: sp.Expr, k: int) -> sp.Expr:
        return sp.rf(self.shape, k) * self.transform(s) * (-1) ** k / (self.rate + s) ** k

    def survival(self, t: sp.Expr) -> sp.Expr:
        if self.shape.is_Integer:
            stages = ((self.rate * t) ** k / sp.factorial(k) for k in range(self.shape))
            return sp.Add(*stages) * sp.exp(-self.rate * t)
        return sp.uppergamma(self.shape, self.rate * t) / sp.gamma(self.shape)


@dataclass(frozen=True)
class Erlang(Gamma):
    """The sum of `shape` exponential times."""

    stands_for = laws.Erlang


@dataclass(frozen=True)
class Uniform(Law):
    """A time anywhere between two bounds."""

    stands_for = laws.Uniform

    low: sp.Expr
    high: sp.Expr

    def orderings(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return [(self.low, self.high)]

    def transform(self, s: sp.Expr) -> sp.Expr:
        if s == 0 or self.low == self.high:
            return sp.exp(-s * self.low)
        return (sp.exp(-s * self.low) - sp.exp(-s * self.high)) / (s * (self.high - self.low))

    def moment(self, k: int) -> sp.Expr:
        return sp.Add(*(self.low**j * self.high ** (k - j) for j in range(k + 1))) / (k + 1)

    def survival(self, t: sp.Expr) -> sp.Expr:
        falling = (self.high - t) / (self.high - self.low)
        return sp.Piecewise((1, t < self.low), (falling, t < self.high), (0, True))

    def tail(self, rank: int) -> sp.Expr:
        first, last = Before(x, self.low, rank), Before(x, self.high, rank)
        if self.low == self.high:
            return first
        return ((self.high - x) * last - (self.low - x) * first) / (self.high - self.low)

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        if self.low == self.high:
            return Deterministic(self.low).weighted(integrand, upper, rank)
        inside = Before(x, self.high, rank) - Before(x, self.low, rank)
        return integral(integrand * inside, upper) / (self.high - self.low)


@dataclass(frozen=True)
class Weibull(Law):
    """Its transform is an integral, unless the shape is 1 or 2."""

    stands_for = laws.Weibull

    shape: sp.Expr
    scale: sp.Expr

    def moment(self, k: int) -> sp.Expr:
        return self.scale**k * sp.gamma(1 + k / self.shape)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.exp(-((t / self.scale) ** self.shape))


@dataclass(frozen=True)
class Lognormal(Law):
    """The logarithm of the time is normal. Its transform is an integral."""

    stands_for = laws.Lognormal

    mu: sp.Expr
    sigma: sp.Expr

    @classmethod
    def from_percentiles(cls, median: sp.Expr, p95: sp.Expr) -> "Lognormal":
        """The law with a given median and 95th percentile."""
        median, p95 = exact("median", median), exact("p95", p95)
        score = sp.sqrt(2) * sp.erfinv(sp.Rational(9, 10))
        return cls(sp.log(median), sp.log(p95 / median) / score)

    def moment(self, k: int) -> sp.Expr:
        return sp.exp(k * self.mu + (k * self.sigma) ** 2 / 2)

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.erfc((sp.log(t) - self.mu) / (self.sigma * sp.sqrt(2))) / 2


@dataclass(frozen=True)
class Normal(Law):
    """A normal time, given that it is positive."""

    stands_for = laws.Normal

    mu: sp.Expr
    sigma: sp.Expr

    def transform(self, s: sp.Expr) -> sp.Expr:
        tilt = s * self.sigma**2
        return sp.exp(s * (tilt / 2 - self.mu)) * self.survival(tilt)

    def survival(self, t: sp.Expr) -> sp.Expr:
        width = self.sigma * sp.sqrt(2)
        return sp.erfc((t - self.mu) / width) / sp.erfc(-self.mu / width)


@dataclass(frozen=True)
class ExponentialMixture(Law):
    """A weighted sum of exponential densities."""

    stands_for = laws.ExponentialMixture

    weights: Sequence[sp.Expr]
    rates: Sequence[sp.Expr]

    def transform(self, s: sp.Expr) -> sp.Expr:
        return sp.Add(*(w * r / (r + s) for w, r in zip(self.weights, self.rates, strict=True)))

    def survival(self, t: sp.Expr) -> sp.Expr:
        return sp.Add(*(w * sp.exp(-r * t) for w, r in zip(self.weights, self.rates, strict=True)))


class _Rational(Law):
    """A law that is given by its rational transform."""

    def survival(self, t: sp.Expr) -> sp.Expr:
        return rational_inverse(Assignments((1 - self.transform(_s)) / _s), _s, t)


@dataclass(frozen=True)
class Coxian(_Rational):
    """Exponential phases in a row, with a chance to go on after each but the last."""

    stands_for = laws.Coxian

    rates: Sequence[sp.Expr]
    continue_probabilities: Sequence[sp.Expr]

    def transform(self, s: sp.Expr) -> sp.Expr:
        rest = sp.S.One
        for rate, onward in zip(
            self.rates[::-1], (0, *self.continue_probabilities[::-1]), strict=True
        ):
            rest = rate / (rate + s) * (1 - onward + onward * rest)
        return rest


@dataclass(frozen=True)
class PhaseType(_Rational):
    """The time until a Markov chain leaves its phases."""

    stands_for = laws.PhaseType

    entry: Sequence[sp.Expr]
    generator: Sequence[Sequence[sp.Expr]]

    def transform(self, s: sp.Expr) -> sp.Expr:
        generator, size = sp.Matrix(self.generator), len(self.entry)
        ending = (_s * sp.eye(size) - generator).LUsolve(-generator * sp.ones(size, 1))
        return sp.factor(ending.dot(self.entry)).xreplace({_s: s})


@dataclass(frozen=True)
class RationalTransform(_Rational):
    """The transform's coefficients, highest power first."""

    stands_for = laws.RationalTransform

    numerator: Sequence[sp.Expr]
    denominator: Sequence[sp.Expr]

    def transform(self, s: sp.Expr) -> sp.Expr:
        above, below = (sp.Poly(part, _s).as_expr(s) for part in (self.numerator, self.denominator))
        return above / below


class Discrete(Law):
    """Some equally likely times."""

    @property
    def times(self) -> Sequence[sp.Expr]:
        (value,) = vars(self).values()
        return value if isinstance(value, tuple) else (value,)

    def moment(self, k: int) -> sp.Expr:
        return self.expectation(lambda t: t**k)

    def survival(self, t: sp.Expr, inclusive: bool = False) -> sp.Expr:
        relation = sp.Ge if inclusive else sp.Gt
        return self.expectation(lambda time: sp.Piecewise((1, relation(time, t)), (0, True)))

    def expectation(
        self, function: Callable[[sp.Expr], sp.Expr], until: sp.Expr = sp.oo
    ) -> sp.Expr:
        return sp.Add(*map(function, self.times)) / len(self.times)

    def tail(self, rank: int) -> sp.Expr:
        return self.expectation(lambda time: Before(x, time, rank))

    def weighted(self, integrand: sp.Expr, upper: sp.Expr = sp.oo, rank: int = 0) -> sp.Expr:
        def share(time: sp.Expr) -> sp.Expr:
            pending = 0 if upper is sp.oo else Before(x, time, rank)
            reached = 1 - (pending if upper in (x, sp.oo) else at_instant(pending, upper))
            return at_instant(integrand, time, rank) * reached

        return self.expectation(share)


@dataclass(frozen=True)
class Deterministic(Discrete):
    """A constant time."""

    stands_for = laws.Deterministic

    time: sp.Expr


@dataclass(frozen=True)
class Empirical(Discrete):
    """Each observed time is equally likely."""

    stands_for = laws.Empirical

    samples: Sequence[sp.Expr]
