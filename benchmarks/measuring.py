"""Timing, errors, and tables that a command writes into a page."""

import re
import time
from pathlib import Path

import numpy as np

from gaver.files import write_text

DOCS = Path(__file__).parent.parent / "docs"


def timed(work, budget=1.0):
    """The result of `work`, and its least time over at least two runs, or one if it is slow."""
    times = []
    while len(times) < 2 or sum(times) < budget:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if times[0] > 5 * budget:
            break
    return result, min(times)


def worst_error(values, exact):
    """The largest relative error."""
    exact = np.array(exact, float)
    return float(np.max(np.abs(np.array(values, float) - exact) / np.abs(exact)))


def duration(seconds):
    """A time to three digits, in a unit that suits it."""
    for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds / 1e-9:.3g} ns"


def table(header, rows):
    """A Markdown table, printed a row at a time as the rows are measured."""
    lines = []
    for cells in (header, ["---"] * len(header)):
        lines.append(f"| {' | '.join(cells)} |")
    print(*lines, sep="\n")
    for cells in rows:
        lines.append(f"| {' | '.join(cells)} |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def replace_section(page, marker, text):
    """Put `text` between <!-- marker --> and <!-- /marker --> in a page of the docs."""
    pattern = rf"(<!-- {marker} -->\n).*?(<!-- /{marker} -->)"
    old = (DOCS / page).read_text("utf-8")
    new, count = re.subn(pattern, lambda found: f"{found[1]}{text}\n{found[2]}", old, flags=re.S)
    assert count == 1, f"{page} needs one pair of {marker} markers"
    write_text(DOCS / page, new)
