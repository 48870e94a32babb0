"""The face that users see of a derivation: its record, its views and its printers."""

from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Self

import sympy as sp

from gaver.core.files import write_all
from gaver.core.pickling import with_recipe
from gaver.emit.latex import typesetting
from gaver.emit.python.compiled import Compiled
from gaver.emit.python.formula_file import formula_source
from gaver.engine.formulas.comparison import Comparison
from gaver.engine.results import Results
from gaver.errors import ArgumentError
from gaver.model.text.formulas import parse_formula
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

    def compare(self, name: str, printed: sp.Expr | str, /, **values: object) -> Comparison:
        if isinstance(printed, str):
            laws = [each.symbol for each in self.description.parameters if each.kind == "law"]
            derived = self.specialise(name, **values).free_symbols
            names = {*self, *self.symbols, *map(str, (*self.symbols.values(), *derived))}
            printed = parse_formula(printed, names, laws)
        return super().compare(name, printed, **values)

    compare.__doc__ = Results.compare.__doc__

    def generate(self, name: str, /, **values: object) -> str:
        """One formula as a Python module, which keeps its digits however its terms cancel.

        Parameters
        ----------
        name : str
            A step, or a function of the evaluator. The module's function has this name.
        **values
            As in `specialise`. The symbols that are left become the function's arguments.

        Returns
        -------
        str
            Source code that needs mpmath and NumPy, but not gaver.

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).derive()
        >>> pair.generate("reliability", repair=gaver.Deterministic(1)).split("def ")[-1][:29]
        'reliability(t, failure_rate):'
        """
        formula, description = self.specialise(name, **values), self.description
        if not isinstance(formula, sp.Expr):
            raise ArgumentError(f"{name} is an equation. Name a quantity, such as 'mttf'.")
        given = "".join(f", with {key} = {value}" for key, value in values.items())
        title = f"The formula for {name} of {description.title or description.name}{given}."
        return formula_source(name, formula, self.symbols, title)

    def latex(self, step: str | None = None, document: bool = False) -> str:
        """The derivation as LaTeX.

        Parameters
        ----------
        step : str, optional
            The name of the one step to print. By default, all are printed.
        document : bool
            Whether to write a whole article. `gaver.article` adds a numerical example to it.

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
        return with_recipe(Compiled(self, backend), vars(self).get("_recipe"))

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
