"""A program in numbers that do not depend on its units, and the condition for trusting SCIP on it.

SCIP's tolerances are absolute. So each real variable is scaled to its range, and each constraint
and the objective to the most that its terms can contribute within the bounds. SCIP's word is taken
only if nothing in the result is too small for it to see: see `ScaledProgram.objection`.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Mask, tidied
from intes.exact.polynomial import Polynomial
from intes.exact.presolve import TermTable, with_infinity
from intes.exact.programs import Minimization, constraints_about
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import ROUNDING

RESOLUTION = 1e-7  # the least share of the largest term that every other must contribute
ACCURACY = 1e-10  # of SCIP's bound, as a share of the objective's size
FEASIBILITY = 1e-6  # SCIP's tolerance
_MOST_STEPS = 2.0**30  # of a sum in whole numbers: SCIP's numbers are equal if they share 9 digits

# With these sizes, a term at the resolution is 100 times that tolerance, and none is huge.
_REAL_RANGE, _CONSTRAINT_SIZE, _OBJECTIVE_SIZE = 2.0**4, 2.0**10, 2.0**20
_CLEARANCE = 4 * FEASIBILITY / _CONSTRAINT_SIZE  # as a share of a constraint's largest term
_WIDENING_ROUNDS = 3
_OPEN_RANGE = 1e9  # modellers write such bounds where they mean none


class ScaledProgram:
    """A program in variables u, where x = origin + steps·u. An integer has the step 1.

    `quadratic` and `linear` state scale·(objective − at_origin). `box` holds bounds that lose no
    optimum, and an open side of it is taken to be `guesses` away. `for_proof` moves some limits
    outward, so that SCIP loses no point, but may then offer points that are not feasible.
    """

    def __init__(
        self,
        problem: Minimization,
        box: tuple[Floats, Floats],
        origin: Floats,
        guesses: Floats,
        for_proof: bool = False,
    ) -> None:
        self.problem, self.origin = problem, origin
        local = constraints_about(problem.constraints, origin)
        low, high = _widened(problem, with_infinity(*box), origin, local)
        self._open = np.isinf(high - low)
        distances = np.abs([low - origin, high - origin])
        reach = np.where(np.isinf(distances), guesses, distances).max(axis=0)
        self.steps = np.where(problem.integer, 1, _power_of_two(reach) / _REAL_RANGE)
        self.low, self.high = (low - origin) / self.steps, (high - origin) / self.steps
        self._reach = reach / self.steps
        self._substitution = sparse.diags_array(self.steps * (reach > 0))
        self._scale_constraints(local, for_proof)
        self._scale_objective(problem.objective.about(origin))

    def _scale_constraints(self, local: ExplicitConstraints, for_proof: bool) -> None:
        change = self._substitution
        quadratics = {k: tidied(change @ q @ change) for k, q in local.quadratics.items()}
        sums = replace(local, matrix=tidied(local.matrix @ change), quadratics=quadratics)
        terms = TermTable.of(sums)
        largest = _largest(terms, _contributions(terms, self._reach))
        steps = self._resolved_steps(terms)
        whole = self._whole = steps > 0
        factors = 1 / np.where(whole, steps, _power_of_two(largest) / _CONSTRAINT_SIZE)
        # Our own tolerance matters only where it is wider than SCIP's, or a limit gets rounded.
        room = self.problem.tolerances(self.origin, self.steps * self._reach)
        room = np.where((factors * room > FEASIBILITY) | (largest == 0) | whole, room, 0)
        clearance = self._clearance(terms, largest) * ~whole * for_proof
        self.is_relaxed = bool(clearance.any())
        room += clearance + ROUNDING * _MOST_STEPS * steps
        low, high = factors * (sums.low - room), factors * (sums.high + room)
        least, most = terms.extremes(self.low, self.high)
        matrix = tidied(sparse.diags_array(factors) @ sums.matrix)
        matrix.data = np.where(whole[matrix.tocoo().row], np.rint(matrix.data), matrix.data)
        self.constraints = ExplicitConstraints(
            matrix,
            np.where(least < sums.low - room, np.where(whole, np.ceil(low), low), -np.inf),
            np.where(most > sums.high + room, np.where(whole, np.floor(high), high), np.inf),
            {k: factors[k] * matrix for k, matrix in quadratics.items()},
        )

    def _reals_in(self, terms: TermTable) -> Floats:
        """How many terms of each sum have a real."""
        real = np.append(~self.problem.integer, False)
        return terms.total(1.0 * (real[terms.firsts] | real[terms.seconds]))

    def _clearance(self, terms: TermTable, largest: Floats) -> Floats:
        """How far out to move the limits of a sum with integers whose step SCIP does not resolve.

        SCIP rounds such integers wrongly, and so loses points that lie right on a limit. The move
        can add to the gap, so a single large term, such as a big M, does not count for it.
        """
        has_integer = self._reals_in(terms) < terms.total(np.ones(len(terms.owners)))
        others = terms.total(_contributions(terms, self._reach)) - largest
        return np.asarray(has_integer * _CLEARANCE * np.minimum(others, largest))

    def _resolved_steps(self, terms: TermTable) -> Floats:
        """The step of each sum on integers alone, if SCIP resolves it, and 0 for all other sums."""
        on_integers, reach = self._reals_in(terms) == 0, np.append(self._reach, 1)
        steps, order = np.zeros(terms.count), terms.owners.argsort(kind="stable")
        starts = terms.owners[order].searchsorted(np.arange(terms.count + 1))
        for k in np.flatnonzero(on_integers & (np.diff(starts) > 0)):
            steps[k] = _common_divisor(terms.weights[order[starts[k] : starts[k + 1]]])
        partners = np.maximum(reach[terms.firsts], reach[terms.seconds])
        slopes = abs(terms.weights) * np.where(terms.seconds < len(self._reach), partners, 1)
        sizes = terms.total(_contributions(terms, self._reach))
        return np.where(_resolves(steps, _largest(terms, slopes), sizes), steps, 0)

    def _scale_objective(self, local: Polynomial) -> None:
        top, bottom = local.largest.as_integer_ratio()
        unit = Fraction(2) ** (top.bit_length() - bottom.bit_length())
        quadratic, linear = local.rounded(1 / unit)
        quadratic = tidied(self._substitution @ quadratic @ self._substitution)
        linear = self._substitution @ linear
        size = abs(linear) @ self._reach + self._reach @ abs(quadratic) @ self._reach
        factor = _OBJECTIVE_SIZE / float(_power_of_two(size))
        step = local.step(self.problem.integer) * Fraction(factor) / unit
        slopes = abs(linear) + abs(quadratic) @ self._reach
        self._whole_costs = _resolves(float(step) / factor, slopes.max(), size)
        if step > ACCURACY * _OBJECTIVE_SIZE:  # SCIP is fastest on costs that are whole and small
            factor *= 2.0 ** math.ceil(-math.log2(step))
        self.quadratic, self.linear = factor * quadratic, factor * linear
        self.scale, self.at_origin = Fraction(factor) / unit, local.constant
        # SCIP may overlook a coefficient that is below its tolerance.
        unseen = abs(self.quadratic)
        unseen.data[unseen.data > FEASIBILITY] = 0
        overlooked = self._reach @ unseen @ self._reach
        overlooked += (abs(self.linear) * self._reach)[abs(self.linear) <= FEASIBILITY].sum()
        self.uncertainty = Fraction(ACCURACY * factor * size + overlooked) / self.scale

    def point(self, u: Floats) -> Floats:
        problem = self.problem
        x = self.origin + self.steps * np.where(problem.integer, np.rint(u), u)
        return np.asarray(x.clip(problem.low, problem.high))

    @property
    def widths(self) -> Floats:
        """About how far each variable can move."""
        return self.steps * _REAL_RANGE

    @property
    def least_cost(self) -> Fraction:
        """The smallest amount that any variable contributes to the objective."""
        costs = self._costs()[0]
        return Fraction(costs[costs > 0].min() if costs.any() else 0) / self.scale

    def objection(self, with_objective: bool) -> str:
        """Why SCIP's word cannot be taken, or nothing if it can.

        Each term of a constraint, and each variable of the objective, must contribute at least
        `RESOLUTION` of the most that any other there can: a real over its range, and an integer
        by one step. A variable without finite bounds contributes without end, and so fails.
        A sum on integers passes too if SCIP resolves its step: see `_resolves`.
        """
        sums, terms = self.constraints, TermTable.of(self.constraints)
        binding = (np.isfinite(sums.low) | np.isfinite(sums.high))[terms.owners]
        least, most = self._costs()
        used = np.append(with_objective & (most > 0), False)
        used[terms.firsts[binding]] = used[terms.seconds[binding]] = True
        if (endless := np.flatnonzero(used[:-1] & self._open)).size:
            return f"variable {endless[0] + 1} has no finite range for SCIP; give it bounds"
        largest = _largest(terms, _contributions(terms, self._reach))[terms.owners]
        shares = _contributions(terms, self._least_moves) / largest
        shares[~binding | self._whole[terms.owners]] = 1
        if shares.min(initial=1) < RESOLUTION:
            worst = shares.argmin()
            where = f"constraint {terms.owners[worst] + 1}"
            return _too_small(terms.firsts[worst], where, shares[worst])
        shares = np.where(most > 0, least / (most.max() or 1), 1)
        if with_objective and not self._whole_costs and shares.min() < RESOLUTION:
            return _too_small(shares.argmin(), "the objective", shares.min())
        return ""

    @property
    def _least_moves(self) -> Floats:
        return np.where(self.problem.integer, 1, self._reach)

    def _costs(self) -> tuple[Floats, Floats]:
        """What each variable contributes to the objective by its least move, and by its largest."""
        slopes = abs(self.linear) + abs(self.quadratic) @ self._reach
        return slopes * self._least_moves, slopes * self._reach


def _resolves(step: Floats | float, slope: Floats | float, size: Floats | float) -> Mask:
    """Whether SCIP tells apart all values of a sum on integers, which are multiples of `step`.

    SCIP's integers are whole only within its tolerance, and `slope` is the most that the sum
    changes when one of them changes by 1. `size` is the most that all terms together contribute.
    """
    return np.asarray(step > np.maximum(FEASIBILITY * slope, size / _MOST_STEPS))


def _common_divisor(weights: Floats) -> float:
    """The largest number of which all are multiples, up to rounding; 0 if it is too fine to use."""
    sizes, parts, most = np.unique(abs(weights)), 1, round(1 / FEASIBILITY)
    for ratio in (sizes[:-1] / sizes[-1]).tolist():
        if (parts := math.lcm(parts, Fraction(ratio).limit_denominator(most).denominator)) > most:
            return 0
    step = float(sizes[-1] / parts)
    return step if (abs(np.rint(sizes / step) * step - sizes) <= ROUNDING * sizes).all() else 0


def _too_small(variable: int | np.integer, where: str, share: float) -> str:
    return (
        f"in {where}, variable {variable + 1} contributes only {share:.2g} of the largest term, "
        f"and SCIP needs {RESOLUTION:g}"
    )


def _contributions(terms: TermTable, moves: Floats) -> Floats:
    """The size of each term if the variables move this far."""
    moves = np.append(moves, 1)
    return np.asarray(abs(terms.weights) * moves[terms.firsts] * moves[terms.seconds])


def _largest(terms: TermTable, values: Floats) -> Floats:
    largest = np.zeros(terms.count)
    np.maximum.at(largest, terms.owners, values)
    return largest


def _power_of_two(sizes: Floats) -> Floats:
    """The next one above each size, and 1 for 0. Scaling by it causes no rounding."""
    return np.asarray(np.ldexp(1.0, np.frexp(sizes)[1].clip(-900, 900)))


def _widened(
    problem: Minimization, box: Floats, origin: Floats, local: ExplicitConstraints
) -> Floats:
    """The box with more room for the reals, within their own bounds.

    Constraints can pin a real down to its rounding error. It would then seem to contribute nothing.
    """
    own, terms = with_infinity(problem.low, problem.high), TermTable.of(local)
    real = ~problem.integer & (box[0] < box[1])
    reach = np.abs(box - origin).max(axis=0)
    reach = np.where(real, np.maximum(reach, 1e-3 * np.abs(origin)), reach)
    room, is_linear = np.abs(own - origin).max(axis=0), terms.seconds == len(origin)
    for _ in range(_WIDENING_ROUNDS):
        largest = _largest(terms, _contributions(terms, np.nan_to_num(reach, posinf=0)))
        visible = 100 * RESOLUTION * largest[terms.owners] / abs(terms.weights)
        wanted = reach.copy()
        np.maximum.at(wanted, terms.firsts[is_linear], visible[is_linear])
        reach = np.where(real, np.minimum(wanted, room), reach)
    wider = np.array([origin - reach, origin + reach]).clip(*own)
    return np.where(real & np.isfinite(reach), wider, box)


def guessed_widths(problem: Minimization) -> Floats:
    """A likely range for each real: where its terms match the limits and the integers' terms."""
    sums, ranges = problem.constraints, np.diff(with_infinity(problem.low, problem.high), axis=0)[0]
    quadratic, linear = problem.objective.rounded(1 / problem.objective.largest)
    limits = np.append(np.nan_to_num(np.abs([sums.low, sums.high]), posinf=0).max(axis=0), 0)
    matrix = sparse.csr_array(sparse.vstack([sums.matrix, sparse.csr_array(linear[None])]))
    terms = TermTable.of(
        ExplicitConstraints(matrix, limits, limits, {**sums.quadratics, len(sums): quadratic})
    )
    widths = np.where(problem.integer, 1.0, 0)  # 0 until there is a guess
    squares = terms.firsts == terms.seconds
    for fallback in 0, 0, np.where(ranges < _OPEN_RANGE, ranges, 0), 0, 1:
        known = np.maximum(_largest(terms, _contributions(terms, widths)), limits)[terms.owners]
        found = np.zeros(len(widths) + 1)
        for own, other in (terms.firsts, terms.seconds), (terms.seconds, terms.firsts):
            partners = np.where(squares, 1, np.append(widths, 1)[other])
            guess = known / abs(terms.weights) / np.where(partners > 0, partners, np.inf)
            np.maximum.at(found, own, np.where(squares, np.sqrt(guess), guess))
        found = np.where(found[:-1] > 0, np.minimum(found[:-1], ranges), fallback)
        widths = np.where(widths > 0, widths, found)
    return widths
