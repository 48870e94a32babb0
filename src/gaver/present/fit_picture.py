"""Fits against their data: the Kaplan-Meier or Turnbull curve, and a probability plot."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from gaver.core.arrays import Array
from gaver.data import Fit
from gaver.data.estimation.goodness import SurvivalCurve, survival_curve
from gaver.errors import ArgumentError
from gaver.present import canvas
from gaver.present.words import setting

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_GROUPS = 12  # rows of a picture that can still be read
_MOST_POINTS = 400  # more would only overlap
_SHARES = np.array([1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.9, 0.99, 0.999, 0.99999])


def draw(fits: Mapping[str, Fit], unit: str, form: str) -> bytes:
    """A row of two panels for each fit, as "png", "svg" or "pdf"."""
    if not 0 < len(fits) <= _MOST_GROUPS:
        raise ArgumentError(
            f"A picture holds 1 to {_MOST_GROUPS} fits, not {len(fits)}. Leave out -o or --by."
        )

    def paint(figure: "Figure") -> None:
        figure.set_size_inches(10, 4 * len(fits))
        figure.set_layout_engine("constrained")
        rows = figure.subplots(len(fits), 2, squeeze=False)
        for (left, right), (label, fit) in zip(rows, fits.items(), strict=True):
            curve = survival_curve(fit.lifetimes, fit.law)
            _survival(left, fit, curve)
            _probability(right, fit, curve)
            title = f"{label}: " * bool(label) + setting(fit.law, 4)
            left.set_title(title, loc="left", fontsize="medium", parse_math=False)
            for axes in left, right:
                axes.set_xlabel(unit, parse_math=False)

    with np.errstate(all="ignore"):
        return canvas.render(paint, form)


def _survival(axes: "Axes", fit: Fit, curve: SurvivalCurve) -> None:
    some, end = _thinned(len(curve.times)), fit.times.max()
    times, levels = (
        np.r_[fit.lifetimes.entry.min(), curve.times[some], end],
        np.r_[curve.first, curve.survival[some], curve.survival[-1]],
    )
    axes.step(times, levels, where="post", color=canvas.INK, linewidth=1.2, label=curve.name)
    if len(marks := np.unique(fit.times[fit.censored])):
        marks = marks[_thinned(len(marks))]
        heights = np.r_[curve.first, curve.survival][np.searchsorted(curve.times, marks, "right")]
        axes.plot(marks, heights, "|", color=canvas.INK, label="censored")
    _laws(axes, fit, np.linspace(0, 1, _MOST_POINTS) ** 2 * 1.03 * end, lambda share: 1 - share)
    axes.set_ylabel("share not yet ended")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], -0.02))
    axes.legend()


def _probability(axes: "Axes", fit: Fit, curve: SurvivalCurve) -> None:
    """On this paper, the best law is straight if it is lognormal, Weibull or exponential."""
    from matplotlib.ticker import LogLocator, MaxNLocator
    from scipy.special import ndtri

    normal = fit.ranking[0].family == "Lognormal"

    def scale(share: Array) -> Array:
        return ndtri(share) if normal else np.log(-np.log1p(-share))

    some = _thinned(len(curve.times))
    # Shares of 0 and 1 have no place on the paper.
    shown = np.clip(1 - curve.points()[1][some], 0, 1)
    heights = np.where((shown > 1e-12) & (shown < 1 - 1e-6), scale(shown), np.nan)
    axes.plot(curve.times[some], heights, "o", color=canvas.INK, markersize=3, zorder=3)
    margin = max(curve.times[-1] / curve.times[0], 1.1) ** 0.1
    _laws(axes, fit, np.geomspace(curve.times[0] / margin, curve.times[-1] * margin, 200), scale)
    known = heights[np.isfinite(heights)] if np.isfinite(heights).any() else np.zeros(1)
    low, high = known[0] - 0.5, known[-1] + 0.5
    # Of labels that would touch, the later is left out.
    shares: list[float] = []
    for share in _SHARES:
        if not shares or np.ptp(scale(np.array([shares[-1], share]))) > (high - low) / 20:
            shares.append(share)
    axes.set_yticks(scale(np.array(shares)), [f"{100 * share:.6g}%" for share in shares])
    axes.set(xscale="log", ylim=(low, high), ylabel="share ended")
    decades = np.ptp(np.log10(axes.get_xlim()))
    within = LogLocator(subs=(1, 2, 5) if decades < 3 else (1,), numticks=10)
    axes.xaxis.set_major_locator(within if decades > 1 else MaxNLocator(6))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", labelbottom=False)
    paper = "Lognormal" if normal else "Weibull"
    axes.set_title(f"{paper} probability plot", loc="left", fontsize="medium")


def _laws(axes: "Axes", fit: Fit, times: Array, scale: Callable[[Array], Array]) -> None:
    """The best law in bold. Colours go by name, not by rank."""
    colours = dict(zip(sorted(each.family for each in fit.ranking), canvas.COLOURS, strict=False))
    for place, each in enumerate(fit.ranking):
        axes.plot(
            times,
            scale(each.law.distribution(times)),
            "--" if place else "-",
            color=colours[each.family],
            linewidth=1 if place else 2,
            label=f"{each.family}, AICc {each.aicc:.1f}",
        )


def _thinned(count: int) -> list[int]:
    """Positions that keep both tails whole."""
    tail = np.geomspace(1, count, _MOST_POINTS // 4).astype(int) - 1
    even = np.linspace(0, count - 1, _MOST_POINTS).astype(int)
    return sorted({*tail.tolist(), *even.tolist(), *(count - 1 - tail).tolist()})
