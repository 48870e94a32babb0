"""The Model: a system as its user writes it down."""

import copy
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, TypeAlias

from gaver.core.pickling import UNPICKLE, with_recipe
from gaver.errors import ModelError
from gaver.model.text import uncertain
from gaver.model.text.names import listed

if TYPE_CHECKING:
    from os import PathLike

    from gaver.emit import Compiled
    from gaver.model.derivation import Derivation
    from gaver.symbolic.description import Description

State: TypeAlias = str | int


class Model:
    """A repairable system: its components, or its states and their transitions.

    The keywords are the keys of a model file. `add` and `measure` extend the model, which is
    validated as a whole when it is first used.

    Parameters
    ----------
    name, description : str
        For titles and messages.
    initial, down, transitions, states
        A state table: the first state, those that are down, the moves, and what states mean.
    up, components, crews
        Instead of a table: the condition for being up, the equipment, and who repairs it.
    stocks, conditions, unit
        With components: the spare parts, the named conditions, and the unit of time.
    parameters, measures : dict, optional
        Defaults, and measures of the model's own.

    Examples
    --------
    >>> import gaver
    >>> unit = gaver.Model("unit", initial="up", down=["failed"])
    >>> unit.add("up", "failed", rate="lam")
    >>> unit.add("failed", "up", after="repair")
    >>> unit.description.states
    ('up', 'failed')
    """

    def __init__(
        self,
        name: str = "model",
        *,
        initial: State | None = None,
        down: Iterable[State] | State = (),
        transitions: Iterable[Mapping[str, Any]] = (),
        parameters: Mapping[str, Any] | None = None,
        measures: Mapping[str, Any] | None = None,
        states: Iterable[State] | Mapping[State, str] | None = None,
        description: str = "",
        up: str | None = None,
        components: Mapping[str, Mapping[str, Any]] | None = None,
        crews: Mapping[str, Mapping[str, Any]] | None = None,
        stocks: Mapping[str, Mapping[str, Any]] | None = None,
        conditions: Mapping[str, Any] | None = None,
        unit: str | None = None,
    ) -> None:
        self._given: dict[str, Any] = {
            "name": name,
            "description": description,
            **_copied(_present(initial=initial, unit=unit, up=up, components=components)),
            **_copied(_present(crews=crews, stocks=stocks, conditions=conditions)),
            "parameters": _copied(parameters or {}),
            "measures": _copied(measures or {}),
        }
        for key, value in (("down", down), ("transitions", transitions)):
            if (items := _copied(listed(value))) or not self._has_components():
                self._given[key] = items
        if states is not None:
            self._given["states"] = dict(states) if isinstance(states, Mapping) else listed(states)
        self._given = uncertain.in_folder(self._given, None)
        self._source = f"model {name!r}"
        self._description: Description | None = None

    @classmethod
    def _from_file(cls, keys: Mapping[str, Any], source: str) -> Self:
        """A validated model with a file's keys, whichever they are."""
        model = cls(initial="")
        model._given, model._source = uncertain.in_folder(keys, Path(source).parent), source
        model._validated()
        return model

    def add(
        self,
        source: State,
        target: State,
        *,
        rate: Any = None,
        after: str | None = None,
        probability: Any = None,
        restart: Iterable[str] | str | None = None,
        event: str | None = None,
        crews: int | None = None,
    ) -> None:
        """Add a transition, at a `rate` or `after` an activity.

        A rate or probability is a number, a text such as "2*lam", or a SymPy expression.
        """
        keys = _present(
            rate=rate,
            after=after,
            probability=probability,
            restart=None if restart is None else listed(restart),
            event=event,
            crews=crews,
        )
        if not isinstance(self._given.setdefault("transitions", []), list):
            self._given["transitions"] = [self._given["transitions"]]
        self._given["transitions"].append({"from": source, "to": target, **keys})
        self._description = None

    def measure(
        self,
        name: str,
        expression: Any = None,
        *,
        time_in: Iterable[State] | State | None = None,
        rate_of: str | None = None,
        mean_of: Any = None,
        rate_into: str | None = None,
        meaning: str = "",
    ) -> None:
        """Add a measure: the time in some states, the rate of an event, or an expression."""
        measures = self._given.setdefault("measures", {})
        if name in measures:
            raise ModelError([f"measure {name!r} is defined twice. Rename one."], self._source)
        states = time_in if time_in is None or self._has_components() else listed(time_in)
        measures[name] = _present(
            expression=expression,
            time_in=states,
            rate_of=rate_of,
            mean_of=mean_of,
            rate_into=rate_into,
            meaning=meaning,
        )
        self._description = None

    @property
    def name(self) -> str:
        """The model's name."""
        return str(self._given["name"])

    @property
    def description(self) -> "Description":
        """The validated system. Raises one ModelError that lists every fault."""
        return self._validated()

    def derive(self, /, **counts: object) -> "Derivation":
        """The formulas for unspecified laws, as named steps.

        Parameters
        ----------
        **counts
            For a component model, values of the parameters that shape its states, such as a
            count or a crew's size. They are fixed in the formulas, by default at their defaults.
            A count that is an integer Symbol, or has no default, stays a symbol.

        Returns
        -------
        Derivation
            Its steps, their views, and LaTeX.

        Examples
        --------
        >>> import gaver
        >>> unit = gaver.Model(up="a", components={"a": {"failure_rate": "lam", "repair": "fix"}})
        >>> unit.derive().expand("mttf")
        1/lam
        """
        from gaver.engine import derive
        from gaver.engine.components.tables import with_fixed
        from gaver.model.derivation import Derivation
        from gaver.model.numeric import check_symbolic

        check_symbolic(self.description)
        symbols = {x.name: x for x in _symbols_in(self._given) if x.is_integer}
        own = {
            each.name: symbols[each.name]
            for each in self.description.parameters
            if each.name in symbols and each.kind == "count" and each.default is None
        }
        found = Derivation.of(derive(with_fixed(self.description, own | counts)))
        return with_recipe(found, {**self._recipe(), "counts": counts})

    def compile(self, backend: Literal["numpy", "native"] = "numpy") -> "Compiled":
        """An evaluator, with the same functions as the module that `gaver generate` writes.

        Parameters
        ----------
        backend : {"numpy", "native"}
            With "native", sweeps of the MTTF and of long-run measures run as machine code on
            every core. It needs the extra `native`.

        Returns
        -------
        Compiled
            Its attributes are the functions, such as `mttf` and `unreliability`.

        Examples
        --------
        >>> import gaver
        >>> pair = gaver.redundant(active=2).compile()
        >>> pair.mttf(failure_rate=0.5, repair=gaver.Exponential(1.5))
        6.0
        """
        from gaver.model.numeric import compiled

        return with_recipe(compiled(self.description, backend), self._recipe())

    def save(self, path: "str | PathLike[str]") -> None:
        """Write the model to a file, or raise a ModelError that names what it cannot hold.

        Parameters
        ----------
        path : str or Path
            A name that ends in .toml; in .xml for Open-PSA; or in .sm, .prism or .pm for PRISM.

        Examples
        --------
        >>> import gaver, pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     gaver.redundant(active=2).save(path := pathlib.Path(folder, "pair.toml"))
        ...     gaver.load(path).description.states
        ('0', '1', '2')
        """
        from gaver.model.saving import save

        save(self._given, self.description, path)

    def __repr__(self) -> str:
        key = "components" if self._has_components() else "transitions"
        return f"<Model {self.name!r}: {len(self._given.get(key, ()))} {key}>"

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if not type(self).__module__.startswith("gaver."):
            return super().__reduce_ex__(protocol)  # A user's subclass keeps its class.
        own = {name: value for name, value in vars(self).items() if name[0] != "_"}
        return UNPICKLE, (self._recipe(),), own or None

    def _recipe(self) -> dict[str, Any]:
        """The model as it is now, in plain data."""
        keys, fits = uncertain.without_fits({x: copy.copy(y) for x, y in self._given.items()})
        return {"keys": keys, "fits": fits, "source": self._source}

    def _has_components(self) -> bool:
        return any(key in self._given for key in ("components", "up", "crews", "stocks"))

    def _validated(self) -> "Description":
        if self._description is None:
            if self._has_components():
                from gaver.model.components.describing import describe
            else:
                from gaver.model.tables.validation import describe
            self._description = describe(self._given, self._source)
        return self._description


def _symbols_in(value: Any) -> set[Any]:
    """The SymPy symbols that were given, whose assumptions a name alone would lose."""
    if isinstance(value, Mapping):
        return set().union(*map(_symbols_in, (*value, *value.values())))
    return set(getattr(value, "free_symbols", ()))


def _present(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _copied(value: Any, depth: int = 6) -> Any:
    """A copy of tables and lists, so that a loop may reuse its own. Validation reports the rest."""
    if depth and isinstance(value, Mapping):
        return {key: _copied(each, depth - 1) for key, each in value.items()}
    return [_copied(each, depth - 1) for each in value] if depth and type(value) is list else value
