"""`gaver convert`: a model in another format."""

from pathlib import Path

import click

from gaver.cli.shell import spare_model, wrote
from gaver.cli.subject import Subject
from gaver.errors import ArgumentError


@click.command()
@click.argument("system", metavar="FROM")
@click.option(
    "-o",
    "--output",
    metavar="TO",
    type=click.Path(path_type=Path),
    required=True,
    help="The new file: .toml; .xml for Open-PSA; or .sm, .prism or .pm for PRISM.",
)
def convert(system: str, output: Path) -> None:
    """Write a model as TOML, as an Open-PSA fault tree, or in the PRISM language.

    In PRISM, a law of phase type becomes its phases. Constant, uniform and Weibull times need the
    gsmp dialect, and other laws are refused. A fault tree is written only where it is exact.

    \b
    Examples:
      gaver convert pumps -o pumps.sm
      gaver convert equipment.xlsx -o plant.toml
      gaver convert cluster.sm --const N=2 --down '!"minimum"' -o cluster.toml
      gaver convert gates.xml events.xml --top NoCooling -o cooling.toml
    """
    spare_model(system, output)
    model = Subject(system).model
    if model is None:
        raise ArgumentError(
            f"{system} is a paper's system, not a model file. Convert a file, or an example "
            "from `gaver list`."
        )
    model.save(output)
    wrote(output)
