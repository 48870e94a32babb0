"""The simulator beside a C event loop that is written for one plant, for the same precision.

    python benchmarks/simulation.py [--write]

A margin falls as the square root of the work, so each time is scaled to the same margin.
"""

import ctypes
import math
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
from c_loop import COMPILER
from measuring import duration, ratio, replace_section, table, timed

import gaver

CV, SPAN, Z = 0.8, 2e5, 3.2905  # A span is long enough to be independent of the one before.

# The count, how many run, a Weibull life's shape and scale, the mean repair time, and the crew.
UNITS = {
    "V101": (1, 1, 1, 40000, 12, "mech"),
    "V102": (1, 1, 1, 45000, 12, "mech"),
    "V201": (1, 1, 1, 60000, 8, "mech"),
    "K201": (2, 2, 1.8, 5060.2, 60, "mech"),
    "M201": (2, 2, 1, 20000, 24, "elec"),
    "E201": (2, 2, 1, 35000, 30, "mech"),
    "C301": (1, 1, 1, 50000, 36, "mech"),
    "H301": (1, 1, 1, 15000, 16, "elec"),
    "P301": (2, 1, 1, 6000, 14, "mech"),
    "P401": (3, 2, 2, 5641.9, 40, "mech"),
    "GT501": (3, 2, 1.5, 2215.5, 30, "elec"),
    "K601": (2, 1, 1, 5000, 12, "mech"),
    "P701": (2, 1, 1, 9000, 72, "mech"),
    "DCS": (1, 1, 1, 30000, 4, "elec"),
}
TRAINS = ["K201", "M201", "E201", "P401", "GT501"]


def plant():
    components = {}
    for name, (count, active, shape, scale, repair, crew) in UNITS.items():
        life = {"lifetime": f"Weibull({shape}, {scale})"} if shape > 1 else {"mttf": scale}
        mending = {"repair": f"Lognormal.from_mean({repair}, cv={CV})", "crew": crew}
        components[name] = {"count": count, "active": active, **life, **mending}
    flows = " and ".join(name for name in UNITS if name not in TRAINS)
    return gaver.Model(
        up=" and ".join(UNITS),
        components=components,
        crews={"mech": {"size": 2}, "elec": {"size": 1}},
        measures={"lost": {"mean_of": f"1 - min({', '.join(TRAINS)})/2*({flows})"}},
    ).compile()


def header():
    counts, active, shape, scale, repair, crew = map(np.array, zip(*UNITS.values(), strict=True))
    arrays = {
        "int KIND": np.repeat(range(len(UNITS)), counts),
        "int FIRST": counts.cumsum() - counts,
        "int ACTIVE": active,
        "int CREW": (crew == "elec").astype(int),
        "double SHAPE": shape,
        "double SCALE": scale,
        "double MEDIAN": repair / math.hypot(1, CV),
    }
    lines = [f"static const {k}[] = {{{', '.join(map(str, x))}}};" for k, x in arrays.items()]
    lines.append(f"enum {{ {', '.join(UNITS)}, KINDS, UNITS = {counts.sum()} }};")
    return "\n".join([*lines, f"static const double SIGMA = {math.log1p(CV**2) ** 0.5};"])


def c_event_loop():
    """A function of a number of spans, which gives the loss and half its 99.9% interval."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plant.h").write_text(header())
        source, library = Path(__file__).with_name("gas_plant.c"), Path(folder, "loop.so")
        flags = ["-shared", "-fPIC", "-I", folder, source, "-o", library, "-lm"]
        subprocess.run([*COMPILER, *flags], check=True)
        simulate = ctypes.CDLL(library).simulate
    simulate.argtypes = [ctypes.c_long, ctypes.c_long, ctypes.c_double, ctypes.c_void_p]

    def lost(spans):
        means = np.empty(spans + 1)
        simulate(1, len(means), SPAN, means.ctypes.data)
        return means[1:].mean(), Z * means[1:].std(ddof=1) / math.sqrt(spans)

    return lost


def ours(tolerance):
    """From the model's text, so that nothing is kept from the call before."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", gaver.AccuracyWarning)
        value = float(plant().lost(tolerance=tolerance))
    (warning,) = (each.message for each in said)
    return value, warning.estimate * (value if warning.relative else 1)


def rows():
    theirs = c_event_loop()
    for tolerance in (0.005, 0.002):
        (ours_found, our_time), (found, time) = timed(
            lambda t=tolerance: ours(t), lambda: theirs(5000), budget=2.0
        )
        assert abs(ours_found[0] - found[0]) < ours_found[1] + found[1], (ours_found, found)
        time *= (found[1] / ours_found[1]) ** 2
        share = f"{ours_found[1] / ours_found[0]:.2%}"
        yield [share, duration(our_time), duration(time), ratio(our_time / time)]


if __name__ == "__main__":
    text = table(["margin of the lost production", "gaver", "C loop", "gaver over C"], rows())
    if "--write" in sys.argv:
        replace_section("performance.md", "simulation", text)
