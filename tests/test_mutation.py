import itertools

import numpy as np
import pytest
from scipy import stats

import intes
from benchmarks import reference
from intes.kernels.paper.rotation import rotate_columns
from intes.mutation import ClippedCovarianceWarning, rotate, sample_forced_normal, sample_steps


def matrix_product(n, angles):
    product = np.eye(n)
    for (i, j), angle in zip(itertools.combinations(range(n), 2), angles, strict=True):
        plane = np.eye(n)
        plane[[i, i, j, j], [i, j, i, j]] = (
            np.cos(angle),
            -np.sin(angle),
            np.sin(angle),
            np.cos(angle),
        )
        product = product @ plane
    return product


def test_check_value():
    turned = rotate([3, -1, 4, 2], np.arange(1, 7) / 10)
    assert turned == pytest.approx([2.0981796, -3.18684193, 1.30660601, 3.70600345], abs=1e-5)


@pytest.mark.parametrize("n", [1, 2, 3, 16, 17, 50])
def test_rotation_is_the_matrix_product(n):
    rng = np.random.default_rng(n)
    z, angles = rng.standard_normal(n), rng.uniform(-7, 7, n * (n - 1) // 2)
    expected = matrix_product(n, angles) @ z
    assert rotate(z, angles) == pytest.approx(expected, abs=1e-6 * n)
    for in_rounds in (False, True):
        parts = z[None, :, None].copy()
        reference.rotate(parts, angles[:, None], reference.rotation_order(n, in_rounds))
        assert parts.ravel() == pytest.approx(expected)


@pytest.mark.parametrize("law", ["DG", "TN"])
@pytest.mark.parametrize("s", [2.0, 1e9])
def test_zero_angles_give_exactly_the_uncorrelated_steps(law, s):
    plain = sample_steps(law, np.full(20, s), 500, seed=1)
    assert (plain == sample_steps(law, np.full(20, s), 500, angles=np.zeros(190), seed=1)).all()


@pytest.mark.parametrize("law", ["DG", "TN"])
@pytest.mark.parametrize("scale", [0.3, 1e4])
def test_correlated_steps_follow_plain_numpy(law, scale):
    rng, n, size = np.random.default_rng(1), 19, 40_000
    means, angles = scale * np.geomspace(0.2, 20, n), rng.uniform(-3, 3, n * (n - 1) // 2)
    parts = reference.draw_parts(law, np.tile(means, (size, 1)), rng)
    expected = reference.to_step(parts @ matrix_product(n, angles).T)
    found = sample_steps(law, means, size, angles=angles, seed=1)
    for direction in (*np.eye(n), *rng.integers(-2, 3, (10, n))):
        assert stats.ks_2samp(found @ direction, expected @ direction).pvalue > 1e-5


def test_forced_normal_has_the_stated_covariance():
    steps = sample_forced_normal([10, 20], 200_000, angles=[np.pi / 8], seed=1)
    expected = np.pi / 2 * np.array([[100, -150], [-150, 400]])
    assert np.cov(steps.T) == pytest.approx(expected, rel=0.02)


def test_forced_normal_says_when_it_clips():
    with pytest.warns(ClippedCovarianceWarning):
        steps = sample_forced_normal([10, 20], 1000, angles=[0.7], seed=1)
    assert abs(np.corrcoef(steps.T)[0, 1]) > 0.99


def test_a_wrong_number_of_angles_is_refused():
    with pytest.raises(intes.InputError, match="3 coordinates need 3 finite angles"):
        rotate([1, 2, 3], [0.1])


def parents_angles(strategy):
    """[parent, angle], in radians."""
    angles = strategy.state.stepper.angles
    values = angles.values[angles.current[0]].transpose(0, 2, 1)
    return 2 * np.pi * values.reshape(-1, values.shape[-1])[: strategy.options.mu].astype(float)


@pytest.mark.parametrize(
    "options", [{}, {"mu": 40}, {"recombination": "intermediate"}, {"selection": "plus"}]
)
def test_a_selected_child_passes_on_the_angles_that_turned_its_step(options):
    n, rng = 24, np.random.default_rng(1)
    strategy = intes.create_strategy("correlatedTN", n, seed=1, beta=1.0, **options)
    for generation in range(4):
        values = rng.permutation(len(strategy.ask())) - 1000.0 * generation
        values[:16] -= 500  # the best come from the first block, which can be turned again here
        z = rng.standard_normal(n)
        columns = np.tile(z.repeat(16), (2, 1))
        rotate_columns(strategy.state.stepper.angles, columns)
        strategy.tell(values)
    for angles, child in zip(parents_angles(strategy), np.argsort(values)[:15], strict=False):
        assert columns[0, child::16] == pytest.approx(matrix_product(n, angles) @ z, abs=1e-4)


@pytest.mark.parametrize("mu", [15, 40])
def test_angles_mutate_with_beta_and_siblings_split_their_parents(mu):
    def after(beta, generations, strategy=None):
        strategy = strategy or intes.create_strategy("corrDG", 40, seed=1, beta=beta, mu=mu)
        for _ in range(generations):
            strategy.tell(np.arange(len(strategy.ask())))
        return strategy

    strategy = after(0.0873, 2)
    parents = parents_angles(strategy)
    assert stats.kstest(parents.ravel() / 0.0873, "norm").pvalue > 1e-4
    assert abs(np.corrcoef(parents) - np.eye(mu)).max() < 0.2
    strategy.state.stepper.angles.offspring.spread[:] = 0
    children = parents_angles(after(0, 1, strategy))
    for couple, (mother, father) in enumerate(strategy.state.couples.T[:7]):
        first, second = children[2 * couple : 2 * couple + 2]
        assert mother != father
        assert (first + second == parents[mother] + parents[father]).all()
        assert 0.4 < (first == parents[mother]).mean() < 0.6
    assert abs(parents_angles(after(3.0, 5))).max() <= np.pi
