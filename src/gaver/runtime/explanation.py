"""Which method answered a call, and how well."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from gaver.runtime.accuracy import ACCOUNT, Account
from gaver.solvers.methods import source_of


class Explanation(NamedTuple):
    """How a call was solved.

    Attributes
    ----------
    value : float, array or dict
        What the call returned.
    method : str
        The method that answered; where several did, the one that answered the most points. This
        is an identifier, which stays the same from one release to the next.
    technique : str
        The name under which the literature knows that method.
    reference : str
        Where it is described.
    error : float
        The estimated relative error, at the worst point. It is infinite if there is no sound one.
    passed_over : dict
        Why each earlier method did not answer, by its name, in order.
    methods : tuple of str
        Every method that answered some point, `method` first.
    """

    value: Any
    method: str
    error: float
    passed_over: Mapping[str, str]
    methods: tuple[str, ...]

    @property
    def technique(self) -> str:
        """The name under which the literature knows the method."""
        return source_of(self.method).technique

    @property
    def reference(self) -> str:
        """Where the method is described."""
        return source_of(self.method).reference

    def __str__(self) -> str:
        techniques = dict.fromkeys(source_of(name).technique for name in self.methods)
        lines = [f"technique: {'; '.join(techniques)}"]
        lines += [f"reference: {self.reference}"] * bool(self.reference)
        lines += [f"method: {', '.join(self.methods)}", f"relative error: {self.error:.0e}"]
        lines += ["passed over:"] * bool(self.passed_over)
        reasons = (f"  {source_of(x).technique}: {why}" for x, why in self.passed_over.items())
        return "\n".join([*lines, *dict.fromkeys(reasons)])


def explained(call: Callable[[], Any]) -> Explanation:
    """Run a call of an evaluator, and say how it was solved."""
    account = Account()
    token = ACCOUNT.set(account)
    try:
        value = call()
    finally:
        ACCOUNT.reset(token)
    answered = [name for name, _ in account.trace.answered.most_common()]
    passed_over = {k: why for k, why in account.trace.passed_over.items() if k not in answered}
    methods = (*(answered or ["none"]), *(x for x, error in account.steps.items() if error > 1e-14))
    error = account.error + sum(account.steps.values())
    return Explanation(value, methods[0], error, passed_over, methods)
