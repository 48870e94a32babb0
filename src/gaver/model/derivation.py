"""The face that users see of a derivation: its record, its views and its printers."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Self

from gaver.core.files import write_all
from gaver.emit.latex import typesetting
from gaver.emit.python.compiled import Compiled
from gaver.engine.results import Results
from gaver.runtime.fused.shortcut import Backend
from gaver.symbolic.record import Record


class Derivation(Results):
    """The named steps that solve a system: a mapping from each name to its SymPy expression.

    `gaver.derivation` and `Model.derive` make one. It displays as mathematics in Jupyter.

    Examples
    --------
    >>> import gaver
    >>> gaver.derivation("gaver_parallel").expand("mttf")
    (2 - r*(lambda))/(2*lambda*(1 - r*(lambda)))
    """

    @classmethod
    def of(cls, record: Record) -> Self:
        """The derivation with a record's steps."""
        return cls(**{field.name: getattr(record, field.name) for field in fields(record)})

    def latex(self, step: str | None = None, document: bool = False) -> str:
        """The derivation as LaTeX.

        Parameters
        ----------
        step : str, optional
            The name of the one step to print. By default, all are printed.
        document : bool
            Whether to write a whole article, for pdflatex.

        Returns
        -------
        str
            LaTeX source.

        Examples
        --------
        >>> import gaver
        >>> "MTTF" in gaver.derivation("gaver_parallel").latex("mttf")
        True
        """
        return typesetting.source(self, step, document)

    def compile(self, backend: Backend = "numpy") -> Compiled:
        """An evaluator of these formulas, with the functions that `gaver generate` writes.

        Parameters
        ----------
        backend : {"numpy", "native"}
            With "native", sweeps of the MTTF and of long-run measures run as machine code on
            every core. It needs the extra `native`.

        Returns
        -------
        Compiled
            Its attributes are the functions, such as `mttf` and `unreliability`.

        Examples
        --------
        >>> import gaver
        >>> parallel = gaver.derivation("gaver_parallel").compile()
        >>> parallel.mttf(failure_rate=0.5, repair=gaver.Exponential(1.5))
        5.0
        """
        return Compiled(self, backend)

    def standalone(self, path: str | PathLike[str], /, **defaults: object) -> list[Path]:
        """Write the MTTF, the long run and any closed form in time as code that needs no gaver.

        Parameters
        ----------
        path : str or path
            A module for NumPy if it ends in .py. C99, with a header beside it, if in .c.
        **defaults
            Values that replace the model's defaults, and `start`. Each law's family is fixed by
            its default, and its numbers become arguments such as `repair_scale`.

        Returns
        -------
        list of Path
            The files that were written.

        Examples
        --------
        >>> import gaver, tempfile
        >>> parallel = gaver.derivation("gaver_parallel")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     written = parallel.standalone(f"{folder}/pair.c", repair=gaver.Gamma(2, 1))
        >>> [path.name for path in written]
        ['pair.c', 'pair.h']
        """
        from gaver.emit.standalone.by_suffix import standalone_files

        write_all(files := standalone_files(self, Path(path), defaults))
        return list(files)

    def _repr_latex_(self) -> str:
        return typesetting.for_notebook(self)
