"""The solver's own coefficients against the order conditions, and the stability test against LAPACK."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from outfall.master.stability import grows_slower
from outfall_kit.export.compiler import RUNTIME

G = (4 + np.sqrt(2)) / 14


def coefficients(name):
    header = (RUNTIME / "c/partly_implicit.h").read_text()
    text = re.search(rf"PARTLY_{name}\[4\](?:\[3\])? = (.*?);", header, re.DOTALL)[1]
    rows = eval(text.replace("{", "[").replace("}", "]"), {"G": G})
    return np.array([[*row, 0, 0, 0][:4] if isinstance(row, list) else row for row in rows], dtype=float)


def test_the_partly_implicit_method_has_the_orders_that_it_claims():
    """Hairer and Wanner II, section IV.7."""
    A, b, c, e = map(coefficients, "ABCE")
    gamma, one = coefficients("G") + G * np.eye(4), np.ones(4)
    g = gamma @ one
    assert A @ one == pytest.approx(c)
    explicit = [one, c, c**2, A @ c, c**3, c * (A @ c), A @ c**2, A @ A @ c]
    assert np.dot(explicit, b) == pytest.approx(1 / np.array([1, 2, 3, 6, 4, 8, 12, 24]))
    assert np.dot([g, A @ g, gamma @ c, gamma @ g], b) == pytest.approx(np.zeros(4), abs=1e-14)
    assert np.dot([one, c, g], e) == pytest.approx(np.zeros(3), abs=1e-14)
    damping_at_infinity = 1 - b @ np.linalg.solve(A + gamma, one)
    assert damping_at_infinity == pytest.approx(0, abs=1e-13)


@given(st.integers(0, 10**6), st.integers(1, 30), st.sampled_from([-1, -1e-3, -1e-6, 1e-6, 1e-3, 1, 30]))
def test_stability_is_that_of_the_eigenvalues(seed, size, growth):
    random = np.random.default_rng(seed)
    matrix = random.normal(size=(size, size)) * (random.random((size, size)) < 0.1)
    matrix -= np.diag(10 ** random.uniform(-1, 4, size))
    matrix += (growth - np.linalg.eigvals(matrix).real.max()) * np.eye(size)
    assert grows_slower(matrix, 1e-7) == (growth < 0)
