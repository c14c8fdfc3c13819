"""The tuned constants of `lattice`, each with the reason for it.

They were chosen by experiment, on the problems that docs/results/lattice.md lists as seen in
tuning. Changing one changes the runs, and so needs a new revision, as old_revisions.py describes.
The few constants of the compiled loops stand with those, in `intes.kernels.walks`. The search on
binary variables has its own, in binary.py.

n is the number of free variables, and λ the population size. A *spread* is the standard deviation
of one coordinate in the reduced basis, in lattice steps, given those that are rounded before it.
"""

# Dividing the evaluations between two searches (schedules.py)

# The search with the better value gets this many evaluations for each one of the other. The
# other goes on all the same, since it may only be slower to start.
LEADERS_RATIO = 5
# The local search first gets this many evaluations for each direction that it moves in, which is
# about one for each variable. They are enough to solve an easy problem.
LOCAL_SEARCH_FIRST = 50
# If no point of a generation can be repaired, the local search gets this much credit. Otherwise
# the run could spend its time on repairs, and evaluate nothing.
CREDIT_AFTER_FAILED_REPAIRS = 20
# Up to this n, a repaired CMA-ES is told how far its points lay outside the linear constraints.
# With more variables, the Lagrangian would take ten times as long as the search itself.
MOST_GUIDED_VARIABLES = 100
# The CMA-ES alone is stuck if it converges this many times in a row to the best value it had,
ALONE_REPEATS = 2
# or when it converges this many times n² evaluations after its last gain. Learning a covariance
# takes about n² evaluations, so by then a new shape would have shown.
ALONE_IDLE_EVALUATIONS = 30

# Restarts (portfolio.py)

# The rounds in a row without a gain that end a restart: if it holds the run's best point, and if
# it is another large one. With reals a round costs more, so a new start pays sooner. 0 ends it
# after its first round even if that gained, as for any small restart that is behind.
IDLE_ROUNDS = (2, 1)
IDLE_ROUNDS_WITH_REALS = (1, 0)
# The evaluations of small restarts for each one of the others. Among quadratic basins, only the
# number of tries counts. With reals, small restarts also pay after a rugged basin.
SMALL_RESTARTS_IF_QUADRATIC = 20
SMALL_RESTARTS_WITH_REALS = 1
# A small restart's first steps lie between this share of the usual ones and all of them. Short
# steps stay in the nearest basin, while long ones always lead to the widest.
SMALL_RESTART_STEPS = 0.2
# Large restarts double λ up to this many times n, so that a restart stays affordable.
LARGEST_RESTART_POPULATION = 32
# A small restart counts as in the best point's basin within this many of its deviations, since
# its own samples could still get there.
SAME_BASIN = 5

# The CMA-ES (cma.py, cma_phases.py and distribution.py)

# The floor: the lower bound on every integer's spread while the CMA-ES learns. Below it, rounding
# hides most steps, and the covariance and the mean stop learning.
FLOOR_SPREAD = 0.4
# log σ rises toward the floor by at most this much in a generation, so that it does not jump.
# Within this much above the floor, σ counts as on it.
FLOOR_LIFT = 0.2
# Below this spread the rounding matters, so the basis is reduced and the rounded mean evaluated.
ROUNDING_SPREAD = 0.7
# At this spread a search has chosen its basin, and a small restart can be judged.
BASIN_SPREAD = 1.5
# Below this spread the integers no longer change, and only the reals are left to search.
SETTLED_SPREAD = 0.15
# Without integers there is no lattice step, so this share of the first steps stands in for one.
REAL_LATTICE_STEP = 0.01
# However small the spreads get, an offspring changes this many integers on average, so that a
# search can still leave a point.
LEAST_CHANGES = 0.2
# From this n on, all normal vectors get one length. Otherwise the ranks near an optimum mostly
# tell which step happened to be short. In fewer dimensions a sphere misses too many points.
EQUAL_LENGTHS_FROM = 6
# Steps of equal length rank with less noise, so the full covariance can learn faster than usual.
FULL_MATRIX_SPEEDUP = 2.0
# The limit of the rank-μ learning rate, which a large population would push toward 1.
FASTEST_RATE = 0.4
# Factoring takes n³ operations, so it waits until this share of the covariance is relearned,
STALE_SHARE = 0.15
# but at most this many generations, since the checks of the bounds and of overflow wait too.
LONGEST_FACTORING_DELAY = 50
# The basis is reduced at every second factoring, in this many passes. It changes slowly, so
# each reduction can go on from the last.
REDUCE_EVERY = 2
REDUCTION_PASSES = 4
# A new basis must lower the variance of the log spreads by this much, or it only fits noise.
LEAST_REDUCTION_GAIN = 0.003
# No deviation exceeds this share of a variable's range. Longer steps are mirrored at the bounds
# until they are uniform, and teach nothing.
WIDEST_SHARE = 1 / 3
# The mean is averaged over about the last third of the time on the floor, which removes most of
# the noise that the floor causes.
AVERAGING = 3
# The averaged mean changes slowly, so it is rounded and evaluated once in this many generations.
EVALUATE_MEAN_EVERY = 4
# A search that takes long is on a hard problem. So λ doubles after each of this many
# generations, up to this many times n.
GROW_EVERY = 300
LARGEST_GROWN_POPULATION = 1.25
# Learning ends after this many times n generations on the floor without a lower median. Each
# later round waits longer by this factor, since the earlier ones evidently ended too soon.
FIRST_FLOOR_PATIENCE = 0.5
FLOOR_PATIENCE_GROWTH = 1.5
# It waits this many more beside a constraint, where the ranking shifts as the multipliers do.
CONSTRAINT_PATIENCE = 7
# Noise or a plateau can keep σ above the floor for ever. So learning also ends after this many
# generations without a lower median, plus this many times its patience.
OFF_FLOOR_PATIENCE = (200, 10)
# Without the floor, a search ends after (1 + n/λ) times this many generations without a gain.
PATIENCE = 20.0
# For integers that is at most this many times n: in few dimensions a descent ends more cheaply.
PATIENCE_PER_VARIABLE = 0.8
# It also waits for this share of its age, so that a long, slow search survives a pause.
PATIENCE_PER_AGE = 0.25

# Polishing the reals (cma_phases.py)

# Its first steps, over those of the CMA-ES. Wider ones would often leave the point's basin.
POLISH_FIRST_STEP = 0.1
# When its steps have shrunk to this share, a polish that is still behind is given up.
POLISH_GIVE_UP = 0.2
# At this share, floating point leaves nothing to gain.
POLISH_FINEST = 1e-15
# This many of the best point's neighbours are polished too. Their values after a descent are too
# rough to tell which integers are best.
POLISHED_NEIGHBOURS = 2

# Plateaus (cma.py and local_search.py)

# Equal values give no direction, so log σ changes by this much in such a generation. After this
# many of them at the widest steps, the plateau search takes over.
PLATEAU_STEP_CHANGE = 0.3
PLATEAU_GENERATIONS = 3
# Its generation g has this many points, at g^power times the first steps. Widening by a constant
# factor would pass every scale in a moment, and soon reach numbers whose squares overflow in f.
PLATEAU_POINTS = 8
PLATEAU_POWER = 0.5
# This share of its generations takes a random power in this range, for basins very near or far.
PLATEAU_OTHER_SHARE = 1 / 3
PLATEAU_OTHER_POWERS = (-1.0, 1.5)
# The CMA-ES then begins with steps this many times shorter, to stay in the basin that was found.
PLATEAU_NARROWING = 4

# Bounds (variables.py and schedules.py)

# Beside the search near x0, the one that covers the bounds gets this share of the evaluations, or
# the second while it has the better value. So loose bounds take little from a good x0.
WIDE_SHARE, WIDE_SHARE_AHEAD = 0.25, 0.75
# The bound search tries a variable's bounds if they are at most this many start widths apart.
# Bounds that are much wider than the start box usually stand for "none".
NEAR_BOUNDS = 100
# A real's boundary transformation is curved within this share of its width from a bound. That is
# enough to smooth an optimum on the bound, and leaves the rest of the range undistorted.
BOUNDARY_MARGIN = 0.05

# Local searches (local_search.py)

# A descent tries this many sums of two moves per variable before it ends. All n² are too costly.
DESCENT_PAIRS = 12
# After a gain it also tries these multiples of the step, so that it follows a long slope quickly.
DESCENT_STRETCHES = (1, 3, 7)
# The coordinate search tries at most this many values on an axis: all of a typical integer's.
COORDINATE_POINTS = 128
# It waits until the others have spent this many times n times its cost. It solves a separable
# problem at once and helps little otherwise, so each further wait is longer by a large factor.
COORDINATE_WAIT = 1 / 6
COORDINATE_WAIT_GROWTH = 8.0
# The jump search grows with n², so it waits until the others have spent this many times its cost.
JUMP_WAIT = 2
# It lengthens a jump by this factor for as long as that gains.
JUMP_STRETCH = 2
# Extrapolation keeps the 1500 best points. Its line runs from the mean of ranks 500 to 1500,
# through the mean of the best 20. Taking means removes the scatter of single points.
ARCHIVE_SIZE = 1500
EXTRAPOLATE_FROM, EXTRAPOLATE_THROUGH = 500, 20
# It draws this many points on the line, up to this share of that distance beyond the best ones.
EXTRAPOLATION_POINTS = 400
EXTRAPOLATION_REACH = 0.8
# Noise of this deviation makes them round to the lattice points on all sides of the line.
EXTRAPOLATION_NOISE = 0.25

# The surrogate (surrogate.py and rank_fit.py)

# Ranks tell less than values, so a sample has more points than the quadratic has coefficients.
POINTS_PER_COEFFICIENT, EXTRA_POINTS = 1.6, 150
# Its steps are this much longer than the CMA-ES's, so that fewer points are equal.
SAMPLE_WIDENING = 1.3
# It waits until the others have spent this many times n times its cost, since a fit's time per
# point grows with n. Each further wait is longer by this factor. Beyond this n it is too slow.
SURROGATE_WAIT = 0.2
SURROGATE_WAIT_GROWTH = 1.3
MOST_SURROGATE_VARIABLES = 160
# On a quadratic the misfit, or stress, falls by a steady factor. So a fit is given up when this
# many iterations leave more than this share of it, and at the latest after this many in all.
FIT_PATIENCE, FIT_STALLED_SHARE, FIT_ITERATIONS = 8, 0.7, 100
# Below this stress the fit is *exact*: f is taken for an increasing function of the quadratic.
EXACT_STRESS = 1e-5
# Above this stress the quadratic says little about f, and gets only this share of the effort.
ROUGH_STRESS, ROUGH_EFFORT = 1e-2, 0.1
# The effort of minimising the quadratic grows with the sample, which keeps the time per
# evaluation level: nodes of an enumeration, and sweeps of an annealing, for each point.
NODES_PER_POINT, SWEEPS_PER_POINT = 300, 3
# The fit has errors, so this many of its best points are evaluated.
CANDIDATES = 8
# With reals, those may be this share above the best. A runner-up costs far less to try than
# polishing the wrong point does.
NEAR_TIE = 0.1
# The enumeration drops a branch that has used up more than the usual share of the best cost at
# its depth, plus this much. Such branches seldom hold the minimum, and take most of the time.
PRUNING_MARGIN = 0.35
# The annealing cools between these shares of the mean cost of a step: from where most steps are
# taken to where almost none is.
FIT_TEMPERATURES = (0.5, 0.02)
# Each eigenvalue is raised to this share of the largest, so that the quadratic has a minimum.
LEAST_EIGENVALUE = 1e-6
# An eigenvalue below this share of the largest is mostly the fit's error.
UNRESOLVED_EIGENVALUE = 0.02
# The next sample then reaches up to this many times farther along such directions, up to this
# many times in a row.
FLAT_WIDENING, MOST_WIDENINGS = 30, 4
# It has this spread along the longest basis vector, and at most this share of a variable's range
# as its deviation. It is given up if this many draws leave too few points within the bounds.
WIDE_SAMPLE_SPREAD, WIDE_SAMPLE_SHARE, WIDE_SAMPLE_DRAWS = 0.6, 0.15, 40
# Basis vectors below this share of the longest one hardly change the ranks. They get a sample of
# their own, with this spread.
SHORT_VECTOR, SHORT_SAMPLE_SPREAD = 0.3, 0.8

# The augmented Lagrangian (lagrangian.py). Distances are in deviations of a constraint's value.

# One generation is too small to fit slopes to, so earlier points fade over this many times n.
LAGRANGIAN_MEMORY = 4
# A constraint that is met still counts within this distance, since the next steps can reach it.
NEAR_CONSTRAINT = 3.0
# One that is missed by this distance is out of reach, and a polish is given up.
REMOTE_CONSTRAINT = 30.0
# The multipliers rest on a linear model of f and g, which is trusted for this distance.
TRUSTED_DISTANCE = 2.0
# The quadratic penalty outweighs, by this factor, what varies in f along the constraints.
PENALTY_FACTOR = 10.0
# A constraint seems to have a huge M if its slack passes this many times its largest violation.
# Its slack then counts only up to the second multiple, so that it does not hide the violations.
LOPSIDED_SLACK, MOST_SLACK = 4.0, 2.0
# When the deviation of f is this share of its size, nothing is left to gain.
CONVERGED_SHARE = 1e-9

# The local search in batches (walks.py), and the surrogates for binary variables (surrogate.py)

# A batch tries this many times √n moves. Their ranks show which is least bad, and so few moves
# seldom interact when they are taken together.
MOVES_PER_BATCH = 1.2
# A variable whose moves rank behind this share of their batch is tried ever more seldom.
PROMISING_SHARE = 0.4
# The first annealing has this many evaluations per variable. The right length is unknown, so each
# further one is longer by this factor.
FIRST_ANNEALING, ANNEALING_GROWTH = 20, 1.2
# A fit's time grows with the fourth power of its variables, so only the first covers many.
FIRST_FITTED, LATER_FITTED = 100, 40
# A surrogate waits until the annealing has spent this many times its cost, and then ever longer.
BINARY_SURROGATE_WAIT, BINARY_SURROGATE_WAIT_GROWTH = 0.7, 1.3

# Threshold accepting within linear constraints (walks.py)

# The first walk keeps each threshold for this many moves per direction. The right length is
# unknown, so each further walk keeps it longer by this factor.
FIRST_STAGE, STAGE_GROWTH = 4, 1.2
# A stage is measured in moves, and one that changes the value counts for this many times n. So a
# high threshold, under which most moves are accepted, is lowered soon.
ACCEPTED_MOVE_WEIGHT = 0.5
# Where steps can be longer than 1, this share of the moves follows the difference of two of the
# last this many points. Such moves follow valleys that no single direction does.
DIFFERENCE_SHARE, DIFFERENCE_HISTORY = 0.4, 1024
