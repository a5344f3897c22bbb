"""The constants that were tuned, on random draws of towns and of slider positions.

They affect the speed only: any multipliers, weights and branches give a true bound. A *trip* is
the best objective per unit of demand, and a facility's *worth* is that objective over p.
"""

FAILURE_LAYERS = 8
DISASTER_LAYERS = 16  # more, with a disaster: many circles are about equally bad
EVENT_LAYERS = 8  # more, at most, with one for each event
SET_ROWS = 64

# A round is one pricing of all sites, then some steps on the working set.
STEPS = 11
MORE_STEPS = 1.5  # times √(sites / working sites), so that dear pricing is done less often
PROMISING_SITES = 14
APART = 1.0  # trips: a site this near to a promising one waits for a later round
PUT_BACK = 10.0  # how much its surcharge then grows at most, in a facility's worth
ROUNDS = 4
MOST_ROUNDS = 12
ROOT_ROUNDS = 40
ROOT_LEAST_ROUNDS = 12
PATIENCE = 6.0  # rounds worth waiting, at the present rate of progress
ROOT_PATIENCE = 2.0
CLASSIC_ROUNDS = 20
CLASSIC_PATIENCE = 12.0
SEPARATE_EVERY = 4  # rounds

# Step sizes. A client's scale is a trip plus OWN_SCALE of its multiplier.
OWN_SCALE = 0.41
LEAST_TRIP = 0.1  # of the shortest trip that costs anything, for costs of 0 and 1
MULTIPLIER_STEP = 0.55
ADDED_STEP = 0.11  # the same, for the demand that a strike adds
HEADROOM = 0.19  # of its scale: how far a multiplier may rise in one round
CROWD_DAMPING = 0.5
CROWD_SQUARED = 0.03
SHARE_STEP = 0.58
SHARE_DAMPING = 0.145
WEIGHT_STEP = 0.16
USUAL_LAYERS = 6.0  # with weight, for which that step and NEW_LAYER_WEIGHT are sized
ROW_STEP = 0.21
SETTLED_SITE = 0.12  # how much a site at 0 or 1 counts in the steps of weights and row multipliers
LATEST = 0.35  # the weight of the latest step in the mean of a round
ARRIVED = 0.002  # a mean this near to 0 or 1 is taken to be there

# Failure layers.
LEAST_SHARE = 0.003  # a site that is open less than this is ignored when strikes are costed
SAMPLE_GROUPS = 256  # on large data, strikes are costed on at least so many groups of clients
HEAVY_TOWNS = 12  # with θ < 0, these may be named even when closed
LEAST_GAIN = 0.0005  # of the objective, for a failure to become a layer
NEW_LAYER_WEIGHT = 0.16  # of ϱ, as is the next
BRANCH_LAYER_WEIGHT = 0.25
LEAST_RANDOM_SHARE = 0.35  # of p, that k must reach for strikes at random to be tried

# Circles.
CIRCLES_AT_ONCE = 6
APPEAL_RANGE = 0.05  # of the worth: a site that scores this much too high is a quarter as appealing
CIRCLE_MOVES = 40
CIRCLE_SHRINK = 0.91  # of the stride, after a move that gains nothing

# Branching on a target.
BALLS = 40
STRIKE_SHORTFALL = 0.9  # a candidate holds at least k − this many facilities
STRIKE_SLACK = 0.45  # and at most k + this many
SET_SLACK = 0.69  # the set that it grows into holds at most k + this many
SLACK_POWER = 2.3
MOST_SLACK = 1.3  # facilities. More slack than this adds no merit
AMPLE_EXCESS = 3.0  # times the excess that would close the node's gap: it has half its merit
NEEDED_EXCESS = 2.0  # times the same: what plans may not undo, for the first child to be discarded
LEAST_REPAIR = 0.2  # of the strike's excess
SPARE_REPAIR = 0.7  # more, of the excess that is not needed
LEAST_MERIT = 0.003  # of the node's gap

# Branching on a cluster. The powers are those of its merit.
CLUSTER_MERIT = 2.0  # of the node's gap: a site must promise more, to be branched on instead
LEAST_PART = 0.12  # of a facility, between what it holds and a whole number
LARGEST_CLUSTER = 5.0  # facilities
LEAST_EXPOSURE = 0.03  # of ϱ
GAP_POWER = 0.3
EXPOSURE_POWER = 0.8
SIZE_POWER = 0.75

# Branching on a large town's site.
SITE_MERIT = 0.3
ADDED_MERIT = 1.3  # more, times −θ

# Branching on regions.
MOST_TO_HALVE = 6  # facilities, against a disaster alone. With more, halves lose the race
UNCHOSEN = 0.08
LEAST_DOUBT = 0.35
DEMAND_POWER = 0.8
URGENCY = 3.0
