"""The order of all phases: revision 2 of `lattice`."""

import copy
import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.strategies.lattice.phases.common import Best, Ground, Phase, Ration
from intes.strategies.lattice.phases.funnel import RIM, Elite, Funnel
from intes.strategies.lattice.phases.gaussian import Scout, doubled
from intes.strategies.lattice.phases.local import LINE_POINTS, Descent, Edges, Lines
from intes.strategies.lattice.phases.plateau import Plateau
from intes.strategies.lattice.phases.survey import Sample, Survey, sample_size
from intes.strategies.lattice.schedule import RESTARTED_POPULATION, Alternation, Method, Step

REPEATS = 2  # rounds in a row without a gain that end the leading search; any other gets one
LINES_SHARE_PER_DIMENSION, LINES_GROWTH = 1 / 6, 8.0
# A fit's time per point grows with the dimension, and so do the evaluations between two surveys.
SURVEY_SHARE_PER_DIMENSION, SURVEY_GROWTH = 0.2, 1.3
SURVEY_WIDTH = 1.3  # of its sample, over the warm phase's
MOST_SURVEYED = 160
# A large population averages over a rugged basin, but among smooth ones many quick tries win.
SMALL_SHARE = 20  # their evaluations for each of a large restart, if the last basin was smooth
SMALLEST_SCALE = 0.2  # of a small restart's first steps
SAME_BASIN = 5  # deviations of a scout's steps


class Portfolio(Alternation):
    """Rounds of the CMA-ES, each followed by the phases that finish what it leaves undone."""

    def __init__(self, ground: Ground, method: Method) -> None:
        self._evaluations, self._record = 0, Best(ground.low)
        self._elite, self._plateau = Elite(ground.n), Plateau(ground)
        self._lines = Ration(max(1, LINES_SHARE_PER_DIMENSION * ground.n), LINES_GROWTH)
        self._surveys = Ration(max(1, SURVEY_SHARE_PER_DIMENSION * ground.n), SURVEY_GROWTH)
        self._small, self._smooth, self._largest = False, False, method.population
        self._spent = {True: 0, False: 0}  # by small restarts, and by the other searches
        super().__init__(ground, method)

    def propose(self) -> Ints:
        self._points = self.phase.propose()
        return self._points

    def update(self, values: Floats) -> None:
        over = self.phase.update(values)
        self._evaluations += len(values)
        self._spent[self._small] += len(values)
        self._elite.note(self._points, values)
        if not isinstance(self.phase, Edges) and self._best.note(self._points, values):
            self._record.note(self._points, values)
        if over:
            self._advance()

    def _opening(self) -> list[Step]:
        return [self._try_edges, *self._round()]

    def _round(self) -> list[Step]:
        return [
            *(self._scout, self._race, self._warm_up, self._cross_plateau, self._leave_plateau),
            *(self._survey, self._cool_down, self._descend),
            *(self._follow_funnel, self._scan_lines, self._descend, self._judge),
        ]

    def _begin(self, start: Ints, deviations: Floats, population: int) -> None:
        super()._begin(start, deviations, population)
        self._best = Best(start)  # of this search
        self._descended = math.inf  # the value that the last descent ended at
        self._solved_basis: Ints | None = None  # if a survey has solved this basin
        self._from_plateau = False

    @property
    def _leading(self) -> bool:
        return self._best.value <= self._record.value

    def _try_edges(self) -> Phase | None:
        # A corner says little about the inside, so no search goes on from there.
        return Edges(self._ground, Best(self._best.point)) if self._ground.boxed.any() else None

    def _scout(self) -> Phase | None:
        self._scouting = self._small and not self.search.generation
        return Scout(self.search, self._warm) if self._scouting else None

    def _race(self) -> None:
        """Give up a scout that is in another basin than the record, and behind it."""
        if self._scouting and not self._leading and not self.search.stranded:
            distances = np.abs(self._best.point - self._record.point)
            if (distances > SAME_BASIN * self.search.model.deviations).any():
                self._restart()

    def _cross_plateau(self) -> Phase | None:
        if not self.search.stranded:
            return None
        self._plateau.around(self._best)
        return self._plateau

    def _leave_plateau(self) -> None:
        if not self.search.stranded:
            return
        if self._from_plateau and not self._plateau.gained:
            self._restart()
            return
        deviations = self._plateau.deviations / (4 if self._plateau.gained else 1)
        self._begin(self._best.point, np.maximum(deviations, 0.5), self._method.population)
        self._small, self._from_plateau = False, True

    def _survey(self) -> Phase | None:
        n = self._ground.n
        if n > MOST_SURVEYED or not self._surveys.grant(self._evaluations, sample_size(n)):
            return None
        model = copy.copy(self.search.model)
        model.sigma *= SURVEY_WIDTH
        _, coordinates = self._method.sampler.draw(model, sample_size(n))
        points = model.points(coordinates)
        sample = Sample.along_axes(self._ground, self._best.point, np.arange(n), points)
        self._steps.appendleft(self._read_survey)
        return Survey(self._ground, self._best, sample)

    def _read_survey(self) -> None:
        assert isinstance(self.phase, Survey)
        self._smooth = self.phase.exact
        if self._smooth:
            self._steps.appendleft(self._refine_survey)

    def _refine_survey(self) -> Phase | None:
        assert isinstance(self.phase, Survey)
        if len(self.phase.basis) == self._ground.n:
            self._solved_basis = self.phase.basis
            if self.phase.widenings > 1:  # one long valley, whose parts would pass for basins
                self._smooth = False
        if (survey := self.phase.sequel()) is not None:
            self._steps.appendleft(self._refine_survey)
        return survey

    def _cool_down(self) -> Phase | None:
        return super()._cool_down() if self._solved_basis is None else None

    def _descend(self) -> Phase | None:
        if self._best.value == self._descended:
            return None
        self._steps.appendleft(self._note_descent)
        basis = self.search.model.basis if self._solved_basis is None else self._solved_basis
        return Descent(self._ground, self._best, basis)

    def _note_descent(self) -> None:
        self._descended = self._best.value

    def _follow_funnel(self) -> Phase | None:
        ranked = self._elite.ranked()
        return Funnel(self._ground, ranked) if len(ranked) > RIM and not self._smooth else None

    def _scan_lines(self) -> Phase | None:
        cost = np.minimum(2 * self._ground.widths, LINE_POINTS).sum()
        granted = cost > 0 and self._lines.grant(self._evaluations, cost)
        return Lines(self._ground, self._best) if granted else None

    def _judge(self) -> None:
        self._repeats = 0 if self._best.value < self._best_before else self._repeats + 1
        self._best_before = self._best.value
        over = self._repeats >= REPEATS if self._leading else self._small or self._repeats > 0
        if over or self._solved_basis is not None:
            self._restart()
        else:
            self._warm.resume()

    def _restart(self) -> None:
        ground = self._ground
        self._largest = max(self._largest, self.search.parameters.population)
        self._small = self._smooth and self._spent[True] < SMALL_SHARE * self._spent[False]
        if self._small:
            deviations = ground.deviations * SMALLEST_SCALE ** ground.rng.random()
            self._begin(ground.start(), np.maximum(deviations, 0.5), self._method.population)
        else:
            self._largest = doubled(self._largest, RESTARTED_POPULATION * ground.n)
            self._begin(ground.start(), ground.deviations, self._largest)
