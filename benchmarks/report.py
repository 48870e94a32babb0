"""The processor time of `gaver report`, from the start of the program to the finished page.

    python benchmarks/report.py [MODEL ...] [--write]

No other free program writes such a page, so there is no peer.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import duration, replace_section, table

EXAMPLES = ["gas_train", "data_hall", "safety_function", "pumping_station"]


def rows(models):
    for model in models:
        with tempfile.TemporaryDirectory() as folder:
            page = Path(folder, "page.html")
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            command = [sys.executable, "-m", "gaver", "report", model, "t=8760", "-o", page]
            subprocess.run(command, check=True, capture_output=True)
            seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            yield f"`{Path(model).stem}`", duration(seconds), f"{page.stat().st_size / 1e3:.0f} kB"


if __name__ == "__main__":
    models = [word for word in sys.argv[1:] if word != "--write"] or EXAMPLES
    text = table(["Model", "Processor time", "The page"], rows(models))
    if "--write" in sys.argv:
        replace_section("performance.md", "report", text)
