"""Which clocks to expand into phases, so that the rest do not overlap."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from gaver.core.budget import Cost, charge
from gaver.errors import TooLargeError
from gaver.laws import Law, MatrixForm
from gaver.statespace.gsmp_structure import GsmpStructure
from gaver.statespace.regenerative import RegenerativeProcess, regenerative

MOST_PHASE_STATES = 4000
"""The most states that phases may bring a process to, whose matrices are dense."""

MOST_MARKOV_STATES = 1500
"""Dense matrices of this size take some seconds to square."""

# Up to this many states, functions of time are quickest with every rational law in phases.
_MARKOV_STATES = 400


class Plan:
    """As many activities as can stay general do so. The others run through phases.

    Those that have none, as their transforms are not rational, are left `unexpanded`.
    """

    def __init__(self, layout: GsmpStructure) -> None:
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
        self.general = general
        self._expanded = {name: form for name, form in self._forms.items() if name not in general}
        self.unexpanded = [name for name in layout.laws if name not in {*general, *self._forms}]
        self._chains: dict[tuple[bool, bool], RegenerativeProcess] = {}

    @property
    def exact(self) -> bool:
        """Whether no law is left over, so that the process is Markov regenerative."""
        return not self.unexpanded

    @cached_property
    def states(self) -> int:
        """The size of the chain, at most."""
        return self.layout.count(_orders(self._expanded))

    @cached_property
    def markov_states(self) -> float:
        """The same with every law in phases, or infinite if a general one is not rational."""
        if not all(name in self._forms for name in self.general):
            return np.inf
        return self.layout.count(_orders(self._forms))

    @property
    def markov_in_time(self) -> bool:
        """Whether the process for functions of time is a Markov chain."""
        return self.exact and (not self.general or self._is_markov(in_time=True))

    def skeleton(self) -> RegenerativeProcess:
        """The process with any exponential law for each one left over. Only its graph is right."""
        unit = MatrixForm(np.ones(1), -np.eye(1), np.ones(1))
        return self._expand(self._expanded | dict.fromkeys(self.unexpanded, unit))

    def chain(self, in_time: bool = False, perturb: bool = False) -> RegenerativeProcess:
        """The process of an exact plan."""
        key = self._is_markov(in_time), perturb
        if key not in self._chains:
            forms = self._used_forms(in_time)
            forms = {name: perturbed(form) for name, form in forms.items()} if perturb else forms
            self._chains[key] = self._expand(forms)
        return self._chains[key]

    def perturbed(self, in_time: bool) -> RegenerativeProcess | None:
        """The chain with other last digits in its phases, if any of their rates is negative."""
        negative = any(map(has_negative_rates, self._used_forms(in_time).values()))
        return self.chain(in_time, perturb=True) if negative else None

    def _expand(self, forms: Mapping[str, MatrixForm]) -> RegenerativeProcess:
        layout, count = self.layout, self.layout.count(_orders(forms))
        if count > max(MOST_PHASE_STATES, len(layout.running)):
            names = ", ".join(name for name, form in forms.items() if len(form.entry) > 1)
            raise TooLargeError(
                f"The overlapping activities ({names}) need {count:,} phase states, and the limit "
                f"is {MOST_PHASE_STATES:,}. Use laws with fewer phases, or fewer crews."
            )
        moves = count * (len(forms) + sum(map(len, layout.edges.values())) / len(layout.edges))
        charge(Cost(5e3 * moves + 10 * count**2, 24.0 * count**2))
        return regenerative(layout, forms)

    def _is_markov(self, in_time: bool) -> bool:
        return in_time and self.markov_states <= _MARKOV_STATES

    def _used_forms(self, in_time: bool) -> dict[str, MatrixForm]:
        return self._forms if self._is_markov(in_time) else self._expanded

    def _reluctance(self, name: str) -> tuple[int, float]:
        """Sharp laws with no phases are the hardest to expand, then those with negative rates."""
        if name in self._forms:
            return has_negative_rates(self._forms[name]), len(self._forms[name].entry)
        return 2, _sharpness(self.layout.laws[name])


def _sharpness(law: Law) -> float:
    """1/cv²: no phase type with fewer phases is as sharp."""
    mean, deviation = float(law.mean()), math.sqrt(law.variance())
    return (mean / deviation) ** 2 if deviation and mean < np.inf else np.inf


def _orders(forms: Mapping[str, MatrixForm]) -> dict[str, int]:
    return {name: len(form.entry) for name, form in forms.items()}


def has_negative_rates(form: MatrixForm) -> bool:
    """Whether some chance or rate of the phases is negative."""
    moves = form.generator - np.diag(np.diag(form.generator))
    return bool(min(form.entry.min(), moves.min(), form.exits.min()) < 0)


def perturbed(form: MatrixForm) -> MatrixForm:
    """The form with other last digits."""
    rng = np.random.default_rng(0)
    entry, generator, exits = (
        part * (1 + 2.0**-51 * rng.choice([-1, 1], part.shape)) for part in form
    )
    return MatrixForm(entry, generator, exits)
