import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from scipy.stats import multivariate_normal

from thermofront.surrogates.kernel import WarpedKernel, warp


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(1, 4))
def test_the_likelihood_is_the_normal_density_and_its_gradient_the_slope(seed, inputs):
    random = np.random.default_rng(seed)
    points, values = random.uniform(-0.1, 1.1, (12, inputs)), random.normal(size=12)
    start = WarpedKernel.start(inputs, 0.5).logs
    kernel = WarpedKernel(start + random.normal(size=start.size))

    def density(logs):
        return multivariate_normal(cov=WarpedKernel(logs)(points)).logpdf(values)

    value, gradient = kernel.likelihood(points, values)
    assert value - 6 * np.log(2 * np.pi) == pytest.approx(density(kernel.logs))
    slope = approx_fprime(kernel.logs, density, 1e-6)
    np.testing.assert_allclose(gradient, slope, atol=1e-4 * np.abs(slope).max())
    np.testing.assert_allclose(kernel.diag(points), np.diag(kernel(points)))


@pytest.mark.parametrize("ratio", [0.02, 0.7, 1, 3, 50])
def test_a_warp_keeps_the_ends_and_rises_without_limit_beyond_them(ratio):
    bent = warp(np.array([[-9], [-1], [0], [1], [2], [10.0]]), np.array([ratio]))[0][:, 0]
    np.testing.assert_allclose(bent[2:4], [0, 1], atol=1e-9)
    slopes = np.diff(bent) / [8, 1, 1, 1, 8]
    np.testing.assert_allclose(slopes[[0, 1]] / slopes[[3, 4]], ratio, rtol=1e-4)
