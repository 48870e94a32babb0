"""The stub beside a module: its signatures and help, which editors read without running it."""

from collections.abc import Iterator
from inspect import Parameter as Argument
from pathlib import Path

from gaver.emit.python.compiled import system_of
from gaver.emit.python.module import module_source, unwrapped_source
from gaver.emit.python.python_text import literal, prose, wrapped
from gaver.emit.render import template
from gaver.runtime import help_text
from gaver.runtime.system import System
from gaver.symbolic.description import Description
from gaver.symbolic.record import Record


def module_files(derivation: Record, path: Path) -> dict[Path, bytes]:
    """The contents of a module at `path`, and of its stub."""
    return {
        path: module_source(derivation).encode(),
        path.with_suffix(".pyi"): stub_source(derivation.description).encode(),
    }


def stub_source(description: Description) -> str:
    """The text of the .pyi file of a system's module."""
    system = system_of(unwrapped_source(Record(description, ()), whole=False))
    functions = [
        (
            name,
            list(_arguments(system, name)),
            help_text.result(name).annotation,
            _help(system, name),
        )
        for name in system.functions
    ]
    return wrapped(template("stub.py.j2").render(functions=functions, kind=type(system).__name__))


def _arguments(system: System, name: str) -> Iterator[str]:
    arguments = help_text.arguments(system, name)
    positional = sum(each.kind is Argument.POSITIONAL_OR_KEYWORD for each in arguments)
    for place, each in enumerate(arguments):
        if place == positional:
            yield "*"
        default = "" if each.default is Argument.empty else f" = {literal(each.default)}"
        yield f"{'**' * (each.kind is Argument.VAR_KEYWORD)}{each.name}: {each.annotation}{default}"


def _help(system: System, name: str) -> list[str]:
    first, *rest = help_text.docstring(system, name).splitlines()
    lines = [prose(first, "", "    ")]
    for line in rest:
        indent = "    " * (1 + line.startswith(" "))
        lines.append(prose(line, indent, "    ...     " if line.startswith(">>>") else "        "))
    return lines
