"""The whole numbers by which the arrays name kinds of things."""

NONE = -1

# Laws.
CONSTANT, EXPONENTIAL, TABULATED = range(3)

# Clocks of a component model, in the order in which they end at one instant.
ORDER, DELAY, REPAIR, STOP, LIFE, SHOCK, AGE, CALENDAR, TEST, GRACE = range(10)

# In place of the clock of a job's duration.
NEVER, AT_ONCE = -1, -2

# What a unit does. It works in the first two, and is free for maintenance in the first three.
RUNNING, WAITING, HIDDEN, DELAYED, NO_SPARE, QUEUED, IN_WORK, LOST = range(8)
STATUSES = 8

# A crew's order.
ARRIVAL, PRIORITY, PREEMPTIVE = range(3)

# Nodes of the expressions.
LEAF, AT_LEAST, SUM, PRODUCT, LEAST, GREATEST, NOT, BELOW, AT_MOST, EQUAL, UNEQUAL = range(11)
POWER, EXP, LOG, SQRT, WATCH_DEMAND, WATCH_RATE = range(11, 17)

# The measures of every model. Measure m has row 2m; its excess over its baseline has row 2m + 1.
# DEPTH tells how far a state is from the start, and TRANSIENT whether it may be left for ever.
TIME, OUTAGES, DEPTH, TRANSIENT, DOWN, UP = range(6)
OWN_MEASURES = 6

# What a run logs.
NOTHING, FAILURES, DOWNTIME, STEPS = range(4)

# How a run ends.
FINISHED, UNFINISHED, BAD_RATE, BAD_CHANCE, BAD_MEASURE = range(5)

# The classes of states in every pilot run: before a path, after it, and all that found no room.
SOURCE, SINK, UNKNOWN = range(3)

# A table of a law has a guide to its knots, with equal cells of the logarithm of the hazard.
GUIDE_CELLS, GUIDE_FROM, GUIDE_STEP = 512, -10.0, 1 / 32

QUANTILES = 512
"""The equal cells of the survival in a law's table of quantiles."""

WORD = 32
"""The members of a set that one number holds."""
