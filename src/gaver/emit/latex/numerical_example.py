"""An article's numerical example, in its own symbols: the values, a table and a figure."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.emit.latex.latex_text import listed, text
from gaver.laws import Law

_MOST_DIGITS, _INTERVAL_DIGITS = 6, 5
_EPONYMS = "Coxian", "Erlang", "Weibull"
_CITED = {
    "Modules of coherent binary systems": "birnbaum1965",
    "Statistical Theory of Reliability": "barlow1975",
    "Modeling and Analysis of Stochastic Systems": "kulkarni1995",
    "Regenerative analysis and steady state": "grassmann1985",
}


class Checked(NamedTuple):
    """A computed value with its relative error, and a simulated one with its interval."""

    value: float
    error: float
    simulated: float
    low: float
    high: float


class Panel(NamedTuple):
    """One measure over the factors, also for exponential times, and its checks at some of them."""

    curve: Array
    exponential: Array
    checks: Mapping[float, Checked]


class Example(NamedTuple):
    """The measures at some `values`, and as the `varied` ones are multiplied by `factors`.

    `methods` has the reference of each numerical technique that was needed. The panels'
    second curves have exponential laws for the `replaced` ones.
    """

    values: Mapping[str, Any]
    table: Mapping[str, Checked]
    confidence: float
    methods: Mapping[str, str]
    varied: Sequence[str]
    factors: Array
    replaced: Sequence[str]
    panels: Mapping[str, Panel]

    def variables(self, symbols: Mapping[str, str]) -> dict[str, Any]:
        """The template's variables, given the LaTeX of each parameter and measure."""
        laws = {name: x for name, x in self.values.items() if isinstance(x, Law)}
        others = (x for panel in self.panels.values() for k, x in panel.checks.items() if k != 1)
        checks = [x for x in (*self.table.values(), *others) if math.isfinite(x.high - x.low)]
        letters = [rf"\mathrm{{E}}[{symbols[x]}]" if x in laws else symbols[x] for x in self.varied]
        varied, axis, unit = listed([f"${x}$" for x in letters] or [""]), "", 1.0
        if len(letters) == 1:
            value = self.values[self.varied[0]]
            axis, unit = varied, float(value.mean() if isinstance(value, Law) else value)
        ends = [0, len(self.factors) // 2, -1]
        return {
            "numbers": [
                f"${symbols[name]} = {_number(x)}$"
                for name, x in self.values.items()
                if name not in laws
            ],
            "laws": [(f"${symbols[name]}$", _described(law)) for name, law in laws.items()],
            "methods": [
                text(technique) + rf"~\cite{{{self._key(reference)}}}" * bool(reference)
                for technique, reference in self.methods.items()
            ],
            "rows": [[f"${symbols[name]}$", *_cells(x)] for name, x in self.table.items()],
            "confidence": f"{100 * self.confidence:g}",
            "checked": len(checks),
            "covered": sum(map(_is_covered, checks)),
            "varied": varied if axis else f"{varied} by a common factor",
            "ticks": [(f"{x:.6g}", f"${_number(x, 3)}$") for x in unit * self.factors[ends]],
            "replaced": [f"${symbols[name]}$" for name in self.replaced],
            "axis": axis or "factor",
            "panels": [self._panel(symbols[name], x, unit) for name, x in self.panels.items()],
        }

    @property
    def sources(self) -> dict[str, str]:
        """The methods' references that the bibliography lacks, by their keys."""
        keys = {self._key(reference): reference for reference in self.methods.values()}
        return {key: words for key, words in keys.items() if key not in _CITED.values()}

    def _key(self, reference: str) -> str:
        known = (key for title, key in _CITED.items() if title in reference)
        return next(known, f"method{[*self.methods.values()].index(reference)}")

    def _panel(self, label: str, panel: Panel, unit: float) -> dict[str, object]:
        def curve(values: Iterable[float]) -> str:
            pairs = zip(self.factors * unit, values, strict=True)
            return " ".join(f"({x:.6g},{y:.6g})" for x, y in pairs if 0 < y < math.inf)

        return {
            "label": f"${label}$",
            "wide": max(panel.curve) > 10 * min(panel.curve),
            "first": f"${_number(panel.curve[0], 3)}$",
            "last": f"${_number(panel.curve[-1], 3)}$",
            "curve": curve(panel.curve),
            "exponential": curve(panel.exponential),
            "points": " ".join(
                f"({factor * unit:.6g},{x.simulated:.6g}) += (0,{x.high - x.simulated:.6g}) "
                f"-= (0,{x.simulated - x.low:.6g})"
                for factor, x in panel.checks.items()
                if 0 < x.low <= x.high < math.inf
            ),
        }


def _is_covered(checked: Checked) -> bool:
    slack = abs(checked.value) * (min(checked.error, 1e-3) + 1e-12)
    return checked.low - slack <= checked.value <= checked.high + slack


def _cells(checked: Checked) -> list[str]:
    """Only the digits that the error supports. Near one, the nines do not count."""
    nines = int(-math.log10(1 - checked.value)) if 0.9 < checked.value < 1 else 0
    supported = int(-math.log10(min(max(checked.error, 1e-15), 0.1)))
    ends = (_number(x, _INTERVAL_DIGITS + nines) for x in (checked.low, checked.high))
    cells = _number(checked.value, min(_MOST_DIGITS + nines, supported)), *ends
    return [f"${cell}$" if cell else "--" for cell in cells]


def _number(value: float, digits: int = _MOST_DIGITS) -> str:
    if not math.isfinite(value):
        return "" if math.isnan(value) else "-" * (value < 0) + r"\infty"
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    return (
        rf"{mantissa} \times 10^{{{int(power)}}}".removeprefix(r"1 \times ") if power else mantissa
    )


def _described(law: Law) -> str:
    kind, mean = type(law).__name__, f"${_number(float(law.mean()))}$"
    if kind == "Deterministic":
        return f"the constant time {mean}"
    family = text(kind if kind in _EPONYMS else re.sub(r"(?<=.)(?=[A-Z])", " ", kind).lower())
    numbers = law.parameters if kind in ("Weibull", "Gamma", "Erlang", "Uniform") else {}
    if not numbers and kind != "Exponential":
        numbers = {"standard deviation": np.sqrt(law.variance())}
    given = [f"the {name} ${_number(float(value))}$" for name, value in numbers.items()]
    return f"{family}, with {listed([f'the mean {mean}', *given])}"
