"""Charts of bars: a ranking, and a total by year."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from gaver.present import canvas

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 10


def pareto(
    shares: Mapping[str, Mapping[str, float]], adds_up: bool, label: str, form: str, width: float
) -> bytes:
    """Shares of one by kind, from the top down. If they add up, a line is their running sum."""
    names, rest = list(shares)[:_MOST_BARS], list(shares.values())[_MOST_BARS:]
    kinds = list({kind: None for each in shares.values() for kind in each})
    parts = np.array([[each.get(kind, 0.0) for kind in kinds] for each in shares.values()])
    parts, others = parts[:_MOST_BARS], parts[_MOST_BARS:].sum(axis=0)
    if rest and adds_up:
        names, parts = [*names, f"{len(rest)} others"], np.vstack([parts, others])
    totals, places = parts.sum(axis=1), np.arange(len(names))

    def paint(figure: "Figure") -> None:
        from matplotlib.ticker import PercentFormatter

        figure.set_size_inches(width, 0.8 + 0.3 * len(names) + 0.6 * adds_up)
        figure.set_layout_engine("constrained")
        axes, left = figure.subplots(), np.zeros(len(names))
        for colour, k in zip(canvas.COLOURS, np.argsort(-parts.sum(axis=0)), strict=False):
            named = kinds[k] if np.abs(parts[:, k]).sum() >= 0.005 else None
            axes.barh(places, parts[:, k], 0.7, left, color=colour, label=named, zorder=2)
            left = left + parts[:, k]
        for place, total in zip(places.tolist(), totals.tolist(), strict=True):
            text = f"{100 * total:.2g}%" if total < 0.995 else "100%"
            beside = {"xytext": (7, 0), "textcoords": "offset points", "va": "center", "size": 9}
            axes.annotate(text, (max(total, 0), place), **beside)  # type: ignore[arg-type]
        if adds_up and len(names) > 1:
            line = {"color": canvas.INK, "linewidth": 1, "marker": ".", "label": "running sum"}
            axes.plot(totals.cumsum(), places, **line)  # type: ignore[arg-type]
        short = [textwrap.shorten(name, 24, placeholder="…") or name[:24] for name in names]
        axes.set_yticks(places, short, parse_math=False, color=canvas.INK)
        axes.set_xlabel(textwrap.shorten(label, 60), parse_math=False)
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.set_xlim(1.15 * min(0, *totals), 1.15 * max(float(adds_up), 1e-9, *totals))
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.grid(False, axis="y")
        if adds_up:
            figure.legend(loc="outside upper center", ncols=3, fontsize=9)

    return canvas.render(paint, form)


def by_year(
    means: Sequence[float],
    lows: Sequence[float],
    highs: Sequence[float],
    label: str,
    form: str,
    width: float,
) -> bytes:
    """A bar for each year's mean, and a line over its range."""

    def paint(figure: "Figure") -> None:
        from matplotlib.ticker import MaxNLocator

        figure.set_size_inches(width, 0.5 * width)
        figure.set_layout_engine("constrained")
        axes, years = figure.subplots(), np.arange(1, len(means) + 1)
        axes.bar(years, means, 0.75, color=canvas.COLOURS[5], label="mean", zorder=2)
        axes.vlines(years, lows, highs, canvas.INK, linewidth=1.2, label="P10 to P90", zorder=3)
        axes.set(xlabel="year", xlim=(0.4, len(means) + 0.6))
        axes.set_ylabel(textwrap.fill(label, 30, max_lines=2), parse_math=False)
        axes.xaxis.set_major_locator(MaxNLocator(10, integer=True, steps=[1, 2, 5, 10]))
        axes.grid(False, axis="x")
        figure.legend(loc="outside upper center", ncols=2, fontsize=9)

    return canvas.render(paint, form)
