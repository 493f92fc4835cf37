"""scikit-learn's polynomials and Gaussian processes, each with its leave-one-out errors.

scikit-learn has no closed form for those errors, and would refit once a row.
"""

import warnings
from functools import cache
from typing import Protocol

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.preprocessing import PolynomialFeatures

from thermofront.columns import Array
from thermofront.surrogates.kernel import WarpedKernel

# A process's kernel is fitted to at most this many rows; it is then conditioned on all.
MOST_ROWS_FOR_SCALES = 300
_POLYNOMIALS = ("mean", "linear polynomial", "quadratic polynomial", "cubic polynomial")
_FIRST_LENGTHS = (0.25, 0.5, 1.0, 2.0)
_SEARCH = {"ftol": 1e-5, "maxfun": 100, "maxcor": 30}


class Regressor(Protocol):
    name: str
    # Each row's value, as predicted from the others.
    left_out: Array

    def mean(self, points: Array) -> Array: ...

    def predict(self, points: Array) -> tuple[Array, Array]:
        """Give the mean and the standard deviation of a new row at each point."""


class Polynomial:
    def __init__(self, points: Array, values: Array, degree: int) -> None:
        self.name = _POLYNOMIALS[degree]
        self._degree = degree
        terms = _terms(points, self._degree)
        # Choices, and inputs with few levels, make some terms redundant.
        left, sizes, right = np.linalg.svd(terms, full_matrices=False)
        kept = sizes > 1e-9 * sizes[0]
        self._to_basis = right[kept].T / sizes[kept]
        basis = left[:, kept]
        self._weights = basis.T @ values
        residuals = values - basis @ self._weights
        room = 1 - (basis**2).sum(axis=1)
        # A row that a term of its own fits exactly cannot be predicted from the others.
        self.left_out = values - np.where(room > 1e-8, residuals / np.maximum(room, 1e-8), np.nan)
        self._deviation = np.sqrt(residuals @ residuals / max(values.size - kept.sum(), 1))

    def mean(self, points: Array) -> Array:
        return _terms(points, self._degree) @ (self._to_basis @ self._weights)

    def predict(self, points: Array) -> tuple[Array, Array]:
        basis = _terms(points, self._degree) @ self._to_basis
        return basis @ self._weights, self._deviation * np.sqrt(1 + (basis**2).sum(axis=1))


class GaussianProcess:
    name = "Gaussian process"

    def __init__(self, points: Array, values: Array, least_lengths: Array) -> None:
        self._mean, self._scale = values.mean(), values.std() or 1.0
        scaled = (values - self._mean) / self._scale
        rows = np.random.default_rng(0).permutation(values.size)[:MOST_ROWS_FOR_SCALES]
        kernel = _fitted_kernel(points[rows], scaled[rows], least_lengths)
        self._process = GaussianProcessRegressor(kernel, optimizer=None).fit(points, scaled)
        inverse = solve_triangular(self._process.L_, np.eye(values.size), lower=True)
        self.left_out = values - self._scale * self._process.alpha_ / (inverse**2).sum(axis=0)

    def mean(self, points: Array) -> Array:
        return self._mean + self._scale * self._process.predict(points)

    def predict(self, points: Array) -> tuple[Array, Array]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Predicted variances smaller than 0")
            mean, deviation = self._process.predict(points, return_std=True)
        return self._mean + self._scale * mean, self._scale * deviation


def _fitted_kernel(points: Array, values: Array, least_lengths: Array) -> WarpedKernel:
    """Find the most probable parameters. scikit-learn's own search has no prior."""
    starts = [WarpedKernel.start(points.shape[1], length) for length in _FIRST_LENGTHS]
    # From lengths that are too long, the fit calls every wave noise and stays there.
    first = max(starts, key=lambda kernel: kernel.likelihood(points, values)[0])
    mean, deviation = first.prior()

    def cost(logs: Array) -> tuple[float, Array]:
        value, gradient = WarpedKernel(logs).likelihood(points, values)
        scores = (logs - mean) / deviation
        return scores @ scores / 2 - value, scores / deviation - gradient

    bounds = first.limits(least_lengths)
    found = minimize(cost, first.logs, jac=True, method="L-BFGS-B", bounds=bounds, options=_SEARCH)
    return WarpedKernel(found.x)


def _terms(points: Array, degree: int) -> Array:
    """`PolynomialFeatures.transform` takes longer to check a few rows than to multiply them."""
    powers = (points - 0.5)[:, :, None] ** np.arange(degree + 1)
    terms = np.ones((len(points), 1))
    for column, exponents in enumerate(_exponents(points.shape[1], degree).T):
        terms = terms * powers[:, column, exponents]
    return terms


@cache
def _exponents(inputs: int, degree: int) -> Array:
    return PolynomialFeatures(degree).fit(np.zeros((1, inputs))).powers_
