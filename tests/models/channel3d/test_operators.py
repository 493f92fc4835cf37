import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from thermofront.models.channel3d.acceleration import Anderson
from thermofront.models.channel3d.mesh import GRIDS, FluidMesh, Section
from thermofront.models.channel3d.operators import Transport, log_mean

MESH = FluidMesh(Section(1e-3, 3e-3, 1e-3, "straight"), GRIDS["coarse"], 1e-5)
FACES = MESH.faces
TRANSPORT = Transport(MESH)
generators = st.integers(0, 2**32).map(np.random.default_rng)


def random_flows(generator):
    flows = MESH.volume * generator.uniform(0.5, 2, (2, MESH.size))
    return flows / flows.sum(axis=1, keepdims=True)


@given(st.floats(1.001, 2))
def test_log_mean_is_close_to_the_exact_one(ratio):
    assert log_mean(1.0, ratio) == pytest.approx((ratio - 1) / np.log(ratio), rel=1e-4)


@given(generators)
def test_banded_factors_solve_the_dense_system(generator):
    above, below = generator.uniform(0, 1, (2, FACES.first.size))
    diagonal, right = generator.uniform(4, 5, (2, MESH.size))
    dense = np.diag(diagonal)
    dense[FACES.first, FACES.second], dense[FACES.second, FACES.first] = -above, -below
    solution = TRANSPORT.network.factor(diagonal, above, below).solve(right)
    assert dense @ solution == pytest.approx(right)


@given(generators)
def test_the_cross_flow_closes_continuity_in_every_cell(generator):
    upstream, here = random_flows(generator)
    advection = TRANSPORT.advection(upstream, here, 0.01)
    forward = advection.from_first - advection.from_second
    gain = TRANSPORT.network.gather(-forward, forward)
    assert upstream + 0.01 * gain == pytest.approx(here, rel=1e-6)


@given(generators, st.floats(0, 10))
def test_a_scalar_is_conserved_and_stays_within_its_bounds(generator, diffusivity):
    upstream, here = random_flows(generator)
    scalar = generator.uniform(1, 2, MESH.size)
    advection = TRANSPORT.advection(upstream, here, 0.01)
    conductance = diffusivity * FACES.shape
    matrix = TRANSPORT.factor(advection, conductance, conductance, np.zeros(MESH.size))
    carried = matrix.solve(advection.from_upstream * scalar)
    assert here @ carried == pytest.approx(upstream @ scalar, rel=1e-9)
    assert scalar.min() - 1e-9 <= carried.min() <= carried.max() <= scalar.max() + 1e-9


def test_anderson_solves_a_linear_iteration_that_diverges_alone():
    gain = np.array([-1.5, 0.99, 0.5, 1.2])
    anderson, guess = Anderson(), np.zeros(4)
    for _ in range(8):
        result = gain * guess + 1
        guess = anderson.next_guess(result, result - guess)
    assert guess == pytest.approx(1 / (1 - gain), rel=1e-4)


@given(generators)
def test_anderson_mixes_the_parts_of_a_result_as_it_would_the_whole(generator):
    whole, in_parts = Anderson(2), Anderson(2)
    for result, residual in generator.normal(size=(5, 2, 8)):
        head, tail = in_parts.next_guesses([result[:2], result[2:].reshape(2, 3)], residual)
        assert np.append(head, tail) == pytest.approx(whole.next_guess(result, residual))
