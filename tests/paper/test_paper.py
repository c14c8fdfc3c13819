from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from synthetic import sample

from intes.distributions import DISTRIBUTIONS
from intes.mutation import sample_steps
from intes.paper.claims import POPULATION, SIX, judge
from intes.paper.studies import STUDIES, printed
from intes.paper.studies.exact_plane import exact_distribution


def campaign(order, hessian, runs=10, spacing=1.0):
    rng = np.random.default_rng(1)
    return [
        sample(name, 1 + place * spacing + spacing * rng.random(runs), number, hessian)
        for place, name in enumerate(order)
        for number in range(1 if hessian == "sphere" else 6)
    ]


def outcomes(samples):
    return [verdict.outcome.value[0] for verdict in judge(samples)]


def test_the_findings_follow_the_data():
    swapped = [POPULATION[1], POPULATION[0], *POPULATION[2:]]
    sphere = campaign([*SIX, "(1+1)-DU"], "sphere")
    assert outcomes(sphere + campaign(POPULATION, "H-1") + campaign(swapped, "H-3")) == list(
        "hhhhh"
    )
    assert outcomes(campaign(swapped, "H-2") + campaign(POPULATION, "H-4")) == list("uffhu")
    assert outcomes(campaign(["(1+1)-DU", *SIX[::-1]], "sphere")) == list("fuuff")
    assert outcomes(campaign([*SIX, "(1+1)-DU"], "sphere", runs=2)) == list("uuuuu")
    assert outcomes(campaign(POPULATION, "H-1", spacing=0)) == list("ufufu")
    assert outcomes([]) == list("uuuuu")


def test_claims_counts_a_run_once_and_keeps_variants_apart(project):
    variant = {"name": "uncorrDG", "label": "variant", "mu": 1}
    project.run(strategy=[variant, *POPULATION])
    project.cli("run", project.spec(strategy=list(POPULATION)), "-o", "plain", "--no-report")
    assert project.cli("claims", "out", "plain").stdout == project.cli("claims", "plain").stdout
    project.cli("run", project.spec(strategy=[variant]), "-o", "other", "--no-report")
    assert "has other options" in project.cli("claims", "out", "other", code=2).stderr


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"budget": 200}, "at another budget"),
        ({"start": [-10, 10]}, "from another start box"),
        ({"target": 1e6}, "short of the optimum"),
    ],
)
def test_claims_refuses_runs_that_cannot_be_compared(project, changes, cause):
    project.run(strategy="uncorrDG")
    project.cli("run", project.spec(strategy="uncorrTN", **changes), "-o", "other", "--no-report")
    assert cause in project.cli("claims", "out", "other", code=2).stderr


def test_claims_names_changed_options(project):
    project.run(strategy=[{"name": "uncorrDG", "mu": 2}, "uncorrTN"])
    assert "Here uncorrelatedDG has mu: 2." in project.cli("claims", "out").stdout


@pytest.mark.parametrize("distribution", ["DG", "TN"])
def test_the_enumerated_distributions(distribution):
    separate = DISTRIBUTIONS[distribution](1).entropy() + DISTRIBUTIONS[distribution](3).entropy()
    assert exact_distribution(distribution, (1, 3), 0).entropy == pytest.approx(separate, abs=1e-6)
    lengths = abs(sample_steps(distribution, [1, 3], 400_000, angles=[0.6], seed=1)).sum(axis=1)
    assert exact_distribution(distribution, (1, 3), 0.6).mean_l1 == pytest.approx(
        lengths.mean(), rel=0.005
    )


def test_the_effects_of_the_misprints():
    assert printed.true_mean_step("DU", np.array(10.0)) == pytest.approx(7.5, abs=0.3)
    assert printed.true_mean_step("SB", np.array(10.0)) == pytest.approx(5, abs=0.05)
    total = printed.normal_approximation(np.arange(-200, 201), 10 * np.sqrt(np.pi / 2)).sum()
    assert total == pytest.approx(17.7, abs=0.05)


def test_all_studies(project, monkeypatch):
    # The study of norms alone would draw 2e8 steps. Nothing below depends on a sample of steps.
    monkeypatch.setattr("intes.paper.studies.step_lengths.POPULATION", 500)
    output = project.cli("study", "all", "-o", "out").stdout
    expected = {f"{name}.{kind}" for name in STUDIES for kind in ("csv", "png", "pdf")}
    assert {path.name for path in Path("out").iterdir()} == expected
    assert "holds: DG has the highest entropy." in output
    assert "fails: TN's approximation agrees, as printed." in output
    minima = pd.read_csv("out/multimodality.csv").groupby("matrix").sum()
    assert minima.loc["as plotted", ["minimum_of_4", "minimum_of_8"]].tolist() == [3, 1]
    assert minima.loc["as described", "minimum_of_8"] == 4
    assert "did you mean 'norms'" in project.cli("study", "norm", code=2).stderr
