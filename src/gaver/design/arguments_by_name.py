"""The names under which questions and commands take a function's positional arguments."""

from gaver.runtime.system import System

_EXAMPLES = {
    "t": "100",
    "s": "0.5+2j",
    "level": "0.99",
    "downtime_limit": "8.76",
    "limit": "100",
    "discount_rate": "1e-5",
}


def arguments_of(system: System, function: str) -> tuple[str, ...]:
    """A function's, in order. The downtime's `limit` has a name of its own."""
    names = (name.rstrip("_") for name in system.arguments(function))
    limit = "downtime_limit" if function == "downtime_exceedance" else "limit"
    return tuple(free_name(system, limit if x == "limit" else x) for x in names)


def all_arguments(system: System) -> dict[str, str]:
    """Those of all the functions, each with an example of a setting."""
    return {
        free_name(system, x): f"{free_name(system, x)}={value}" for x, value in _EXAMPLES.items()
    }


def free_name(system: System, name: str) -> str:
    """A parameter of the user's keeps its name."""
    while any(parameter.name == name for parameter in system.parameters):
        name += "_"
    return name
