"""The order of the phases of `lattice`, and its rule for restarts.

An *attempt* is one CMA-ES, from its start until it is given up. It runs in rounds. In each, the
CMA-ES learns, and then the other phases finish what it leaves undone.
"""

import numpy as np

from intes.arrays import Floats, Points
from intes.feasibility import ranked_last
from intes.strategies.lattice.attempt import Attempt
from intes.strategies.lattice.method import Method, restarted
from intes.strategies.lattice.phases.common import Best, Ground, Phase, Ration
from intes.strategies.lattice.phases.funnel import RIM, Elite, Funnel
from intes.strategies.lattice.phases.gaussian import Generations, Quench, Scout, Search
from intes.strategies.lattice.phases.local import LINE_POINTS, Descent, Edges, Lines
from intes.strategies.lattice.phases.plateau import Plateau
from intes.strategies.lattice.phases.polish import Polish
from intes.strategies.lattice.phases.survey import Sample, Surveys, sample_size

# Rounds in a row without a gain that end the leading attempt, and any other that is not quick.
# With reals a round costs more, and a new attempt pays better.
PATIENCE, MIXED_PATIENCE = (2, 1), (1, 0)
LINES_SHARE_PER_DIMENSION, LINES_GROWTH = 1 / 6, 8.0
# A fit's time per point grows with the dimension, and so do the evaluations between two surveys.
SURVEY_SHARE_PER_DIMENSION, SURVEY_GROWTH = 0.2, 1.3
MOST_SURVEYED = 160
# A large population averages over a rugged basin, but among smooth ones many quick tries win.
QUICK_SHARE = 20  # their evaluations for each of the other attempts, if the last basin was smooth
MIXED_QUICK_SHARE = 1  # with reals, they also get this many after a rugged one
SMALLEST_SCALE = 0.2  # of a quick attempt's first steps
SAME_BASIN = 5  # deviations of a scout's steps
LEADS = 2  # neighbours of the record that get a polish of their own


class Portfolio:
    """Attempts, one after the other, each in rounds of all phases."""

    _largest: int  # population so far

    def _next_phase(self) -> Phase:
        """The first phase of the round that is still to come, and due."""
        stages = (
            self._scout,  # a quick attempt first shows which basin it falls into
            self._warm_up,  # the CMA-ES learns, with steps wider than the lattice's grain
            self._cross_plateau,  # if all values tie
            self._survey,  # fit a quadratic to ranks, and try its minima
            self._quench,  # unless that fit was exact, a copy of the CMA-ES settles
            self._polish,  # bring the reals to full precision
            self._descend,  # step to better neighbours
            self._follow_funnel,  # look beyond the best points
            self._scan_lines,  # look along each axis
            self._descend,  # again, if those two have gained
            self._polish,  # again, and the best neighbours too
        )
        while True:
            if self._attempt.stage == len(stages):
                self._end_round()
            self._attempt.stage += 1
            if (phase := stages[self._attempt.stage - 1]()) is not None:
                return phase

    def _end_phase(self, ended: Phase) -> None:
        """Keep what a phase has found out, and give up an attempt that has no prospects."""
        attempt = self._attempt
        if self.search.broken or (isinstance(ended, Scout) and self._is_outrun()):
            self._restart()
        elif isinstance(ended, Plateau):
            self._leave_plateau()
        elif isinstance(ended, Surveys):
            self._smooth, attempt.solved_basis = ended.smooth, ended.solved_basis
        elif isinstance(ended, Descent):
            attempt.descended = attempt.best.value
            attempt.leads = list(ended.neighbours[:LEADS]) if self._leading else []
        elif isinstance(ended, Polish):
            attempt.stage -= 1  # until no point is left to polish

    def _end_round(self) -> None:
        """An attempt goes on while it gains, and a little longer if it holds the record."""
        attempt = self._attempt
        attempt.rounds.note(attempt.best.value)
        leaders, others = MIXED_PATIENCE if self._ground.reals else PATIENCE
        patience = leaders if self._leading else 0 if attempt.quick else others
        if attempt.rounds.idle >= patience or attempt.solved_basis is not None:
            self._restart()
        else:
            attempt.warm.resume()
            attempt.stage = 0

    def _restart(self) -> None:
        """After a smooth basin mostly a quick attempt, and else one with twice the population."""
        ground = self._ground
        self._largest = max(self._largest, self.search.parameters.population)
        share = QUICK_SHARE if self._smooth else MIXED_QUICK_SHARE if ground.reals else 0
        if self._quickly < share * (self._evaluations - self._quickly):
            deviations = ground.deviations * SMALLEST_SCALE ** ground.rng.random()
            self._begin(ground.start(), ground.wide_enough(deviations), quick=True)
        else:
            self._largest = restarted(self._largest, ground.n)
            self._begin(ground.start(), ground.deviations, self._largest)

    def __init__(self, ground: Ground, method: Method) -> None:
        self._ground, self._method = ground, method
        self._evaluations = self._quickly = 0  # in all, and in quick attempts
        self._record, self._elite = Best(ground.low), Elite(ground.n)
        self._plateau = Plateau(ground)
        self._lines = Ration(max(1, LINES_SHARE_PER_DIMENSION * ground.n), LINES_GROWTH)
        self._surveys = Ration(max(1, SURVEY_SHARE_PER_DIMENSION * ground.n), SURVEY_GROWTH)
        self._smooth, self._largest = False, method.population
        self._begin(start := ground.start(), ground.deviations)
        self.phase: Phase = Edges(ground, Best(start)) if ground.boxed.any() else self._next_phase()

    @property
    def search(self) -> Search:
        return self._attempt.warm.search

    def propose(self) -> Points:
        self._points = self.phase.propose()
        return self._points

    def update(self, values: Floats, constraints: Floats | None = None) -> None:
        if constraints is not None:
            if isinstance(self.phase, Generations):
                self.phase.search.steer(values, constraints)
            values = ranked_last(values, constraints)
        over = self.phase.update(values)
        self._evaluations += len(values)
        self._quickly += len(values) * self._attempt.quick
        if not self._ground.reals:
            self._elite.note(self._points, values)
        # A corner says little about the inside, so no attempt goes on from there.
        if not isinstance(self.phase, Edges) and self._attempt.best.note(self._points, values):
            self._record.note(self._points, values)
            self._attempt.polished = isinstance(self.phase, Polish)
        if over:
            self._end_phase(self.phase)
            self.phase = self._next_phase()

    def _begin(
        self, start: Points, deviations: Floats, population: int | None = None, quick: bool = False
    ) -> None:
        method = self._method
        warm = method.begin(self._ground, start, deviations, population or method.population)
        self._attempt = Attempt(warm, Best(start), quick)

    @property
    def _leading(self) -> bool:
        return self._attempt.best.value <= self._record.value

    def _is_outrun(self) -> bool:
        """Whether the attempt is in another basin than the record, and behind it."""
        if self._leading or self.search.stranded:
            return False
        distances = np.abs(self._attempt.best.point - self._record.point)
        return bool((distances > SAME_BASIN * self.search.model.deviations).any())

    def _leave_plateau(self) -> None:
        if self._attempt.from_plateau and not self._plateau.gained:
            self._restart()
            return
        deviations = self._plateau.deviations / (4 if self._plateau.gained else 1)
        self._begin(self._attempt.best.point, self._ground.wide_enough(deviations))
        self._attempt.from_plateau = True

    # The stages of a round. Each gives its phase, or None if that is not due.

    def _scout(self) -> Phase | None:
        due = self._attempt.quick and self._smooth and not self.search.generation
        return Scout(self._attempt.warm) if due else None

    def _warm_up(self) -> Phase:
        return self._attempt.warm

    def _cross_plateau(self) -> Phase | None:
        return self._plateau.around(self._attempt.best) if self.search.stranded else None

    def _survey(self) -> Phase | None:
        ground, best = self._ground, self._attempt.best
        cost = sample_size(ground.n)
        if self.search.pressed or ground.n > MOST_SURVEYED:
            return None
        if not self._surveys.grant(self._evaluations, cost):
            return None
        points = self.search.sample_widely(cost)
        sample = Sample.along_axes(ground, best.point, np.arange(ground.n), points)
        return Surveys(ground, best, sample)

    def _quench(self) -> Phase | None:
        due = self._attempt.solved_basis is None and self._ground.reals < self._ground.n
        return Quench(self.search, self._method.lull) if due else None

    def _polish(self) -> Phase | None:
        ground, attempt = self._ground, self._attempt
        if not ground.reals or (point := attempt.next_to_polish(ground.reals)) is None:
            return None
        search = self._method.of_reals(ground, self.search.model, point)
        return Polish(search, point, self._record)

    def _descend(self) -> Phase | None:
        attempt = self._attempt
        if attempt.best.value == attempt.descended or self._ground.reals == self._ground.n:
            return None
        basis = self.search.model.moves if attempt.solved_basis is None else attempt.solved_basis
        return Descent(self._ground, attempt.best, basis)

    def _follow_funnel(self) -> Phase | None:
        ranked = self._elite.ranked()
        return Funnel(self._ground, ranked) if len(ranked) > RIM and not self._smooth else None

    def _scan_lines(self) -> Phase | None:
        reals = self._ground.reals
        cost = reals * LINE_POINTS + np.minimum(2 * self._ground.widths[reals:], LINE_POINTS).sum()
        granted = cost > 0 and self._lines.grant(self._evaluations, cost)
        return Lines(self._ground, self._attempt.best) if granted else None
