"""Matplotlib, which is optional: a figure in one fixed style, and its bytes."""

import importlib.util
import io
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any, cast

from gaver.errors import GaverError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INK, FAINT = "#1f2933", "#616e7c"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#332288", "#777777")

_STYLE: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 6),
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.xmargin": 0,
    "grid.color": "#e4e7eb",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "gaver",
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_MOST_PIXELS = 8000
_NO_GLYPH = "Glyph|Matplotlib currently does not support"
_DRAWING = threading.Lock()  # Matplotlib's style is global.


def require_matplotlib() -> None:
    """Raise an error with the remedy if pictures cannot be drawn."""
    if importlib.util.find_spec("matplotlib") is None:
        raise GaverError(
            'Pictures need Matplotlib. Install it with: pip install "matplotlib>=3.9", '
            'or install gaver with the extra "plot".'
        )


@contextmanager
def _without_glyphs(excused: bool) -> Iterator[None]:
    """Silence missing glyphs where the viewer's fonts draw the text.

    Only this one filter comes and goes: `catch_warnings` would undo those of other threads.
    """
    if not excused:
        yield
        return
    warnings.filterwarnings("ignore", _NO_GLYPH)
    filters = cast(list[Any], warnings.filters)
    own = next(each for each in filters if each[1] and each[1].pattern == _NO_GLYPH)
    try:
        yield
    finally:
        with suppress(ValueError):
            filters.remove(own)


def render(paint: Callable[["Figure"], None], form: str) -> bytes:
    """What `paint` puts on a figure, as "png", "svg" or "pdf". The same figure, the same bytes."""
    require_matplotlib()
    import matplotlib.style
    from matplotlib.figure import Figure

    content = io.BytesIO()
    with _DRAWING, matplotlib.style.context(["default", _STYLE]), _without_glyphs(form == "svg"):
        figure = Figure()
        paint(figure)
        dpi = min(160, _MOST_PIXELS / max(figure.get_size_inches()))
        metadata = {**_UNDATED[form], "Software" if form == "png" else "Creator": "gaver"}
        figure.savefig(content, format=form, dpi=dpi, metadata=metadata)
    return content.getvalue()


def render_pages(paints: Iterable[Callable[["Figure"], None]]) -> bytes:
    """A PDF with a page for each painter."""
    require_matplotlib()
    import matplotlib.style
    from matplotlib.backends.backend_pdf import PdfPages
    from matplotlib.figure import Figure

    content, metadata = io.BytesIO(), {**_UNDATED["pdf"], "Creator": "gaver"}
    with (
        _DRAWING,
        matplotlib.style.context(["default", _STYLE]),
        PdfPages(content, metadata=metadata) as pages,
    ):
        for paint in paints:
            paint(figure := Figure())
            pages.savefig(figure)
    return content.getvalue()
