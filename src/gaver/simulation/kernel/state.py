"""All that the event loop reads and writes, as the fields of one C structure.

A pair `x_from`, `x` is a list of lists: that of i is x[x_from[i]:x_from[i + 1]].
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]


class _Clocks:
    """Laws, and the clocks that follow them. A table of a law has log(time) by log(hazard)."""

    law_kind: Ints
    law_scale: Floats
    knot_from: Ints
    knot_time: Floats
    knot_hazard: Floats
    knot_guide: Ints
    quantile: Floats  # by law and cell; negative where a line to the next is too rough

    clocks: int
    leaves: int  # of the tree of due times: a power of two
    clock_law: Ints  # NONE for one that keeps to the calendar
    clock_stream: Ints
    clock_channel: Ints  # under which retrials bring its end about; 0 if they cannot
    clock_stage_key: Ints  # 0 if its progress is no part of the key
    clock_control: Ints  # the control variate to which its draws add; 0 for none
    controls: int
    streams: int
    stream_key: Ints
    shortest: float  # the shortest typical time between events
    has_calendar: int


class _Table:
    """A state's ways out come in groups: one for its rates, and one for each law that runs."""

    is_table: int
    state_down: Ints
    group_from: Ints  # by state, in the order that settles a tie
    group_activity: Ints  # 0 for the rates
    group_size: Ints  # how many clocks run
    state_rate: Floats
    move_from: Ints  # by group
    move_chance: Floats
    move_target: Ints
    move_label: Ints
    activities: int
    slot_from: Ints  # each activity's clocks
    restart_from: Ints  # by label
    restart: Ints
    reward_from: Ints  # by state
    reward_row: Ints
    reward_rate: Floats


class _Terms:
    """Expressions, as a graph in which operands come first."""

    nodes: int
    node_kind: Ints
    node_number: Floats  # a leaf's first value, a threshold, or the component that is watched
    operand_from: Ints
    operand: Ints
    user_from: Ints
    user: Ints


class _Components:
    """A job is one reason for one unit not to work: a failure mode, planned work or a test."""

    components: int
    unit_from: Ints  # by component
    active: Ints
    may_wait: Ints  # whether a unit that works is ever not wanted
    working_node: Ints
    demand_node: Ints
    start_risk_node: Ints
    initial_risk_node: Ints
    test_from: Ints  # among a unit's jobs, and so is the next
    test_to: Ints
    shock_from: Ints
    shock: Ints

    units: int
    unit_component: Ints
    unit_jobs: Ints  # its first job, which is its own failure mode
    unit_stream: Ints
    unit_is_perfect: Ints
    unit_is_lost: Ints
    unit_worst_job: Ints
    wear_from: Ints  # the clocks that run while it runs or waits
    wear: Ints

    clock_kind: Ints
    clock_owner: Ints  # a unit, component, stock or grace
    clock_job: Ints  # counted from the unit's first
    clock_statuses: Ints  # bits, for those in which it runs
    clock_rate_node: Ints
    clock_share: Floats  # of that rate
    clock_first: Floats
    clock_interval: Floats

    job_clock: Ints  # for its duration, or NEVER or AT_ONCE
    job_delay: Ints
    job_calendar: Ints
    job_stock: Ints
    job_crew: Ints
    job_is_hidden: Ints
    job_coverage: Floats  # of a test; or the least that finds a hidden failure
    job_condition_node: Ints
    job_count_node: Ints
    job_age_kept: Floats
    job_cause: Ints
    job_key: Ints
    job_begun: Ints  # a counter, and so is the next
    job_done: Ints
    renewed_from: Ints  # the clocks whose ages a job changes
    renewed: Ints
    opportunities: int
    opportunity: Ints  # the calendar clocks of jobs that wait for a condition

    crews: int
    crew_size: Ints
    crew_order: Ints
    crew_node: Ints
    stock_node: Ints
    stock_counter: Ints
    stock_key: Ints
    order_from: Ints  # each stock's clocks
    graces: int
    grace_when_node: Ints
    grace_node: Ints
    grace_clock: Ints
    grace_key: Ints
    up_node: int
    depth_node: int


class _Measures:
    """Those that accrue with time, those that count passages, and those that count events."""

    rows: int
    means: int
    mean_measure: Ints
    mean_node: Ints
    passages: int
    passage_measure: Ints
    passage_node: Ints
    tally_from: Ints  # by counter, or by label of a table
    tally_row: Ints
    tally_amount: Floats


class _Run:
    """What is asked for, and what is found. Path i belongs to group i modulo `all_groups`."""

    seed: int
    first_group: int
    groups: int
    all_groups: int
    first_round: int
    rounds: int  # paths in each group
    start: int  # a table's state; for components, 1 if every unit begins failed
    marks: int
    mark_time: Floats  # the last ends a path
    mark_is_wanted: Ints  # whether a pilot run is to reward the values there
    jitter: float  # each path's marks are later by a random share of this
    stops: int  # whether the first outage ends a path
    steady: int  # whether retrials begin at the first mark, and outlive the last
    discount: float  # the totals are present values, at this rate
    attributes: int
    logs: int
    most_work: int  # for one path with its retrials
    all_work: int  # for the batch
    limits: int
    limit: Floats  # of the downtime, whose passing a pilot run is to reward

    totals: Floats  # by group, mark and row: since the mark before
    points: Floats  # likewise: at the mark
    control: Floats  # by group and control variate, from the first mark
    baseline: Floats  # by measure, while every unit works
    blame: Floats  # by cause and measure
    before: Floats  # by mean, while its value is shared out
    log: Floats  # four numbers for each entry
    log_room: int
    logged: int
    work: int  # about a nanosecond each
    work_limit: int
    steps: int  # the events of the paths, without their retrials
    resting: int  # the paths in which, at their end, nothing more could happen
    outcome: int
    culprit: int  # the node whose value is at fault
    group: int


class _Splitting:
    """States that share a key form a class, which has an importance. See splitting.py."""

    splits: int
    staged: int
    outage_key: int
    mark_key: Ints  # by mark, for the time before it
    channels: int
    buckets: int  # a power of two
    bucket_key: Ints
    bucket_class: Ints  # 0 if it is empty
    classes: int
    class_room: int
    class_core: Ints  # its key, but for the marks that have passed
    class_importance: Floats  # 0 if it is left as it was
    class_is_forced: Ints
    factor: Floats  # by class and channel
    exposure: Floats  # likewise: the expected number of events
    steered: int
    row_slot: Ints  # among the steered, or NONE: for each total, then for each value at a mark
    accrued: Floats  # by class and slot

    trial: Ints  # the fields of _Trial, as words
    words: int
    fresh: Ints  # a copy of them from before time 0
    stack: Ints
    height: int
    most_height: int
    retrial_draws: int


class _Trial:
    """The state of a path. A retrial begins as a copy of it."""

    origin: float  # times count from here, so that a short repair keeps its digits late in a path
    now: float
    instant: float  # what is due by then is due now
    mark: int
    shift: float
    bin: int
    salt: int
    alive: int
    down: int
    has_been_read: int
    downtime: float
    outages: int

    options: int  # the outcomes of a choice that is to be made now, if any
    chooser: int  # its group of moves, or its unit
    risk: float

    age: Floats  # at the time `since`
    since: Floats
    end: Floats  # the age at which the clock ends
    speed: Floats
    stage: Ints
    is_interim: Ints  # whether `end` is only that of a stage
    due: Floats  # a tree of minima, with the clocks for leaves
    drawn: Ints  # by stream

    state: int

    value: Floats
    trues: Ints
    stale: Ints  # a set of nodes
    unserved: Ints  # a set of components
    touched: Ints  # a set of units
    status: Ints
    job: Ints
    running: Ints
    stopped: Ints  # the units that do not work, in the order in which they stopped
    stopped_count: int
    tickets: int
    queue_ticket: Ints
    work_ticket: Ints
    part_ticket: Ints  # 0 if the unit needs no part
    due_ticket: Ints  # by opportunity's job; 0 if it is not due
    due_count: int
    queued: Ints
    expired: Ints
    was_true: Ints
    unborn: int  # the units whose initial failure is still to be drawn
    is_starting: int

    key: int
    own_class: int
    channel: int
    importance: float
    weight: float
    threshold: float
    phase: int
    cursor: int
    brood: int
    brood_from: float
    brood_to: float


class Sim(_Clocks, _Table, _Terms, _Components, _Measures, _Run, _Splitting, _Trial):
    """The structure."""


TRIAL_FIELDS = dict(_Trial.__annotations__)
FIELDS = {name: kind for part in Sim.__bases__ for name, kind in part.__annotations__.items()}
"""In the structure's order, which has the trial last."""
