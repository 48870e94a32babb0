"""The one Jinja environment. It is strict: an undefined name is an error."""

from functools import cache

import jinja2


@cache
def template(name: str) -> jinja2.Template:
    """A template from `templates/`. HTML is escaped; LaTeX has << >> and <% %> as its marks."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gaver.templates", "."),
        undefined=jinja2.StrictUndefined,
        autoescape=".html" in name,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    if ".tex" in name:
        environment = environment.overlay("<%", "%>", "<<", ">>", "<#", "#>")
    return environment.get_template(name)
