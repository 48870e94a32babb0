"""The names that a component model defines, which its expressions may use."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from gaver.model.tables.validation import section
from gaver.model.text import conditions, names, syntax
from gaver.model.text.faults import Faults, show

_UNIT_STATES = ("hidden", "out")


class Scope:
    """Each section's entries as they were given, by name. `modes` has those of each component.

    `varying` has every name whose value depends on the state, such as "pumps" and "pumps.out".
    """

    def __init__(self, given: Mapping[str, Any], faults: Faults) -> None:
        self.components, self.crews, self.stocks, self.conditions = (
            _named(section(given, f"{kind}s", faults), kind, ("up",), faults)
            for kind in ("component", "crew", "stock", "condition")
        )
        self.defaults = section(given, "parameters", faults)
        self.parameters = {syntax.normal(str(key)): x for key, x in self.defaults.items()}
        self.modes: dict[str, dict[str, Any]] = {}
        for name, entry in self.components.items():
            modes = entry.get("modes") if isinstance(entry, Mapping) else None
            modes = modes if isinstance(modes, Mapping) else {}
            self.modes[name] = _named(modes, f"component {name!r}, mode", _UNIT_STATES, faults)
        self.varying = dict.fromkeys([*self.components, *self.conditions, *self.stocks])
        for name, modes in self.modes.items():
            self.varying.update(dict.fromkeys(f"{name}.{x}" for x in (*modes, *_UNIT_STATES)))
        self._check_distinct(faults)

    def unquoted(self, text: str) -> Iterator[str]:
        """The names in a text that need backticks, and have none."""
        bare = conditions.QUOTED.sub(" ", syntax.normal(text))
        for name in (*self.components, *self.conditions, *self.stocks):
            is_tag = name in bare and not name.isidentifier()
            if is_tag and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", bare):
                yield name

    def _check_distinct(self, faults: Faults) -> None:
        seen: dict[str, str] = {}
        for kind in ("component", "crew", "stock", "condition", "parameter"):
            for name in getattr(self, f"{kind}s"):
                if seen.setdefault(name, kind) != kind:
                    faults.add(
                        f"{name!r} names two things, a {seen[name]} and a {kind}. Rename one."
                    )


def _named(
    table: Mapping[Any, Any], kind: str, reserved: tuple[str, ...], faults: Faults
) -> dict[str, Any]:
    entries = {}
    for label, entry in table.items():
        name, place = syntax.normal(str(label)), f"{kind} {show(label)}"
        # A crew's name has always been free text.
        if kind != "crew" and ("." in name or "`" in name):
            faults.add(f"{place} has a dot or a backtick in its name. Rename it without them.")
        elif kind != "crew" and name in reserved:
            faults.add(f"{place} takes a name that expressions need. Rename it, say to '{name}_1'.")
        elif name in entries:
            faults.add(f"{place} is listed twice, in two spellings. Rename one.")
        elif faults.read(place, names.label, name):
            entries[name] = entry
    return entries
