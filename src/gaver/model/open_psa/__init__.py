"""Fault trees in the Open-PSA Model Exchange Format, read and written."""

from pathlib import Path


def is_open_psa(path: Path) -> bool:
    """Whether a file's name says that it is in this format."""
    return path.suffix.lower() in (".xml", ".opsa")
