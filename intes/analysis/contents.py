"""Every chart and heatmap of a report, computed once for the figures, the page and LaTeX."""

from dataclasses import dataclass
from functools import cached_property

from intes.analysis.effects import Effect, effects
from intes.analysis.figures import charts
from intes.analysis.figures.charts import Chart
from intes.analysis.figures.line_styles import LineStyles, line_styles_for
from intes.analysis.results import Results
from intes.analysis.statistics.matches import matches_of
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Comparison, distinct, is_collection
from intes.analysis.statistics.samples import Sample, grouped
from intes.analysis.tables import shaded
from intes.analysis.tables.finals import Finals

Problem = tuple[int, str]  # its dimension and name


@dataclass(frozen=True)
class ReportContents:
    results: Results

    @cached_property
    def styles(self) -> LineStyles:
        """Chosen for all strategies of the folder, so that leaving some out changes no other."""
        return line_styles_for(self.results.campaign.strategies)

    @cached_property
    def by_dimension(self) -> dict[int, list[Sample]]:
        samples = self.results.samples
        overall = {ALL_DIMENSIONS: samples} if is_collection(samples) else {}
        return overall | dict(sorted(grouped(samples, lambda s: s.problem.dimension).items()))

    @cached_property
    def by_problem(self) -> dict[Problem, list[Sample]]:
        groups = grouped(self.results.samples, lambda s: (s.problem.dimension, s.problem.name))
        return dict(sorted(groups.items(), key=lambda group: group[1][0].problem.order))

    @cached_property
    def on_problem(self) -> dict[Problem, Comparison]:
        """The ranking on each problem alone."""
        matches = self.results.main.matches if self.results.main else []
        return {(m.problem.dimension, m.problem.name): Comparison.on(m) for m in matches}

    @cached_property
    def finals(self) -> dict[int, Finals]:
        """The tables of final values, by dimension."""
        results = self.results
        if not results.main:
            return {}
        comparisons = list(self.on_problem.values())
        if results.by != "final":
            comparisons = list(map(Comparison.on, matches_of(results.samples, "final")))
        return {
            n: Finals(
                [
                    comparison
                    for comparison in comparisons
                    if n in (comparison.dimension, ALL_DIMENSIONS)
                ],
                list(dict.fromkeys(sample.strategy for sample in samples)),
                results.reference or results.main.leader,
            )
            for n, samples in self.by_dimension.items()
        }

    @cached_property
    def convergence(self) -> dict[Problem, Chart]:
        return {key: charts.convergence(samples) for key, samples in self.by_problem.items()}

    @cached_property
    def steps(self) -> dict[Problem, Chart]:
        return {key: c for key, samples in self.by_problem.items() if (c := charts.steps(samples))}

    @cached_property
    def ecdf(self) -> dict[tuple[int, str], Chart]:
        """The ECDFs of runtimes, by dimension and subset."""
        comparisons = distinct(self.results.comparisons)
        return {(c.dimension, c.subset): chart for c in comparisons if (chart := charts.ecdf(c))}

    @cached_property
    def problem_ecdf(self) -> dict[Problem, Chart]:
        own = {key: charts.ecdf(comparison, key[1]) for key, comparison in self.on_problem.items()}
        return {key: chart for key, chart in own.items() if chart}

    @cached_property
    def scaling(self) -> list[Chart]:
        groups = grouped(self.results.samples, lambda sample: sample.problem.name).values()
        ordered = sorted(groups, key=lambda samples: samples[0].problem.order[1:])
        return list(filter(None, map(charts.scaling, ordered)))

    @cached_property
    def ert_shading(self) -> shaded.Shading:
        """The colour scale that the ERT tables of all dimensions share."""
        return shaded.ert_shading([sample.ert for sample in self.results.samples])

    @cached_property
    def ert(self) -> dict[int, shaded.Heatmap]:
        tables = {n: shaded.ert(own, n, self.ert_shading) for n, own in self.by_dimension.items()}
        return {n: table for n, table in tables.items() if table}

    def effects(self, comparison: Comparison) -> list[Effect]:
        return list(effects(self.results.campaign, comparison, self.ert_shading))
