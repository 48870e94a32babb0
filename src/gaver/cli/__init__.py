"""The `gaver` command. Each command imports what it needs as it runs, for a quick start."""

import click

from gaver.cli import (
    browse,
    checks,
    components,
    conversion,
    derivation_commands,
    fitting,
    numbers,
    pictures,
    questions,
    uncertainty_command,
)
from gaver.cli.shell import Commands
from gaver.cli.subject import with_options
from gaver.core.version import __version__

_COMMANDS = (
    browse.list_systems,
    browse.show,
    browse.new,
    fitting.fit,
    numbers.evaluate,
    pictures.plot,
    pictures.diagram,
    questions.target,
    questions.minimise,
    questions.maximise,
    questions.sensitivity,
    uncertainty_command.uncertainty,
    components.importance,
    components.cuts,
    pictures.report,
    checks.check,
    checks.simulate,
    derivation_commands.latex,
    derivation_commands.compare,
    derivation_commands.generate,
    conversion.convert,
    derivation_commands.regenerate,
    pictures.figures,
)


@click.group(
    cls=Commands,
    commands=[with_options(command) for command in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="gaver %(version)s")
def main() -> None:
    """Formulas, figures and design answers for repairable systems with any repair-time law.

    Each command takes a SYSTEM: a name from `gaver list`, or a model file.

    \b
    Examples:
      gaver list
      gaver show cold_standby
      gaver eval cold_standby spares=3 failure_rate=1e-4 "repair=Deterministic(1)"
      gaver sensitivity pumps.toml unavailability
      gaver report pumps.toml -o report.html
    """
