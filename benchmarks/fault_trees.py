"""Fault trees beside SCRAM, from the file to the top event's probability.

    python benchmarks/fault_trees.py FOLDER [--write]

The folder holds Open-PSA files, such as those of the Aralia benchmark. Each side solves each tree
in a process of its own. Ours is timed from after its imports, which only the last row counts.
"""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path

from measuring import duration, ratio, replace_section, table

MISSION = 8000
_SCRAM = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1"]


def solve(path):
    import gaver

    gaver.load(Path(gaver.__file__).parent / "examples" / "cooling.xml").compile()
    start = time.process_time()
    value = gaver.load(path).compile().point_unavailability(MISSION)
    print(json.dumps([value, time.process_time() - start, start]))


def run(command):
    """A program's output, its processor time, and its peak memory in megabytes."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        usage: resource.struct_rusage = os.wait4(process.pid, 0)[2]
    return output, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**10


def rows(paths):
    ours_in_all = theirs_in_all = imports_in_all = 0.0
    for path in paths:
        runs = [run([sys.executable, __file__, "--solve", path]) for _ in range(2)]
        value, ours, imports = min((json.loads(x[0]) for x in runs), key=lambda x: x[1])
        command = [*_SCRAM, "--mission-time", str(MISSION), path]
        report, theirs, _ = min((run(command) for _ in range(2)), key=lambda x: x[1])
        printed = float(re.search(r'<sum-of-products [^>]*probability="([^"]+)"', report)[1])
        assert abs(value - printed) <= 1e-5 * printed, (path, value, printed)
        events = path.read_text("utf-8").count("<define-basic-event")
        ours_in_all, theirs_in_all = ours_in_all + ours, theirs_in_all + theirs
        imports_in_all += imports
        times = duration(ours), duration(theirs), ratio(ours / theirs)
        yield path.stem, f"{events:,}", *times, f"{runs[-1][2]:.0f} MB"
    for label, more in ("all", 0.0), ("all, with imports for each", imports_in_all):
        ours = ours_in_all + more
        yield label, "", duration(ours), duration(theirs_in_all), ratio(ours / theirs_in_all), ""


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if not word.startswith("--")]
    if "--solve" in sys.argv:
        solve(words[0])
    elif not (words and shutil.which("scram") and (paths := sorted(Path(words[0]).glob("*.xml")))):
        print("Skipped: this needs the program scram, and a folder of Open-PSA files.")
    else:
        header = ["Tree", "Basic events", "gaver", "SCRAM", "gaver over SCRAM", "Our peak memory"]
        text = table(header, rows(paths))
        if "--write" in sys.argv:
            replace_section("fault-trees.md", "trees", text)
