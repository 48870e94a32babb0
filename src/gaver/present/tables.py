"""A table of results, as a page shows it and as CSV."""

import base64
import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from gaver.design.alternative import Figure
from gaver.present.words import setting, with_margin

_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


class Table(NamedTuple):
    """A cell is text, a number or a Figure. `name` is that of its CSV file."""

    name: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Any]]

    @property
    def texts(self) -> list[list[str]]:
        """The rows, with only the digits that each figure supports."""
        return [
            [with_margin(x) if isinstance(x, Figure) else setting(x, 3) for x in row]
            for row in self.rows
        ]

    @property
    def numeric(self) -> list[bool]:
        """Whether each column has numbers."""
        return [any(not isinstance(x, str) for x in each) for each in zip(*self.rows, strict=True)]

    @property
    def address(self) -> str:
        """The CSV file as a data address. It has every digit, and columns for the margins."""
        columns = []
        for head, *cells in zip(self.heads, *self.rows, strict=True):
            columns.append([head, *(x.value if isinstance(x, Figure) else x for x in cells)])
            if any(isinstance(x, Figure) and x.simulated for x in cells):
                margins = (x.margin if isinstance(x, Figure) and x.simulated else "" for x in cells)
                columns.append([f"{head}: margin of the simulation", *margins])
        content = csv_text(zip(*columns, strict=True)).encode("utf-8-sig")
        return f"data:text/csv;base64,{base64.b64encode(content).decode()}"


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Rows as CSV, in which no text is a formula that a spreadsheet would run."""

    def cell(value: Any) -> Any:
        is_formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_SIGNS)
        return f"'{value}" if is_formula else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return text.getvalue()
