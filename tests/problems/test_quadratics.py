import numpy as np
import pytest
from scipy.linalg import hadamard

import intes


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("H-1", 36.616),
        ("cigar", 616.036),
        ("h3", 241.5070020058318),
        ("Hadamard-Ellipse", 3.08421985906995),
        ("sphere", 652),
    ],
)
def test_check_values(name, value):
    f = intes.quadratic(name, dimension=8, condition=1000)
    assert f(np.arange(1, 9)) == pytest.approx(value, rel=1e-13)


def explicit_hessian(name, n, c, spectrum, angle):
    d = np.linspace(1, c, n) if spectrum == "linear" else np.geomspace(1, c, n)
    if name in ("H-1", "H-2"):
        return np.diag(np.where((np.arange(n) == 0) == (name == "H-1"), c, 1.0))
    if name == "H-4":
        return hadamard(n) @ np.diag(d) @ hadamard(n).T / n
    a, b = (v / np.linalg.norm(v) for v in (np.arange(n) % 2 == 0, np.arange(n) % 2 == 1))
    turn = np.eye(n) + (np.cos(angle) - 1) * (np.outer(a, a) + np.outer(b, b))
    turn += np.sin(angle) * (np.outer(b, a) - np.outer(a, b))
    return turn @ np.diag(d) @ turn.T


@pytest.mark.parametrize("spectrum", ["geometric", "linear"])
@pytest.mark.parametrize(
    ("name", "n"),
    [("H-1", 1), ("H-1", 33), ("H-2", 5), ("H-3", 2), ("H-3", 37), ("H-4", 2), ("H-4", 128)],
)
def test_values_are_the_explicit_quadratic_form(name, n, spectrum):
    rng = np.random.default_rng(n)
    x, center = rng.integers(-1000, 1000, (20, n)), rng.uniform(-5, 5, n)
    f = intes.quadratic(name, n, 1e4, optimum=center, spectrum=spectrum, angle=0.3)
    hessian = explicit_hessian(name, n, 1e4, spectrum, 0.3)
    assert f(x) == pytest.approx(((x - center) @ hessian * (x - center)).sum(1) / 1e4, rel=1e-10)
    assert f(x[3]) == f(x)[3]


def test_a_random_ellipse_has_the_spectrum_and_follows_its_seed():
    n, unit = 20, np.eye(20, dtype=int)
    f, same, other = (
        intes.quadratic("random-ellipse", n, 100, optimum=[0] * n, seed=seed) for seed in (1, 1, 2)
    )
    hessian = np.array([f(row + unit) - f(row) - f(unit) for row in unit]) / 2
    assert np.linalg.eigvalsh(hessian) * 100 == pytest.approx(np.geomspace(1, 100, n))
    assert f(unit[0]) == same(unit[0]) != other(unit[0])


@pytest.mark.parametrize("name", ["sphere", "H-1", "H-2", "H-3", "H-4", "random-ellipse"])
@pytest.mark.parametrize("optimum", ["alternating", "random"])
def test_exactly_zero_at_the_optimum_only(name, optimum):
    f = intes.quadratic(name, 32, 1e12, optimum=optimum)
    assert f(f.optimum) == 0
    assert (f(f.optimum + np.eye(32)) > 0).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: intes.quadratic("H-4", 30, 10), "power of two, got 30"),
        (lambda: intes.quadratic("H-3", 1, 10), "at least 2"),
        (lambda: intes.quadratic("H-1", 4), "needs a condition"),
        (lambda: intes.quadratic("H-1", 4, 0.5), "from 1 to"),
        (lambda: intes.quadratic("spere", 4), "did you mean 'sphere'"),
        (lambda: intes.quadratic("sphere", 4)([1, 2]), "shape"),
        (lambda: intes.quadratic("sphere", 2)([1, 2.5]), "integers"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(intes.InputError, match=message):
        call()
