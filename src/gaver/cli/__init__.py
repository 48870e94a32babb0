"""The `gaver` command. Each command imports what it needs when it runs, so that start-up is quick."""

import click

from gaver.cli import formulas
from gaver.cli.shell import Commands


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="gaver", message="gaver %(version)s")
def main() -> None:
    """Formulas, figures and design answers for repairable systems with any repair-time law."""


for _command in (formulas.latex, formulas.generate, formulas.regenerate):
    main.add_command(_command)
