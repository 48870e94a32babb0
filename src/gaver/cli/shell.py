"""Manners in a shell: plain errors and warnings on standard error, and the usual exit codes."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import click

from gaver.cli.subject import more_files
from gaver.core.files import write_text
from gaver.errors import AccuracyWarning, ArgumentError, GaverError, suggestion

_USAGE, _INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


class Commands(click.Group):
    """Lists its commands in the order of use, and lets no foreseeable fault end in a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        """The commands' names, as they were added."""
        return list(self.commands)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """A command by its name, in British or American spelling."""
        command = super().get_command(ctx, cmd_name.replace("imize", "imise"))
        if command is None and not ctx.resilient_parsing and not cmd_name.startswith("-"):
            ctx.fail(f"No such command {cmd_name!r}. {suggestion(cmd_name, list(self.commands))}")
        return command

    def invoke(self, ctx: click.Context) -> Any:
        """Run the chosen command."""
        _buffer_output()
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        try:
            with _plain_warnings():
                return super().invoke(ctx)
        except BrokenPipeError:
            _drop_output()
            ctx.exit(_BROKEN_PIPE)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(_INTERRUPTED)
        except GaverError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(_USAGE if isinstance(error, ArgumentError) else 1)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            click.echo(f"Error: {place}{error.strerror or error}.", err=True)
            _drop_output()
            ctx.exit(1)
        except MemoryError:
            raise click.ClickException("Out of memory. Ask for fewer points or states.") from None


def spare_model(system: str | None, output: Path | None) -> None:
    """Refuse to write over the model file that a command reads."""
    files = [Path(each).resolve() for each in (system, *more_files()) if each]
    if output and output.is_file() and output.resolve() in files:
        raise ArgumentError(f"Writing to {output} would replace the model. Choose another name.")


def deliver(text: str, path: Path | None) -> None:
    """Write a command's product to a file, or else to standard output, in UTF-8."""
    if path is None or str(path) == "-":
        click.echo(text.encode(), nl=False)
    else:
        write_text(path, text)
        wrote(path)


def wrote(path: Path) -> None:
    """Tell a person, but not a pipe, that a file is ready."""
    if sys.stderr.isatty():
        click.echo(f"Wrote {path}", err=True)


@contextmanager
def _plain_warnings() -> Iterator[None]:
    shown: set[str] = set()

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if (line := " ".join(str(message).split())) not in shown:
            shown.add(line)
            click.echo(f"Warning: {line.replace('gaver.simulate', '`gaver simulate`')}", err=True)

    with warnings.catch_warnings():
        warnings.simplefilter("always", AccuracyWarning)
        warnings.filterwarnings("always", category=UserWarning, module="gaver")
        warnings.showwarning = show
        yield


def _buffer_output() -> None:
    """Unbuffered output ignores a write that a full disk cut short. A buffer does not."""
    stream = sys.__stdout__
    if stream and stream is sys.stdout and isinstance(stream.buffer, io.RawIOBase):
        sys.stdout = os.fdopen(stream.fileno(), "w", encoding=stream.encoding, closefd=False)


def _drop_output() -> None:
    """Python flushes standard output as it exits, and would complain a second time."""
    with suppress(OSError):  # A stream in memory has no file number.
        number = sys.stdout.fileno()
        os.dup2(os.open(os.devnull, os.O_WRONLY), number)
