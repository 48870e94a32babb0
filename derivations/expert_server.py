"""Malik and Gitanjali's parallel system with an expert server, as their text describes it."""

import sympy as sp

from gaver.core.records import Move, RateOf, TimeIn
from gaver.engine.results import Results
from gaver.symbolic.description import Combination, Description, Parameter

from ._expert_server_argument import argue
from ._expert_server_printed import a, alpha, f, g, g1, h, lam

ONE = sp.S.One

# The premises. The paper's diagram is missing from our copy; its equation (1) determines the table.
MOVES = (
    Move("S0", "S1", 2 * lam, event="server_visit"),
    Move("S1", "S0", ONE, after="repair"),
    Move("S1", "S2", alpha),
    Move("S1", "S5", lam),
    Move("S2", "S3", a, after="inspection", event="replacement"),
    Move("S2", "S4", 1 - a, after="inspection", event="expert_visit"),
    Move("S2", "S9", lam),
    Move("S3", "S0", ONE, after="replacement"),
    Move("S3", "S10", lam),
    Move("S4", "S0", ONE, after="expert_repair"),
    Move("S4", "S11", lam),
    Move("S5", "S1", ONE, after="repair"),
    Move("S5", "S6", alpha),
    Move("S6", "S7", a, after="inspection", event="replacement"),
    Move("S6", "S8", 1 - a, after="inspection", event="expert_visit"),
    Move("S7", "S1", ONE, after="replacement"),
    Move("S8", "S1", ONE, after="expert_repair"),
    Move("S9", "S7", a, after="inspection", event="replacement"),
    Move("S9", "S8", 1 - a, after="inspection", event="expert_visit"),
    Move("S10", "S1", ONE, after="replacement"),
    Move("S11", "S1", ONE, after="expert_repair"),
)

STATES = {
    "S0": "both units work",
    "S1": "one unit works; the other is under ordinary repair",
    "S2": "one unit works; the other is under inspection",
    "S3": "one unit works; the other is being replaced",
    "S4": "one unit works; the other is with the expert",
    "S5": "the second unit failed during an ordinary repair",
    "S6": "both units have failed, and an inspection has begun",
    "S7": "both units have failed, and a replacement has begun",
    "S8": "both units have failed, and the expert has begun",
    "S9": "the second unit failed during an inspection",
    "S10": "the second unit failed during a replacement",
    "S11": "the second unit failed during the expert's repair",
}

MEASURES: dict[str, TimeIn | RateOf] = {
    "busy_repair": TimeIn(("S1", "S5"), "The fraction of time spent on ordinary repair."),
    "busy_replacement": TimeIn(("S3", "S7", "S10"), "The fraction of time spent on replacement."),
    "busy_inspection": TimeIn(("S2", "S6", "S9"), "The fraction of time spent on inspection."),
    "busy_expert": TimeIn(("S4", "S8", "S11"), "The fraction of time that the expert is busy."),
    "server_visit_rate": RateOf("server_visit", "Calls to the ordinary server, per unit time."),
    "expert_visit_rate": RateOf("expert_visit", "Calls to the expert, per unit time."),
    "replacement_rate": RateOf("replacement", "Replacements begun, per unit time."),
}

# K₁ to K₈: each price, the measure that it is paid on, and its meaning.
PRICES = (
    ("revenue", "availability", "the revenue per unit of up time"),
    ("repair_cost", "busy_repair", "the cost per unit time of ordinary repair"),
    ("replacement_time_cost", "busy_replacement", "the cost per unit time of replacement"),
    ("expert_cost", "busy_expert", "the cost per unit time of the expert's repair"),
    ("inspection_cost", "busy_inspection", "the cost per unit time of inspection"),
    ("visit_cost", "server_visit_rate", "the cost of a visit by the ordinary server"),
    ("expert_visit_cost", "expert_visit_rate", "the cost of a visit by the expert"),
    ("replacement_cost", "replacement_rate", "the cost of a new unit"),
)

SYSTEM = (
    "Two identical units work in parallel, and each fails at a constant rate. An ordinary server "
    "repairs a failed unit, but gives up at a constant rate and inspects it. The unit is then "
    "replaced, or repaired by an expert. The four times have any laws, and one unit is attended "
    "at a time. The system starts in S0, and is down in S5 to S11."
)


def describe() -> Description:
    """Two active units, an ordinary server and an expert."""
    prices = [
        Parameter(name, sp.Symbol(name, real=True), "real", meaning, latex=f"K_{number}")
        for number, (name, _, meaning) in enumerate(PRICES, 1)
    ]
    revenue, *costs = (
        price.symbol * sp.Symbol(measure)
        for price, (_, measure, _) in zip(prices, PRICES, strict=True)
    )
    profit = Combination(revenue - sum(costs), "The revenue less all costs, per unit time.")
    return Description(
        name="expert_server",
        title="A parallel system with an expert server",
        summary=f"{SYSTEM}\n\nWork continues when the second unit fails, as the paper's text says.",
        source=(
            'Malik and Gitanjali, "Reliability measures of a parallel system with repair by an '
            'expert server subject to maximum repair and inspection times of ordinary server", '
            "IJMA 5(1) (2014)"
        ),
        parameters=(
            Parameter("failure_rate", lam, "non-negative", "the failure rate of each unit"),
            Parameter(
                "timeout_rate", alpha, "non-negative", "the rate at which a repair is given up"
            ),
            Parameter(
                "replace_probability", a, "probability", "the chance that inspection finds no cure"
            ),
            Parameter("repair", g, "law", "the law of the ordinary repair time"),
            Parameter("inspection", h, "law", "the law of the inspection time"),
            Parameter("replacement", f, "law", "the law of the replacement time"),
            Parameter("expert_repair", g1, "law", "the law of the expert's repair time"),
            *prices,
        ),
        states=tuple(STATES),
        state_meanings=STATES,
        initial="S0",
        down=tuple(STATES)[5:],
        moves=MOVES,
        measures={**MEASURES, "profit": profit},
    )


def derive() -> Results:
    """The kernel and all measures, and then the paper's own forms of them."""
    return argue(describe())
