"""Stocks of spare parts, with one order for each request."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import NamedTuple

from gaver.components.binding import known
from gaver.components.clocks import NO_TIME, Event, Rank, activity
from gaver.components.encoding import State
from gaver.components.keys import keys
from gaver.components.mechanisms.base import AnyState, Context, Mechanism, Variable
from gaver.components.vanishing import VanishingState, replaced


class _Orders(NamedTuple):
    """The orders that have not arrived, and the groups and jobs that wait for a part, in turn."""

    outstanding: int = 0
    backorders: tuple[tuple[int, int], ...] = ()


class Stocks(Mechanism):
    """`deliver` hands a part to a group's job that has waited for it."""

    KEYS = keys(
        Module="stocks",
        Stock="level lead_time",
        Component="spare",
        Mode="spare",
        Maintenance="spare",
    )

    deliver: Callable[[VanishingState, int, int], None]

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._stocks = context.module.stocks
        self._numbers = {stock.name: number for number, stock in enumerate(self._stocks)}
        self._slot = context.new_slot((_Orders(),) * len(self._stocks))
        self._lead_times = [
            None if each.lead_time is None else self.clocks.time(each.lead_time)
            for each in self._stocks
        ]

    def variables(self) -> Mapping[str, Variable]:
        return {name: partial(self._on_shelf, stock) for name, stock in self._numbers.items()}

    def has_part(self, instant: VanishingState, name: str) -> bool:
        """Whether a request would be met at once."""
        stock = self._numbers[name]
        return self._lead_times[stock] == NO_TIME or self._on_shelf(stock, instant) > 0

    def request(self, instant: VanishingState, name: str, group: int, job: int) -> bool:
        """Ask for a part, and order another. Says whether there is one now."""
        stock, is_met = self._numbers[name], self.has_part(instant, name)
        instant.note("ordered", stock)
        if self._lead_times[stock] != NO_TIME:
            outstanding, backorders = instant.slots[self._slot][stock]
            backorders = backorders if is_met else (*backorders, (group, job))
            self._set(instant, stock, _Orders(outstanding + 1, backorders))
        return is_met

    def owes(self, instant: VanishingState, name: str, group: int, job: int) -> bool:
        """Whether a group's job still waits for a part."""
        return (group, job) in instant.slots[self._slot][self._numbers[name]].backorders

    def events(self, state: State) -> Iterator[Event]:
        for stock, (outstanding, _) in enumerate(state.slots[self._slot]):
            if outstanding and (time := self._lead_times[stock]):
                name = activity("lead time", self._stocks[stock].name)
                yield self.clocks.ending(name, time, outstanding, Rank.ARRIVAL, self._arrive, stock)

    def phrases(self, state: State) -> Iterator[str]:
        for stock, (outstanding, _) in zip(self._stocks, state.slots[self._slot], strict=True):
            if outstanding:
                yield f"{stock.name}: {outstanding} on order"

    def _arrive(self, instant: VanishingState, stock: int) -> None:
        outstanding, backorders = instant.slots[self._slot][stock]
        self._set(instant, stock, _Orders(outstanding - 1, backorders[1:]))
        if backorders:
            self.deliver(instant, *backorders[0])

    def _on_shelf(self, stock: int, state: AnyState) -> int:
        outstanding: int = state.slots[self._slot][stock].outstanding
        return max(int(known(self._stocks[stock].level)) - outstanding, 0)

    def _set(self, instant: VanishingState, stock: int, orders: _Orders) -> None:
        instant.slots[self._slot] = replaced(instant.slots[self._slot], stock, orders)
