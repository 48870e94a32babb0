# Written by gaver. Do not edit: change the premises and generate it again.
"""every_key.

Parameters, all keywords. Numbers broadcast, and a function needs only those it depends on.
    units: a number; by default 2
    tolerance: a number; by default 0.001
    delay: a law; by default Erlang(shape=2, rate=0.25)
    modes_repair: law of the repair of modes; by default Exponential(rate=0.1)
    conditions_lifetime: law of the lifetime of conditions; by default
        Exponential(rate=0.001)
    conditions_repair: law of the repair of conditions; by default Exponential(rate=0.2)
    discount_rate: a number; by default 3.0

The default start is state all working. Each formula below is called with these keywords, as
`help` shows; its decorator checks them and passes them on.
"""

import gaver
from gaver import runtime as rt

_module = rt.Module(__name__)


@_module.time_in
def availability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time up."""
    return pi["all working"]


@_module.time_in
def unavailability(pi: rt.ByName) -> rt.Quantity:
    """The long-run fraction of time down."""
    return pi["down"]


@_module.combination("unavailability", "failure_frequency")
def mean_down_time(unavailability: rt.Quantity, failure_frequency: rt.Quantity) -> rt.Quantity:
    """The long-run mean length of an outage."""
    return unavailability / failure_frequency


@_module.rate_of
def lost(nu: rt.ByName) -> rt.Quantity:
    return nu["lost"]


@_module.rate_of
def lost_quantile(nu: rt.ByName) -> rt.Quantity:
    return nu["lost_quantile"]


@_module.rate_of
def discounted_lost(nu: rt.ByName) -> rt.Quantity:
    return nu["discounted_lost"]


@_module.combination("discount_rate", "lost", accumulates=True)
def lost_exceedance(discount_rate: rt.Quantity, lost: rt.Quantity) -> rt.Quantity:
    return discount_rate * lost


# These come from the formulas above where there are any, and else from the state table.
mttf = _module.solved("mttf")
time_to_failure_variance = _module.solved("time_to_failure_variance")
reliability = _module.solved("reliability")
unreliability = _module.solved("unreliability")
reliability_transform = _module.solved("reliability_transform")
mission_time = _module.solved("mission_time")
failure_frequency = _module.solved("failure_frequency")
point_availability = _module.solved("point_availability")
point_unavailability = _module.solved("point_unavailability")
interval_availability = _module.solved("interval_availability")
interval_unavailability = _module.solved("interval_unavailability")
interval_failure_frequency = _module.solved("interval_failure_frequency")
downtime_exceedance = _module.solved("downtime_exceedance")
downtime_quantile = _module.solved("downtime_quantile")
state_probabilities = _module.solved("state_probabilities")
cumulative_lost = _module.solved("cumulative_lost")
cumulative_lost_quantile = _module.solved("cumulative_lost_quantile")
cumulative_discounted_lost = _module.solved("cumulative_discounted_lost")
cumulative_lost_exceedance = _module.solved("cumulative_lost_exceedance")


_PREMISES = rt.ComponentSystem(
    name="every_key",
    title="every_key",
    initial="all working",
    equipment=rt.Equipment(
        up=("and", (">=", "stocks", 1), ("or", "modes", "conditions")),
        components=(
            rt.Component(
                name="stocks", count="units", active=1, failure_rate="tolerance",
                standby_failure_rate=rt.Fraction("0.0001"),
                start_failure_probability=rt.Fraction("0.01"),
                common_cause_rate=rt.Fraction("1e-05"), repair="delay", crew="maintenance"
            ),
            rt.Component(
                name="modes", hidden_failure_rate=rt.Fraction("0.0001"),
                hidden_common_cause_rate=rt.Fraction("1e-05"),
                tests=(
                    rt.Inspection(interval=720, coverage=rt.Fraction("0.9"), staggered=True),
                    rt.Inspection(interval=1440)
                ),
                repair="modes_repair"
            ),
            rt.Component(
                name="conditions", runs_when=("not", "modes"), lifetime="conditions_lifetime",
                repair="conditions_repair"
            )
        ),
        crews=(rt.Crew(name="maintenance", order="priority"),),
        measures={
            "lost": rt.Mean(term=("+", 2, ("*", -1, "stocks"))),
            "lost_quantile": rt.Mean(term=("==", "stocks", 2)),
            "discounted_lost": rt.Tally(component="stocks", event="failed")
        }
    ),
    events=("lost", "lost_quantile", "discounted_lost"),
    parameters=(
        rt.Parameter("units", "count", "before failure", default=2.0),
        rt.Parameter("tolerance", "non-negative", "before failure", default=0.001),
        rt.Parameter("delay", "law", "before failure", default=gaver.Erlang(shape=2, rate=0.25)),
        rt.Parameter(
            "modes_repair", "law", "before failure", default=gaver.Exponential(rate=0.1),
            meaning="law of the repair of modes"
        ),
        rt.Parameter(
            "conditions_lifetime", "law", "before failure", default=gaver.Exponential(rate=0.001),
            meaning="law of the lifetime of conditions"
        ),
        rt.Parameter(
            "conditions_repair", "law", "before failure", default=gaver.Exponential(rate=0.2),
            meaning="law of the repair of conditions"
        ),
        rt.Parameter("discount_rate", "real", "price", default=3.0),
    ),
)
SYSTEM = _module.complete(_PREMISES)
