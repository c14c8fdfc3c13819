import numpy as np
import pytest
from scipy import stats

import intes
from intes.distributions import (
    DISTRIBUTIONS,
    DiscreteUniform,
    DoubleGeometric,
    ShiftedBinomial,
    TruncatedNormal,
    rounded_normal_mean_step,
)
from intes.mutation import sample_steps

ALPHA = 1e-4
K = np.arange(-4000, 4001)


@pytest.mark.parametrize(
    ("s", "expected"),
    [
        (0.25, (0.876894, 0.780776, 1.112526, 0.313329, 0.889460, 0.612113, 0.110542)),
        (1, (0.585786, 0.414214, 2.543107, 1.253314, 0.310064, 2.410131, 0.972955)),
        (4, (0.219224, 0.123106, 4.450106, 5.013257, 0.079446, 4.375231, 3.993361)),
    ],
)
def test_check_values(s, expected):
    dg, tn = DoubleGeometric(s), TruncatedNormal(s)
    true_step = rounded_normal_mean_step(tn.sigma)
    found = (dg.p, dg.pmf(0), dg.entropy(), tn.sigma, tn.pmf(0), tn.entropy(), true_step)
    assert found == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("kind", DISTRIBUTIONS.values())
@pytest.mark.parametrize("s", [0.01, 0.7, 10, 60])
def test_pmf_sums_to_one_and_gives_the_entropy(kind, s):
    pmf = kind(s).pmf(K)
    assert pmf.sum() == pytest.approx(1)
    assert kind(s).entropy() == pytest.approx(stats.entropy(pmf, base=2), abs=1e-9)
    assert kind(s).pmf(0.5) == 0
    if s >= 10:
        assert pmf @ abs(K) == pytest.approx(s, abs=0.25)


def test_dg_is_accurate_at_both_ends():
    assert DoubleGeometric(1e-12).pmf(1) == pytest.approx(5e-13, rel=1e-9, abs=0)
    assert DoubleGeometric(1e12).p == pytest.approx(1e-12, rel=1e-9, abs=0)
    assert DoubleGeometric(1e12).entropy() == pytest.approx(np.log2(2 * np.e * 1e12))


@pytest.mark.parametrize("s", [1e-12, 1e-6, 0.05, 0.25, 1, 6.3, 6.4, 50])
def test_exact_calibration_gives_the_mean_step(s):
    assert TruncatedNormal(s, "exact").pmf(K) @ abs(K) == pytest.approx(s, rel=1e-5, abs=0)


@pytest.mark.parametrize("s", [0, -1, float("nan"), 1e13, True, "wide"])
def test_bad_mean_steps_are_refused(s):
    with pytest.raises(intes.InputError):
        DoubleGeometric(s)


def independent_law(name, s, calibration="paper"):
    """The law's cdf from scipy, with parameters from the formulas in docs/method.md."""
    if name == "DG":
        return stats.dlaplace(np.arcsinh(1 / s)).cdf
    if name == "TN":
        sigma = (
            TruncatedNormal(s, "exact").sigma if calibration == "exact" else s * np.sqrt(np.pi / 2)
        )
        return lambda k: stats.norm.cdf((k + 0.5) / sigma)
    if name == "DU":
        reach = round((2 * s - 1 + np.sqrt(1 + 4 * s * s)) / 2)
        return stats.randint(-reach, reach + 1).cdf
    half = round(np.pi * s * s)
    if half > 1e9:
        return lambda k: stats.norm.cdf((k + 0.5) / np.sqrt(half / 2))
    return lambda k: stats.binom.cdf(k + half, 2 * half, 0.5)


def fit_p_value(sample, cdf, s):
    """χ² over bins that reach far into both tails, each expecting at least 10 draws."""
    candidates = np.unique(np.r_[np.floor(np.linspace(-20, 20, 321) * s), -2, -1, 0, 1])
    edges, below = [], 0.0
    for edge, mass in zip(candidates, cdf(candidates), strict=True):
        if min(mass - below, 1 - mass) * len(sample) >= 10:
            edges.append(edge)
            below = mass
    if not edges:
        return float(not sample.any())
    observed = np.diff(np.r_[0, np.sort(sample).searchsorted(edges, side="right"), len(sample)])
    return stats.chisquare(
        observed, np.diff(np.r_[0, cdf(np.array(edges)), 1]) * len(sample)
    ).pvalue


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize("s", [1e-3, 0.1, 0.5, 1, 3.9, 4.1, 9, 9.1, 40, 1000, 1100, 1e5, 1e8])
def test_compiled_sampler_fits_the_exact_law(name, s):
    sample = DISTRIBUTIONS[name](s).sample(2_000_000, seed=1)
    assert sample.dtype == np.int64
    assert fit_p_value(sample, independent_law(name, s), s) > ALPHA


@pytest.mark.parametrize("s", [1e-4, 0.05, 0.3, 2, 3000])
def test_compiled_exact_calibration_fits(s):
    sample = TruncatedNormal(s, "exact").sample(2_000_000, seed=1)
    assert fit_p_value(sample, independent_law("TN", s, "exact"), s) > ALPHA


@pytest.mark.parametrize(
    ("law", "beyond"),
    [
        (DoubleGeometric(1e-6), 0),
        (DoubleGeometric(1e-7), 0),
        (TruncatedNormal(1e-6, "exact"), 0),
        (DoubleGeometric(1), 15),
        (TruncatedNormal(4), 24),
    ],
)
def test_rare_events_have_their_probability(law, beyond):
    rng, batches, size = np.random.default_rng(1), 100, 2_000_000
    count = sum(np.count_nonzero(abs(law.sample(size, rng)) > beyond) for _ in range(batches))
    probability = law.pmf(K[abs(K) > beyond]).sum()
    assert stats.binomtest(count, batches * size, probability).pvalue > ALPHA


@pytest.mark.parametrize("name", DISTRIBUTIONS)
@pytest.mark.parametrize("s", [1e8, 1e11])
def test_long_steps_use_every_low_bit(name, s):
    residues = DISTRIBUTIONS[name](s).sample(200_000, seed=1) % 256
    assert stats.chisquare(np.bincount(residues, minlength=256)).pvalue > ALPHA


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_lanes_and_successive_draws_are_independent(name):
    steps = sample_steps(name, np.full(48, 5.0), 100_001, seed=1)
    both = np.hstack([steps[1::2], steps[:-1:2]])
    for values in (both, abs(both)):
        z = np.corrcoef(values.T)[np.triu_indices(96, 1)] * np.sqrt(len(both))
        assert stats.kstest(z, "norm").pvalue > ALPHA
        assert abs(z).max() < stats.norm.isf(ALPHA / 2 / len(z))


def test_each_coordinate_keeps_its_own_law_beside_a_long_one():
    means = [0.01, 1, 1e8]
    for column, s in zip(sample_steps("DG", means, 300_000, seed=1).T, means, strict=True):
        assert fit_p_value(column, independent_law("DG", s), s) > ALPHA


@pytest.mark.parametrize("coins", [514, 2000])
def test_the_binomials_normal_form_is_within_its_stated_error(coins):
    z = np.linspace(-9, 9, 400_001)
    steps = (z - z * (z * z - 3) / (12 * coins)) * np.sqrt(coins / 4 - 1 / 12)
    approximate = np.diff(stats.norm.cdf(np.interp(np.r_[K - 0.5, K[-1] + 0.5], steps, z)))
    assert abs(approximate - stats.binom.pmf(K + coins // 2, coins, 0.5)).sum() / 2 < 1e-6


def test_corrected_parameters():
    assert DiscreteUniform(10).reach == 20
    assert ShiftedBinomial(10).coins == 628


def test_samples_follow_the_seed_and_the_shape():
    first, again, other = (DoubleGeometric(2).sample((3, 50), seed=seed) for seed in (0, 0, 1))
    assert first.shape == (3, 50)
    assert (first == again).all()
    assert (first != other).any()
