"""Commands that print a derivation: as LaTeX, or as code."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gaver.cli.shell import deliver, spare_model, wrote
from gaver.cli.subject import Subject
from gaver.core.files import write_all
from gaver.errors import ArgumentError
from gaver.model import catalogue

if TYPE_CHECKING:
    from gaver.symbolic.description import Description

_PATH = click.Path(path_type=Path)
_BANNER = b"# Written by gaver."
_NEAR_C = (".h", ".hpp", ".cpp", ".cc", ".cxx")


@click.command()
@click.argument("system", required=False)
@click.argument("step", required=False)
@click.argument("words", nargs=-1, metavar="[NAME=VALUE]...")
@click.option("--document", is_flag=True, help="A whole article, with a numerical example.")
@click.option("--steps", is_flag=True, help="List the steps' names and reasons instead.")
@click.option("--all", "every", is_flag=True, help="An article for each built-in system.")
@click.option("-o", "--output", type=_PATH, help="The file to write; with --all, the folder.")
def latex(
    system: str | None,
    step: str | None,
    words: tuple[str, ...],
    document: bool,
    steps: bool,
    every: bool,
    output: Path | None,
) -> None:
    """Print a derivation, or one step, as LaTeX.

    An article's numerical example takes the model's defaults, or NAME=VALUE.

    \b
    Examples:
      gaver latex gaver_parallel --steps
      gaver latex gaver_parallel mttf
      gaver latex pumps.toml --document -o pumps.tex
      gaver latex --all --output build/latex
    """
    spare_model(system, output)
    if step and "=" in step:
        words, step = (step, *words), None
    if words and (step or steps or not document):
        raise click.UsageError("NAME=VALUE is for a whole article. Add --document, and no step.")
    if every:
        if system or steps or output is None:
            raise click.UsageError("Write: gaver latex --all --output FOLDER")
        articles = {
            output / f"{name}.tex": catalogue.derivation(name).latex(document=True).encode()
            for name in catalogue.names()
        }
        write_all(articles)
        wrote(output)
    elif system is None:
        raise click.UsageError("Name a built-in system or a model file, or pass --all.")
    elif steps:
        derivation = Subject(system).derivation
        listed = derivation.steps if step is None else [derivation.step(step)]
        width = max((len(each.name) for each in listed), default=0)
        deliver("".join(f"{each.name:{width}}  {each.reason}\n" for each in listed), output)
    elif document and step is None:
        from gaver.cli.settings import single
        from gaver.design.variables import with_defaults
        from gaver.present.article import article_of

        subject = Subject(system)
        values = with_defaults(subject.system, single(subject.system, words)) if words else {}
        deliver(article_of(subject.derivation, subject.module, values), output)
    else:
        deliver(Subject(system).derivation.latex(step, document), output)


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("system")
@click.argument("result")
@click.argument("formula")
@click.argument("words", nargs=-1, metavar="[NAME=VALUE]...")
def compare(system: str, result: str, formula: str, words: tuple[str, ...]) -> None:
    """Check a printed formula against the derived one.

    The formula may name parameters and steps, and an open law as g*(x), E[g] or Gbar(x). It is
    never executed. A value may hold symbols, and a parameter that has none stays a symbol. The
    exit code is 1 if the formulas differ.

    \b
    Examples:
      gaver compare pumps mttf "(mu_0 + mu_1)/(1 - p_10)"
      gaver compare pumps mttf "(3*lam + mu)/(2*lam^2)" "repair=Exponential(mu)"
    """
    derivation = Subject(system).derivation
    found = derivation.compare(result, formula, **_symbolic_values(derivation.description, words))
    deliver(f"derived: {found.derived}\nprinted: {found.printed}\n{found.verdict}\n", None)
    click.get_current_context().exit(0 if found else 1)


def _symbolic_values(description: "Description", words: Iterable[str]) -> dict[str, object]:
    from gaver.model import parse_law
    from gaver.model.text.formulas import parse_value

    kinds = {each.name: each.kind for each in description.parameters}
    values: dict[str, object] = {}
    for word in words:
        name, _, text = (part.strip() for part in word.partition("="))
        if not name or not text or name in values:
            raise ArgumentError(f"{word!r} is amiss. Give each value once, as name=value.")
        if kinds.get(name) == "law" and re.search(r"=|from_mean", text):
            values[name] = parse_law(text, name)
        elif name == "start" and name not in kinds:
            values[name] = text
        else:
            values[name] = parse_value(text, name, kinds.get(name, "real"))
    return values


@click.command()
@click.argument("system")
@click.argument("words", nargs=-1, metavar="[RESULT] [NAME=VALUE]...")
@click.option("--standalone", is_flag=True, help="Python that needs NumPy, and not gaver.")
@click.option("-o", "--output", type=_PATH, help="The file to write.  [default: standard output]")
def generate(system: str, words: tuple[str, ...], standalone: bool, output: Path | None) -> None:
    """Write a system's formulas as Python or C.

    An ordinary module has every function, takes any law, and imports gaver. With --standalone, or
    a file name that ends in .c, the code has the closed forms and needs no gaver. NAME=VALUE then
    sets a default, or the start. A law's default fixes its family, and its numbers stay arguments.
    With a RESULT, the module has that one formula, for values as `gaver compare` takes them.

    \b
    Examples:
      gaver generate pumps.toml -o pumps.py
      gaver generate pumps.toml --standalone -o pumps.py
      gaver generate pumps.toml "repair=Gamma(2, 0.25)" -o pumps.c
      gaver generate pumps.toml reliability "repair=Deterministic(T)" -o formula.py
    """
    from gaver.emit import module_source
    from gaver.emit.python.stub import module_files

    spare_model(system, output)
    suffix = output.suffix.lower() if output else ""
    if suffix in _NEAR_C:
        raise ArgumentError(
            f"gaver writes no {suffix} file by itself. End the name in .c to get C99 and its "
            "header, which C++ can include too."
        )
    if words and "=" not in words[0] and suffix != ".c":
        derivation = Subject(system).derivation
        values = _symbolic_values(derivation.description, words[1:])
        deliver(derivation.generate(words[0], **values), output)
    elif standalone or suffix == ".c":
        _standalone(Subject(system), words, output)
    elif words:
        raise ArgumentError(
            f"An ordinary module takes {words[0]!r} at each call. Leave it out here, or add "
            "--standalone to make it a default."
        )
    elif output and suffix == ".py":
        write_all(module_files(Subject(system).derivation, output))
        wrote(output)
    else:
        deliver(module_source(Subject(system).derivation), output)


def _standalone(subject: Subject, words: tuple[str, ...], output: Path | None) -> None:
    from gaver.cli.settings import single
    from gaver.design.variables import with_defaults
    from gaver.emit.standalone.by_suffix import standalone_files
    from gaver.emit.standalone.numpy_file import module_text
    from gaver.model.numeric import check_symbolic
    from gaver.symbolic.record import Record

    given = single(subject.system, words)
    start = {"start": given.pop("start")} if "start" in given else {}
    defaults = with_defaults(subject.system, given) | start
    check_symbolic(subject.description)
    # Of a model, only the formulas that the file will hold are derived.
    record = Record(subject.description, ()) if subject.model else subject.derivation
    if output and output.suffix:
        write_all(files := standalone_files(record, output, defaults))
        for path in files:
            wrote(path)
        # Editors would read an ordinary module's stub in place of the new file.
        stub = output.with_suffix(".pyi")
        if len(files) == 1 and stub.is_file() and stub.read_bytes().startswith(_BANNER):
            stub.unlink()
    else:
        deliver(module_text(record, defaults), output)


@click.command()
@click.argument("names", nargs=-1)
@click.option("-o", "--output", type=_PATH, required=True, help="The folder to write into.")
def regenerate(names: tuple[str, ...], output: Path) -> None:
    """Derive the built-in systems' modules anew.

    Without NAMES, all of them. If one fails, no file changes.

    \b
    Example:
      gaver regenerate cold_standby --output generated
    """
    from gaver.model import regeneration

    chosen = list(dict.fromkeys(names or catalogue.names()))
    for name in names:
        catalogue.description(name)  # A misspelt name should not wait for the others.

    def starting(name: str) -> None:
        click.echo(f"[{chosen.index(name) + 1}/{len(chosen)}] deriving {name}", err=True)

    regeneration.regenerate(output, chosen, starting)
    wrote(output)
