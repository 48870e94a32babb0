"""`gaver.explain`."""

from typing import Any

from gaver.errors import ArgumentError, suggestion
from gaver.model.evaluators import evaluator_of
from gaver.runtime.explanation import Explanation, explained


def explain(system: object, function: str, /, *arguments: Any, **parameters: Any) -> Explanation:
    """Evaluate a function, and say which method answered and why earlier ones did not.

    Parameters
    ----------
    system : Model, evaluator or str
        A model, a compiled or generated module, or a built-in system's name.
    function : str
        One of its functions, such as "unreliability".
    *arguments, **parameters
        What that function takes: `t`, the parameters, and `start`.

    Returns
    -------
    Explanation
        The `value`, the `method` with its `technique` and `reference`, its estimated relative
        `error`, and the methods `passed_over`.

    Examples
    --------
    >>> import gaver
    >>> pair = gaver.redundant(active=2, failure_rate=0.01, repair="Exponential(1)")
    >>> gaver.explain(pair, "unreliability", t=10).method
    'matrix exponential'
    """
    evaluator = evaluator_of(system)
    declared = evaluator.SYSTEM
    if function not in declared.functions:
        advice = suggestion(function, declared.functions)
        raise ArgumentError(f"{declared.name} has no function {function!r}. {advice}")
    for name in declared.arguments(function)[len(arguments) :]:
        if name in parameters:
            arguments += (parameters.pop(name),)
        elif declared.is_optional(function, name):
            arguments += (None,)
        else:
            raise ArgumentError(f"{function} needs {name}. Pass {name}=...")
    return explained(lambda: getattr(evaluator, function)(*arguments, **parameters))
