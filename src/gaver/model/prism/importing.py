"""From the text of a PRISM file to a state table in arrays."""

import itertools
import math
import numbers
from collections.abc import Mapping

import numpy as np
import sympy as sp

from gaver.core.arrays import Indices
from gaver.core.records import RateOf, TimeIn
from gaver.errors import ArgumentError
from gaver.model.numeric import IndexedTable
from gaver.model.prism import naming, parsing
from gaver.model.prism.amounts import Amounts, Ledger, distinct
from gaver.model.prism.coding import Codes, Coding, initial_state
from gaver.model.prism.composing import joints
from gaver.model.prism.exploring import MoveGroup, explore
from gaver.model.prism.parsing import Node, Place
from gaver.model.prism.resolving import SLAVE, Resolved
from gaver.model.prism.rewards import Accounts, Flows, Share
from gaver.model.prism.scope import Pinned
from gaver.model.prism.stepping import Stepper
from gaver.model.prism.ties import check_ties
from gaver.model.prism.typed_terms import Term, Valuation
from gaver.model.text.faults import Fault, show
from gaver.statespace.indexed import Label, PackedMoves
from gaver.symbolic.description import (
    BUILT_IN_MEASURES,
    Combination,
    Description,
    Kind,
    Measure,
    Parameter,
)

_SUM_TOLERANCE = 1e-5  # of an event's probabilities, as in PRISM
_MOST_EXPLAINED = 10_000  # states that get a meaning


def table_of(text: str, name: str, down: object, constants: object) -> IndexedTable:
    """Raises a Fault for the file, and an ArgumentError for the arguments."""
    tree, given = parsing.parse_file(text), _given(constants)
    if not isinstance(down, str | None):
        raise ArgumentError(f"down is {show(down)}. Pass a PRISM expression as text, like 'x=0'.")
    condition = None if down is None else parsing.parse_expression(down, "down")
    meanings = {key: x for key, x in parsing.remarks(text).items() if key not in given}
    fixed: set[str] = set()
    while True:
        try:
            with np.errstate(all="ignore"):
                return _Import(Resolved(tree, given, fixed), condition).table(name, meanings)
        except Pinned as pinned:
            fixed |= set(pinned.names)


def _given(constants: object) -> dict[str, Node]:
    if not isinstance(constants, Mapping | None):
        raise ArgumentError(f"constants is {show(constants)}. Pass a dict, like {{'N': 16}}.")
    given = {}
    for name, value in (constants or {}).items():
        if isinstance(value, bool | np.bool):
            value = str(value).lower()
        elif isinstance(value, numbers.Real) and _is_finite(value):
            number = float(value)
            value = str(int(number)) if number.is_integer() and abs(number) < 1e15 else repr(number)
        elif not isinstance(value, str):
            raise ArgumentError(
                f"The constant {name} is {show(value)}. Pass one finite number, or True or False."
            )
        given[name] = parsing.parse_expression(value, f"the value of {name},")
    return given


def _is_finite(value: numbers.Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


class _Import:
    def __init__(self, program: Resolved, condition: Node | None) -> None:
        self._program, self._ledger = program, Ledger()
        self._coding = Coding(program.variables.values())
        down = self._down(condition)
        self._codes, families = self._explored()
        self._names = self._coding.names(self._codes)
        self._states = np.array(self._names, object)
        sizes = [len(family.sources) for family in families]
        none = np.zeros(0, np.intp)
        self._sources = np.concatenate([none, *(family.sources for family in families)])
        self._targets = np.concatenate([none, *(family.targets for family in families)])
        rates = [Amounts(none, np.zeros(0)), *map(self._rates, families)]
        self._amounts = self._ledger.unsigned(
            Amounts(*map(np.concatenate, zip(*rates, strict=True)))
        )
        self._activities = ["", *program.events]
        activities = [self._activities.index(self._activity(family)) for family in families]
        self._after = np.repeat(np.array(activities, np.intp), sizes)
        self._places = [family.branches[0].place for family in families], np.cumsum(sizes)
        self._scale_branches()
        actions = list(dict.fromkeys(["", *(family.action for family in families)]))
        numbers = np.array([actions.index(family.action) for family in families], np.intp)
        flows = Flows(
            self._sources, self._amounts, np.repeat(numbers, sizes), actions, self._after > 0
        )
        structures = [items for _, items in program.rewards]
        size = len(self._codes)
        self._accounts = Accounts(structures, flows, self._ledger, self._at, self._meaning, size)
        built_in = {
            '"init"': np.arange(size) == 0,
            '"deadlock"': np.bincount(self._sources, minlength=size) == 0,
        }
        value = self._coding.valuation(self._codes, built_in)
        self._is_down = np.broadcast_to(value(down), size)
        self._coding.check(self._codes, value.fails(down), Place(1, 1, "down"))

    def table(self, name: str, remarks: Mapping[str, str]) -> IndexedTable:
        shares = [self._accounts.shares(k) for k in range(len(self._program.rewards))]
        # A loop with no action and no clock has earned its reward, and does nothing else.
        events = self._accounts.events
        kept = (self._sources != self._targets) | (events > 0) | (self._after > 0)
        kept = np.flatnonzero(kept & (self._amounts.scales != 0))
        used, index = np.unique(self._amounts.kinds[kept], return_inverse=True)
        expressions = [self._ledger.expressions[each] for each in used.tolist()]
        titles = naming.measure_names([title for title, _ in self._program.rewards])
        prices = {symbol.name for each in shares for x, _ in each for symbol in x.free_symbols}
        keywords, parameters = self._parameters(expressions, prices, titles, remarks)
        symbols = {sp.Symbol(old): sp.Symbol(new) for old, new in keywords.items() if old != new}
        taken = {*titles, *keywords.values()}
        measures: dict[str, Measure] = {}
        for title, each in zip(titles, shares, strict=True):
            measures |= self._measures(title, [(x.xreplace(symbols), y) for x, y in each], taken)
        kinds, firsts = distinct([self._after[kept], events[kept]])
        labels = [
            Label(keywords.get(self._activities[after]), (), self._accounts.event_names[x] or None)
            for after, x in zip(self._after[kept[firsts]], events[kept[firsts]], strict=True)
        ]
        meanings = self._coding.meanings(self._codes) if len(self._codes) <= _MOST_EXPLAINED else []
        frame = Description(
            name,
            parameters,
            self._names[0],
            tuple(self._names),
            tuple(self._states[self._is_down]),
            measures=measures,
            title=name,
            state_meanings={k: x for k, x in zip(self._names, meanings, strict=False) if x},
        )
        ends = self._sources[kept], self._targets[kept]
        moves = PackedMoves(frame.states, *ends, self._amounts.scales[kept], kinds, labels)
        helpers = frozenset(measures) - set(titles)
        table = IndexedTable(
            frame, moves, [x.xreplace(symbols) for x in expressions], index, helpers
        )
        laws = {
            x.name: self._program.events[old]
            for old, x in zip(keywords, parameters, strict=True)
            if x.kind == "law"
        }
        times = {name: float(time) for name, law in laws.items() if (time := law.constant())}
        if len(times) > 1:
            check_ties(table.description.moves, frame.initial, set(frame.down), times)
        return table

    def _down(self, condition: Node | None) -> Term:
        scope = self._program.scope
        if condition is None and '"down"' not in scope.labels:
            labels = f"Its labels are {', '.join(scope.labels)}" if scope.labels else "It has none"
            example = f"!{next(iter(scope.labels))}" if scope.labels else "x=0"
            raise Fault(
                f'It has no label "down". {labels}. Say when the system is down, by a PRISM '
                f"expression such as --down '{example}', or down='{example}' in Python."
            )
        down = scope.term(condition or scope.labels['"down"'], "bool")
        # What is not used must be sound too, but pins nothing.
        pinned = set(scope.pinned)
        for node in (*scope.formulas.values(), *scope.labels.values()):
            scope.resolve(node)
        scope.pinned = pinned
        return down

    def _explored(self) -> tuple[Codes, list[MoveGroup]]:
        scope, written = self._program.scope, self._program.items["initial"]
        condition = scope.term(written[0].parts[0], "bool") if written else None
        if scope.pinned:
            raise Pinned(scope.pinned)
        initial = initial_state(
            self._coding, condition, written[0].place if written else Place(1, 1)
        )
        stepper = Stepper(joints(self._program), self._coding, scope.defaults, len(scope.terms))
        self._values = stepper.values
        try:
            return explore(stepper, initial)
        except Fault:
            # The fault may lie behind a rate that is zero, where PRISM would never look.
            if stepper.dormant:
                raise Pinned(stepper.dormant) from None
            raise

    def _activity(self, family: MoveGroup) -> str:
        """The event that times some moves, or an empty text if their branches have rates."""
        leaders = [branch for branch in family.branches if branch.event != SLAVE]
        if not leaders:
            raise family.branches[0].place.fault(
                "this command is a slave, and no module leads it. Give one an event or a rate."
            )
        events = [branch.event for branch in leaders if branch.event]
        if len(leaders) > 1 and events:
            if all(map(self._program.is_memoryless, events)):
                raise Pinned(events)  # Their rates multiply.
            raise leaders[1].place.fault(
                f"the action {family.action} has an event, and is timed twice. "
                "Write --slave-> in all its modules but one."
            )
        return leaders[0].event or ""

    def _at(self, states: Indices) -> Valuation:
        return self._coding.valuation(self._codes[states], self._values)

    def _meaning(self, state: int) -> str:
        return self._coding.meanings(self._codes[[state]])[0][:300]

    def _rates(self, family: MoveGroup) -> Amounts:
        value, size = self._at(family.sources), len(family.sources)
        weights = [branch.weight for branch in family.branches]
        rates = self._ledger.product([self._ledger.amounts(x, value, size) for x in weights])
        if not np.isfinite(rates.scales).all():
            if names := {name for weight in weights for name in weight.parameters}:
                raise Pinned(names)
            raise family.branches[0].place.fault("the product of the rates is too large.")
        return rates

    def _scale_branches(self) -> None:
        """Check that each event's probabilities add up to one in each state, and make them."""
        timed = np.flatnonzero(self._after)
        index, scales = self._amounts.take(timed)
        groups, firsts = distinct([self._sources[timed], self._after[timed]])
        values = {sp.Symbol(name): value for name, value in self._values.items()}
        numbers = np.zeros(len(self._ledger.expressions))
        for each in np.unique(index).tolist():
            numbers[each] = complex(self._ledger.expressions[each].subs(values)).real
        totals = np.bincount(groups, scales * numbers[index], len(firsts))
        if not (sound := np.abs(totals - 1) <= _SUM_TOLERANCE).all():
            move, (places, ends) = timed[firsts[np.argmin(sound)]], self._places
            event, total = self._activities[self._after[move]], totals[np.argmin(sound)]
            whole = total > 1 and abs(total - np.round(total)) <= _SUM_TOLERANCE
            if whole and self._program.is_memoryless(event):
                raise Pinned([event])  # Several commands use it, and they race.
            raise places[int(np.searchsorted(ends, move, "right"))].fault(
                f"in the state {self._meaning(self._sources[move])}, the probabilities of the "
                f"event {event} add up to {total:g}. Make them add up to 1, and let only one "
                "command use the event in each state."
            )
        plain = np.bincount(groups, index, len(firsts)) == 0
        self._amounts.scales[timed] /= np.where(plain, totals, 1.0)[groups]

    def _parameters(
        self,
        expressions: list[sp.Expr],
        prices: set[str],
        titles: list[str],
        remarks: Mapping[str, str],
    ) -> tuple[dict[str, str], tuple[Parameter, ...]]:
        scope, events = self._program.scope, self._program.events
        in_rates = {symbol.name for each in expressions for symbol in each.free_symbols}
        constants = [name for name in scope.constants if name in in_rates | prices]
        activities = [self._activities[each] for each in np.unique(self._after).tolist() if each]
        clashes = {*titles, *prices.intersection(BUILT_IN_MEASURES)}
        keywords = naming.parameter_names([*constants, *activities], clashes)
        parameters = []
        for name in constants:
            default = scope.defaults[name]
            kind: Kind = "non-negative" if name in in_rates and (default or 0) >= 0 else "real"
            symbol, meaning = sp.Symbol(keywords[name]), remarks.get(name, "")
            parameters.append(Parameter(keywords[name], symbol, kind, meaning, default))
        taken = {*keywords.values(), *titles}
        free = (x for x in (f"g_{k}" for k in itertools.count(1)) if x not in taken)
        for name in activities:
            parameters.append(
                Parameter(keywords[name], sp.Symbol(next(free)), "law", "", events[name])
            )
        return keywords, tuple(parameters)

    def _measures(self, title: str, shares: list[Share], taken: set[str]) -> dict[str, Measure]:
        prices: dict[TimeIn | RateOf, sp.Expr] = {}
        for price, earner in shares:
            key = RateOf(earner) if isinstance(earner, str) else TimeIn(tuple(self._states[earner]))
            prices[key] = prices.get(key, 0) + price
        meaning = f"The long-run rate of the reward {title}"
        if list(prices.values()) == [1]:
            return {title: next(iter(prices))._replace(meaning=meaning)}
        measures: dict[str, Measure] = {}
        for number, (record, price) in enumerate(prices.items(), 1):
            what = "fraction of time" if isinstance(record, TimeIn) else f"rate of {record.event}"
            part = record._replace(meaning=f"The {what}, for which {title} pays {price}")
            measures[naming.claim(f"{title}_{number}", taken)] = part
        terms = (price * sp.Symbol(x) for x, price in zip(measures, prices.values(), strict=True))
        return measures | {title: Combination(sp.Add(*terms), meaning)}
