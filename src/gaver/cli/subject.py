"""What a command is about: a built-in system or a model file."""

import re
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from gaver.core.effort import asking
from gaver.errors import ArgumentError, ModelError, suggestion
from gaver.model import catalogue
from gaver.model.open_psa import is_open_psa

if TYPE_CHECKING:
    from gaver.model.derivation import Derivation
    from gaver.model.model import Model
    from gaver.runtime.fused.shortcut import Backend
    from gaver.runtime.system import System
    from gaver.symbolic.description import Description


_META = "gaver.subject."
_OPTIONS: dict[str, dict[str, Any]] = {
    "down": {
        "metavar": "EXPRESSION",
        "help": 'For a PRISM file: when the system is down. By default, its label "down".',
    },
    "const": {
        "metavar": "NAME=VALUE",
        "multiple": True,
        "help": "For a PRISM file: the value of a constant. Repeat it, or write N=16,k=2.",
    },
    "top": {"metavar": "GATE", "help": "For a fault tree with several top gates: the one to take."},
    "backend": {
        "type": click.Choice(["numpy", "native"]),
        "help": "With native, run sweeps of the MTTF and long-run measures as machine code.",
    },
    "tolerance": {
        "type": float,
        "metavar": "SHARE",
        "help": "The relative error to aim at where a value is simulated.  [default: 0.02]",
    },
}
_WITHOUT_EVALUATORS = ("show", "diagram", "latex", "compare", "generate", "convert", "simulate")


def with_options(command: click.Command) -> click.Command:
    """Give a command that has a SYSTEM the options that its Subject reads."""
    if not any(each.name == "system" for each in command.params):
        return command
    names = [
        "down",
        "const",
        "top",
        *(["backend", "tolerance"] * (command.name not in _WITHOUT_EVALUATORS)),
    ]
    taken = {spelling for each in command.params for spelling in each.opts}
    command.params += [
        click.Option([f"--{name}"], expose_value=False, callback=_keep, **_OPTIONS[name])
        for name in names
        if f"--{name}" not in taken
    ]
    parse = command.parse_args
    command.parse_args = lambda ctx, args: parse(ctx, _without_more_files(ctx, args))  # type: ignore[method-assign]
    return command


def more_files() -> list[str]:
    """The further Open-PSA files of the running command's model."""
    context = click.get_current_context(silent=True)
    return list(context.meta.get(_META + "files", ()) if context else ())


def _without_more_files(context: click.Context, words: list[str]) -> list[str]:
    """Set aside the Open-PSA files that follow the first, which stands for SYSTEM."""
    options = (x for x in context.command.params if isinstance(x, click.Option) and not x.is_flag)
    valued = {spelling for each in options for spelling in each.opts}
    files = [
        place
        for place, (before, word) in enumerate(zip(["", *words], words, strict=False))
        if is_open_psa(Path(word)) and before not in valued and not word.startswith("-")
    ][1:]
    context.meta[_META + "files"] = [words[place] for place in files]
    return [word for place, word in enumerate(words) if place not in files]


def _keep(context: click.Context, option: click.Parameter, value: object) -> None:
    context.meta[f"{_META}{option.name}"] = value
    if option.name == "tolerance":
        context.with_resource(asking(value))


class Subject:
    """A system by the name that a user typed. Each view of it is made when first needed."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._model = None
        context = click.get_current_context(silent=True)
        options = context.meta if context else {}
        self._backend: Backend = options.get(_META + "backend") or "numpy"
        down, constants = options.get(_META + "down"), _constants(options.get(_META + "const", ()))
        if (down is not None or constants) and not Path(name).suffix:
            raise ArgumentError(
                f"--down and --const are for PRISM files, and {name} is none. "
                "Give its parameters as NAME=VALUE."
            )
        top, more = options.get(_META + "top"), more_files()
        if top is not None and not is_open_psa(Path(name)):
            raise ArgumentError(f"--top is for fault trees in .xml files, and {name} is none.")
        if name in catalogue.names():
            return
        from gaver.model import load, shipped

        examples = shipped.paths()
        if not _is_file(name) and name in examples:
            self._model = shipped.example(name)
            return
        if not _is_file(name) and (stem := Path(name).stem) in examples:
            raise ModelError([f"There is no such file. For the example, write just {stem}."], name)
        if not (Path(name).suffix or "/" in name or _is_file(name)):
            advice = suggestion(name, [*catalogue.names(), *examples])
            raise ArgumentError(f"There is no built-in system or model file {name!r}. {advice}")
        self._model = load(name, *more, down=down, constants=constants, top=top)

    @property
    def model(self) -> "Model | None":
        """The Model, unless the system is a paper's."""
        return self._model

    @cached_property
    def module(self) -> Any:
        """The evaluators."""
        if self._model:
            return self._model.compile(self._backend)
        module = catalogue.module(self.name)
        if self._backend == "numpy":
            return module
        from gaver.runtime.interface import evaluators

        return evaluators(module.SYSTEM, self._backend)

    @property
    def system(self) -> "System":
        """The parameters, states and functions."""
        system: System = self.module.SYSTEM
        return system

    @cached_property
    def description(self) -> "Description":
        """The premises, as SymPy."""
        return self._model.description if self._model else catalogue.description(self.name)

    def excerpt(self, most: int) -> tuple["Description", int]:
        """The premises with at most so many moves, and the number of all the moves."""
        from gaver.model.numeric import Numeric, excerpt

        if isinstance(self.module, Numeric):
            return excerpt(self.module, most)
        moves = self.description.moves
        return replace(self.description, moves=moves[:most]), len(moves)

    @cached_property
    def derivation(self) -> "Derivation":
        """The formulas."""
        return self._model.derive() if self._model else catalogue.derivation(self.name)


def _constants(settings: tuple[str, ...]) -> dict[str, float | str]:
    constants: dict[str, float | str] = {}
    # A comma parts two settings, but not the arguments of a function.
    for setting in (x for each in settings for x in re.split(r",(?=\s*\w+\s*=)", each)):
        name, _, value = (part.strip() for part in setting.partition("="))
        if not value or name in constants:
            raise ArgumentError(f"--const {setting} is amiss. Give each once, as in --const N=16.")
        constants[name] = value
    return constants


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False
