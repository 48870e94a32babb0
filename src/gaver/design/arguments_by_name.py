"""The names under which questions and commands take a function's positional arguments."""

from gaver.runtime.system import System

_EXAMPLES = {
    "t": "100",
    "s": "0.5+2j",
    "level": "0.99",
    "downtime_limit": "8.76",
    "discount_rate": "1e-5",
}


def arguments_of(system: System, function: str) -> tuple[str, ...]:
    """A function's, in order. `limit` alone would not say what it limits."""
    names = (name.rstrip("_") for name in system.arguments(function))
    return tuple(_free(system, "downtime_limit" if x == "limit" else x) for x in names)


def all_arguments(system: System) -> dict[str, str]:
    """Those of all the functions, each with an example of a setting."""
    return {_free(system, x): f"{_free(system, x)}={value}" for x, value in _EXAMPLES.items()}


def _free(system: System, name: str) -> str:
    """A parameter of the user's keeps its name."""
    while any(parameter.name == name for parameter in system.parameters):
        name += "_"
    return name
