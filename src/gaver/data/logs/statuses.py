"""Which rows of a log have ended, from the words of its status column."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gaver.core.arrays import Array
from gaver.data.logs.columns import folded
from gaver.data.logs.options import Options
from gaver.errors import ArgumentError, suggestion

BLANKS = {"", "-", "--", "–", "—", "?", "n/a", "na", "nan", "nat", "null", "none", "\\n"}
YES = {"1", "yes", "y", "true", "x", "ja", "j", "wahr", "oui", "vrai", "si", "sí", "✓"}
NO = {"0", "no", "n", "false", "nein", "falsch", "non", "faux"}
_ENDED = {
    "ended", "failed", "failure", "fail", "closed", "done", "complete", "completed", "finished",
    "resolved", "restored", "repaired", "fixed", "close", "comp", "dead", "died", "event", "exact",
    "observed", "uncensored", "broken", "ausgefallen", "ausfall", "abgeschlossen", "erledigt",
}  # fmt: skip
UNFINISHED = {
    "open", "running", "censored", "right censored", "right", "suspended", "suspension", "susp",
    "in progress", "inprg", "wip", "ongoing", "pending", "on hold", "waiting", "active", "alive",
    "in service", "operating", "working", "survived", "survivor", "survive", "censor", "unfailed",
    "unfinished", "incomplete", "unresolved", "still running", "still open", "offen", "in arbeit",
    "sus", "new", "assigned",
}  # fmt: skip
# A letter means nothing alone: F is "failed" beside S, and "false" beside T.
_ENDED_AND_UNFINISHED = ("fs", "fc", "fr", "co", "da", "ec", "uc")
_SOUND = {"ok", "good", "pass", "passed"}  # unfinished beside "failed", but not beside "open"
_SAYS_CENSORED = re.compile(
    r"(?<!un)(?<!not )(?<!non )(?:cens|susp|zensiert|running|\bopen|surviv|alive|in service"
    r"|unfinished|ongoing|in progress)"
)
_SAYS_ENDED = re.compile(r"(?<!un)(?<!not )(?:fail|ended|event|closed|dead|died|observed)")
_STRAYS = 0.1  # the share of other values among yeses and noes that counts as slips


class Status(NamedTuple):
    """`ended` is 1, 0, or NaN if unknown. `reading` tells how, and `warnings` what seems amiss."""

    ended: Array
    reading: str
    warnings: list[str]


def statuses(cells: Sequence[str], options: Options) -> Status:
    """Read the cells. Yes and no answer the option's question, while words speak for themselves."""
    name, counts = options.ended or options.censored, Counter(cells)
    words = {cell: _word(cell) for cell in counts}
    used = {word for word in words.values() if word not in BLANKS and word[:1] != "#"}
    yes, no = (YES | {"t"}, NO | {"f"}) if "t" in used else (YES, NO)
    warnings = []
    if options.ended_values:
        meanings = _as_listed(options, used, [*counts])
    else:
        meanings = dict.fromkeys(_ENDED, True) | dict.fromkeys(UNFINISHED, False)
        meanings |= {f"{no} {word}": not x for word, x in meanings.items() for no in ("no", "not")}
        if any(word.startswith("fail") for word in used):
            meanings |= dict.fromkeys(_SOUND, False)
        meanings |= dict.fromkeys(yes, not options.censored) | dict.fromkeys(no, not options.ended)
        for pair in _ENDED_AND_UNFINISHED:
            if used - meanings.keys() == {*pair}:
                meanings |= {pair[0]: True, pair[1]: False}
        unknown = [cell for cell, word in words.items() if word in used - meanings.keys()]
        few = sum(counts[cell] for cell in unknown) <= _STRAYS * len(cells)
        if unknown and not (few and used & yes and used & no):
            raise ArgumentError(
                f"It is not known whether {_listed(unknown)} in {name!r} means that the time "
                f"ended. List all the values that do, as in --ended {name!r} --ended-values 'A,B'."
            )
        # Where only one kind of row is marked, the blank ones are the other kind.
        if len(kinds := {meanings[word] for word in used & meanings.keys()}) < 2 and not used & no:
            meanings[""] = not kinds.pop() if kinds else not options.ended
        opposite = _SAYS_CENSORED if options.ended else _SAYS_ENDED
        if used & (yes | no) and opposite.search(folded(name)):
            given, other = ("ended", "censored") if options.ended else ("censored", "ended")
            warnings.append(
                f"The column {name!r} is given to --{given}, so 1 or yes is read as {given}. Its "
                f"name suggests the opposite: if so, give it to --{other}."
            )
    known = {cell: meanings.get(word, np.nan) for cell, word in words.items()}
    kinds_read = [
        f"{_listed(values)} is read as {kind}"
        for kind, meaning in (("ended", True), ("unfinished", False))
        if (values := [cell for cell in known if known[cell] is meaning])
    ]
    reading = f"In {name!r}, {', and '.join(kinds_read)}."
    return Status(np.array([known[cell] for cell in cells], float), reading, warnings)


def _as_listed(options: Options, used: set[str], cells: list[str]) -> dict[str, bool]:
    listed = {_word(value) for value in options.ended_values.split(",")}
    if listed.isdisjoint(map(_word, cells)):
        raise ArgumentError(
            f"No row has {options.ended_values!r} in {options.ended!r}. "
            + suggestion(options.ended_values, cells)
        )
    return dict.fromkeys({"", *used}, False) | dict.fromkeys(listed, True)


def _word(cell: str) -> str:
    return re.sub(r"(?<=\d)[.,]0+$", "", re.sub(r"(?<=\w)-(?=\w)", " ", folded(cell)))


def _listed(cells: list[str], most: int = 8) -> str:
    shown = [repr(cell[:40]) if cell else "a blank" for cell in sorted(cells)[:most]]
    return " or ".join(shown) + " and others" * (len(cells) > most)
