"""Which clocks to expand into phases, and how far a result that needs a fit can be trusted."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property

import numpy as np

from gaver.arrays import Array
from gaver.laws import Law, MatrixForm, fit_phase_type
from gaver.solvers.chain import Chain
from gaver.solvers.phases import MOST_PHASE_STATES, Layout
from gaver.solvers.process import Estimate

_ORDERS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)
_FIT_ERROR = 2e-9  # the least that is admitted for a fit, so that it is never silent
_SETTLED = 1e-7
_MARKOV_STATES = 400
# The most states of a fitted chain, by whether a general clock is left and whether time enters.
_FIT_STATES = {(False, False): 1500, (False, True): 450, (True, False): 120, (True, True): 36}


class Plan:
    """As many activities as can stay general do so. The others run through phases.

    Those are the law's own if its transform is rational, and else a fit's.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self._forms = {
            name: form
            for name, law in layout.laws.items()
            if (form := law.matrix_form()) is not None
        }
        general = [n for n in layout.laws if n not in self._forms or len(self._forms[n].entry) > 1]
        if layout.overlaps(general):
            candidates, general = sorted(general, key=self._reluctance, reverse=True), []
            for name in candidates:
                if not layout.overlaps([*general, name]):
                    general.append(name)
        self._general = general
        self._expanded = {name: form for name, form in self._forms.items() if name not in general}
        self._fitted = [name for name in layout.laws if name not in {*general, *self._forms}]
        self._chains: dict[tuple[bool, int], Chain] = {}

    @property
    def exact(self) -> bool:
        """Whether no law needs a fit."""
        return not self._fitted

    @cached_property
    def states(self) -> int:
        """The size of the chain, at most, with fits of one phase."""
        return self.layout.count(_orders(self._expanded))

    @cached_property
    def markov_states(self) -> float:
        """The same with every law in phases, or infinite if a general one is not rational."""
        if not all(name in self._forms for name in self._general):
            return np.inf
        return self.layout.count(_orders(self._forms))

    def chain(self, markov: bool = False, order: int = 1) -> Chain:
        """The chain, with fits of this order, and if `markov` with every law in phases."""
        if (markov, order) not in self._chains:
            self._chains[markov, order] = self.layout.expand(self._forms_at(markov, order))
        return self._chains[markov, order]

    def settle(self, solve: Callable[[Chain], Array], in_time: bool = False) -> Estimate:
        """The result of `solve`, an array or an Estimate, with the errors of fits and signs."""
        markov = in_time and self.exact and self.markov_states <= _MARKOV_STATES
        with np.errstate(all="ignore"):
            if self._fitted:
                return self._refine(solve, in_time)
            value, error = _estimate(solve(self.chain(markov)))
            forms = self._forms_at(markov, 1)
            if any(map(_is_signed, forms.values())):
                # Signs can cancel. A change in the last digits of the forms shows by how much.
                shaken = self.layout.expand({name: _shaken(form) for name, form in forms.items()})
                error = error + 4 * _distance(_estimate(solve(shaken)).value, value)
        return Estimate(value, error)

    def _refine(self, solve: Callable[[Chain], Array], in_time: bool) -> Estimate:
        # Erlang fits of constants converge as a power series in 1/order.
        regular = all(self.layout.laws[name].constant() is not None for name in self._fitted)
        orders: list[int] = []
        values: list[Array] = []
        for order in self._affordable(in_time):
            value, own = _estimate(solve(self.chain(order=order)))
            orders.append(order)
            values.append(value)
            error = _remainder(values)
            if regular and len(values) > 3:
                limits = [_extrapolate(orders[:n], values[:n]) for n in range(2, len(values) + 1)]
                off = _remainder(limits) / 3
                value, error = np.where(off < error, limits[-1], value), np.fmin(off, error)
            if (error <= _SETTLED * np.abs(value)).all():
                break
        size = np.where(np.isfinite(value), np.abs(value), 0)
        return Estimate(value, np.maximum(error + own, _FIT_ERROR * size))

    def _affordable(self, in_time: bool) -> Iterator[int]:
        """The orders to try: the first three, and then while the chain stays small."""
        most = _FIT_STATES[bool(self._general), in_time]
        for order in _ORDERS:
            count = self.layout.count(_orders(self._expanded) | dict.fromkeys(self._fitted, order))
            if order > 1 and count > (most if order > 4 else MOST_PHASE_STATES):
                return
            yield order

    def _forms_at(self, markov: bool, order: int) -> dict[str, MatrixForm]:
        fits = {name: fit_phase_type(self.layout.laws[name], order) for name in self._fitted}
        forms = {name: form for name, fit in fits.items() if (form := fit.matrix_form())}
        return (self._forms if markov else self._expanded) | forms

    def _reluctance(self, name: str) -> tuple[int, float]:
        """Sharp laws with no phases are the hardest to expand, then signed and long forms."""
        if name in self._forms:
            return _is_signed(self._forms[name]), len(self._forms[name].entry)
        return 2, _sharpness(self.layout.laws[name])


def _sharpness(law: Law) -> float:
    """1/cv²: no phase type with fewer phases is as sharp. A law with no mean has no fit."""
    mean, deviation = float(law.mean()), math.sqrt(law.variance())
    return (mean / deviation) ** 2 if deviation and mean < np.inf else np.inf


def _orders(forms: Mapping[str, MatrixForm]) -> dict[str, int]:
    return {name: len(form.entry) for name, form in forms.items()}


def _is_signed(form: MatrixForm) -> bool:
    moves = form.generator - np.diag(np.diag(form.generator))
    return bool(min(form.entry.min(), moves.min(), form.exits.min()) < 0)


def _shaken(form: MatrixForm) -> MatrixForm:
    rng = np.random.default_rng(0)
    entry, generator, exits = (
        part * (1 + 2.0**-51 * rng.choice([-1, 1], part.shape)) for part in form
    )
    return MatrixForm(entry, generator, exits)


def _estimate(result: Array) -> Estimate:
    if isinstance(result, Estimate):
        return result
    return Estimate(result, np.where(np.isnan(result), np.inf, 0.0)[()])


def _distance(one: Array, other: Array) -> Array:
    return np.where(one == other, 0.0, np.abs(one - other))


def _remainder(values: list[Array]) -> Array:
    """How far the last of these may be from their limit, if they close in as slowly as 1/order."""
    if len(values) < 3:
        return np.full(np.shape(values[-1]), np.inf)
    return 4 * np.maximum(_distance(values[-1], values[-2]), _distance(values[-2], values[-3]))


def _extrapolate(orders: list[int], values: list[Array]) -> Array:
    """The value at 1/order = 0 of the polynomial through the last few points."""
    orders, values = orders[-6:], values[-6:]
    weights = [np.prod([n / (n - other) for other in orders if other != n]) for n in orders]
    return np.tensordot(weights, values, 1)
