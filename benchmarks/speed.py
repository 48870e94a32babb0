"""Measure gaver beside its peers, and write the tables of docs/performance.md.

With names of groups as arguments (see peers.GROUPS), only those rows are measured and printed.
"""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

# One core for every side, set before NumPy loads.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import overheads
import peers
from measuring import duration, replace_section, table

PACKAGES = ("numpy", "scipy", "sympy", "mpmath", "nilt-python", "line-solver", "stormpy")


def ratio(value):
    if value < 1:
        return f"{1 / value:.2g}× its time"
    return f"{float(f'{value:.2g}'):,g}×"


def cells(row):
    measured = row.theirs / row.ours
    goal = ratio(row.goal) + ("" if measured >= row.goal else ", **missed**")
    errors = (f"{error:.0e}" if error else "0" for error in (row.our_error, row.their_error))
    times = duration(row.ours), duration(row.theirs)
    return row.work, row.peer, *times, f"**{ratio(measured)}**", goal, *errors


def machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    versions = ", ".join(f"{package} {version(package)}" for package in PACKAGES)
    processor = names[0] if names else platform.processor()
    python = f"Python {platform.python_version()} on {platform.system()}"
    return f"One core of {processor}; {python}; {versions}."


def main(chosen):
    groups = [group for group in peers.GROUPS if not chosen or group.__name__ in chosen]
    header = ["Work", "Peer", "Our time", "Its time", "Speed-up", "Goal", "Our error", "Its error"]
    sections = {"peers": table(header, (cells(row) for group in groups for row in group()))}
    if chosen:
        return
    sections["fixed"] = table(["Work", "Time", "Floor", "Time", "Ratio"], overheads.fixed_costs())
    header = ["Work", "Size", "Time", "Growth", "The job needs", "Peak memory"]
    sections["growth"] = table(header, overheads.growth())
    for marker, text in (sections | {"machine": machine()}).items():
        replace_section("performance.md", marker, text)


if __name__ == "__main__":
    main(sys.argv[1:])
