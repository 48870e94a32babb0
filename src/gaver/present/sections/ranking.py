"""Which equipment causes the loss: its share of it, by cause, and what a perfect one would save."""

from collections import defaultdict
from typing import Any, NamedTuple

from gaver.design.alternative import Figure
from gaver.design.importance import importance
from gaver.design.shares import Shares, label
from gaver.present.sections.subject import Subject
from gaver.present.tables import Table
from gaver.present.words import supported
from gaver.simulation import Cause

_MOST_GAINS, _MOST_RARE_GAINS = 6, 1  # Each takes a run of its own.
_LEAST_CAUSE = 0.005  # A smaller share is not listed.
_KINDS = {"work": "repair", "never repaired": "repair", "delay": "delay before repair"}


class Ranking(NamedTuple):
    """`bars` has each component's share by kind of cause. With `adds_up`, they come to one."""

    sentence: str
    bars: dict[str, dict[str, float]]
    adds_up: bool
    table: Table
    causes: Table | None = None


def by_shares(subject: Subject) -> Ranking | None:
    """From the histories that gave the summary."""
    shares, per = Shares(subject.outlook, subject.loss), subject.sign * subject.horizon.per
    if not (shares.amounts and (whole := shares.whole.value - shares.usual)):
        return None
    described = _descriptions(subject)
    most = _MOST_RARE_GAINS if shares.is_rare and shares.whole.simulated else _MOST_GAINS
    gains = shares.gains([name for name in shares.amounts if name in described][:most])
    bars, rows, causes = {}, [], []
    for name, amount in shares.amounts.items():
        bars[name] = kinds = defaultdict[str, float](float)
        for cause, part in shares.parts[name].items():
            kinds[_kind(cause)] += part / whole
            if abs(part / whole) >= _LEAST_CAUSE:
                causes.append((name, label(cause), round(100 * part / whole, 1)))
        gain = gains[name].scaled(per) if name in gains else ""
        share, main = amount.scaled(100 / whole), max(kinds, key=kinds.__getitem__)
        rows.append((name, described.get(name, ""), amount.scaled(per), share, main, gain))
    name, description, _, share, main, _ = rows[0]
    percent = supported(share, 3 if share.value > 99 else 2)
    sentence = (
        f"{_named(name, description)} accounts for {percent}% of the "
        f'{_loss(subject)}, and its largest cause is "{main}".'
    )
    total = f"{subject.title(subject.loss)} {subject.per}"
    heads = [
        "Component",
        "Description",
        total,
        "Share, %",
        "Largest cause",
        "Saved if it never failed",
    ]
    causes.sort(key=lambda row: -row[2])
    by_cause = Table("causes", ["Component", "Failure mode and cause", "Share, about %*"], causes)
    shown = {name: dict(kinds) for name, kinds in bars.items()}
    return Ranking(sentence, shown, True, Table("ranking", heads, rows), by_cause)


def by_fussell_vesely(subject: Subject, values: dict[str, Any]) -> Ranking | None:
    """As a fault tree is ranked: by the share of the unavailability that goes with each event."""
    design, described = subject.outlook.design, _descriptions(subject)
    found = [
        x for x in importance(design.module, subject.horizon.t, **values) if x.fussell_vesely > 0
    ]
    if not found:
        return None
    found.sort(key=lambda row: -row.fussell_vesely)
    rows = [
        (
            x.component,
            described[x.component],
            Figure(100 * x.fussell_vesely),
            x.birnbaum,
            x.achievement_worth,
        )
        for x in found
    ]
    first = found[0]
    sentence = (
        f"If {_named(first.component, described[first.component])} never failed, the downtime "
        f"would fall by {supported(rows[0][2], 2)}%."
    )
    heads = ["Component", "Description", "Fussell-Vesely, %", "Birnbaum", "Achievement worth"]
    bars = {x.component: {"": x.fussell_vesely} for x in found}
    return Ranking(sentence, bars, False, Table("ranking", heads, rows))


def _descriptions(subject: Subject) -> dict[str, str]:
    plant = subject.outlook.design.plant
    assert plant
    return {each.name: each.description for each in plant.equipment.components}


def _named(name: str, description: str) -> str:
    return f"{name} ({description})" if description else name


def _loss(subject: Subject) -> str:
    return "downtime" if subject.title(subject.loss).endswith(" down") else "loss"


def _kind(cause: Cause | None) -> str:
    if cause is None:
        return "other"
    return (
        _KINDS.get(cause.phase, cause.phase)
        if cause.reason == "failure"
        else "planned stop or test"
    )
