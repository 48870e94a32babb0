"""Whether failures come ever faster or slower, so that the lives are no renewal process.

With no trend, the failures of an asset that has run for a time T are uniform on (0, T). Laplace's
statistic U = Σ(t - T/2) / √(Σ T²/12) is then near normal, for one asset or for many. See Ascher and
Feingold, "Repairable Systems Reliability".
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Indices
from gaver.data.estimation.lifetimes import Lifetimes

_SIGNIFICANT = 0.05
_FEWEST = 3  # failures, for the normal approximation
_MOST_NAMED = 5


class Trend(NamedTuple):
    """Laplace's statistic of all assets together, its p-value, and the finding in words."""

    statistic: float
    p_value: float
    found: bool
    text: str


@np.errstate(all="ignore")
def laplace_test(lives: Lifetimes, assets: Indices, names: Sequence[str]) -> Trend:
    """The test, for lives that are in order within each asset, and assets that follow each other.

    Each asset is tested too, with Bonferroni's correction for their number.
    """
    new = np.append(True, assets[1:] != assets[:-1])
    own, clock = np.cumsum(new) - 1, np.cumsum(lives.times)
    age = clock - (clock - lives.times)[new][own]
    span = np.bincount(own, lives.times)[own]
    # A failure that ends an asset's record only marks the end of the watch.
    counted = ~lives.censored & ~np.roll(new, -1)
    failures, excess, variance = (
        np.bincount(own, counted * terms) for terms in (1.0, age - span / 2, span**2 / 12)
    )
    if failures.sum() < _FEWEST:
        return Trend(np.nan, np.nan, False, "The failures are too few to test for a trend.")
    scores, pooled = excess / np.sqrt(variance), float(excess.sum() / np.sqrt(variance.sum()))
    tested = np.flatnonzero(failures >= _FEWEST)
    findings = [
        _finding(f"The failures of {names[assets[new][k]]!r}", scores[k])
        for k in sorted(tested, key=lambda k: -abs(scores[k]))[:_MOST_NAMED]
        if _chance(scores[k]) * len(tested) < _SIGNIFICANT
    ]
    if _chance(pooled) < _SIGNIFICANT and (len(failures) > 1 or not findings):
        findings.insert(0, _finding("The failures", pooled))
    text = f"Laplace's test finds no trend in the failures ({_figures(pooled)})."
    if findings:
        text = (
            f"Laplace's test finds a trend. {' '.join(findings)} A fitted law assumes that each "
            "repair makes an asset as good as new. Fit a recent period alone, or model its ageing."
        )
    return Trend(pooled, _chance(pooled), bool(findings), text)


def _chance(score: float) -> float:
    return math.erfc(abs(score) / math.sqrt(2))


def _figures(score: float) -> str:
    return f"U = {score:.2f}, p = {_chance(score):.2g}"


def _finding(subject: str, score: float) -> str:
    change = "faster, as in wearing out" if score > 0 else "slower"
    return f"{subject} come ever {change} ({_figures(score)})."
