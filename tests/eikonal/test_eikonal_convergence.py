"""Errors against exact solutions. `pytest -s` prints the orders."""

import numpy as np
import pytest
from lattices import KINDS, left_side, unit_square, widest_angles
from physics import order

from lochughes.eikonal import Eikonal

COUNTS = np.array([32, 64, 128, 256])


def round_an_obstacle(count, kind):
    """From the left side. Behind the block, the best way leads past one of its two back corners."""
    mesh = unit_square(count, kind, hole=True)
    x, y = mesh.points.T
    off_middle = np.abs(y - 0.5)
    behind = (x > 0.375) & (off_middle < 0.25)
    exact = np.where(behind, 0.5 + np.hypot(x - 0.5, 0.25 - off_middle), x)
    return Eikonal(mesh).solve(1.0, left_side(mesh)), exact


def into_a_slower_medium(count, kind):
    """From a door in the left side, with twice the cost from x = ½ on: Fermat's principle."""
    mesh = unit_square(count, kind)
    x, y = mesh.points.T

    def to_door(x, y):
        return np.hypot(x, np.maximum(y - 0.25, 0))

    def crossing_at(height):
        return to_door(0.5, height) + 2 * np.hypot(x - 0.5, y - height)

    low, high = np.zeros_like(x), np.ones_like(x)
    for _ in range(40):
        middle = (low + high) / 2
        rising = crossing_at(middle + 1e-9) > crossing_at(middle)
        low, high = np.where(rising, low, middle), np.where(rising, middle, high)
    exact = np.where(x <= 0.5, to_door(x, y), crossing_at(low))
    cost = np.where(mesh.centroids[:, 0] > 0.5, 2.0, 1.0)
    return Eikonal(mesh).solve(cost, np.flatnonzero((x == 0) & (y <= 0.25))), exact


def through_a_graded_medium(count, kind):
    """From the left side at speed 1 + y. Paths are arcs about (0, -1), and nothing has a corner."""
    mesh = unit_square(count, kind)
    x, y = mesh.points.T
    phi = Eikonal(mesh).solve(1 / (1 + mesh.centroids[:, 1]), left_side(mesh))
    arc_stays_inside = (np.hypot(x, 1 + y) < 1.8) & (y > 0.1)
    return phi[arc_stays_inside], np.arcsinh(x / (1 + y))[arc_stays_inside]


def errors_and_order(problem, kind):
    errors = np.array([np.abs(np.subtract(*problem(count, kind))).mean() for count in COUNTS])
    fitted = order(1 / COUNTS, errors)
    print(problem.__name__, kind, f"error {errors[-1]:.1e}, order {fitted:.2f}", errors * COUNTS)
    return errors, fitted


@pytest.mark.parametrize("kind", KINDS)
def test_first_order_where_the_solution_is_smooth(kind):
    assert errors_and_order(through_a_graded_medium, kind)[1] > 0.9


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("problem", [round_an_obstacle, into_a_slower_medium])
def test_first_order_but_for_a_logarithm_where_paths_fan_out(problem, kind):
    """Behind a corner any first-order scheme errs by h (a + b log h).

    So error / h rises in equal steps as h is halved. At order ¾ the last step would be 1.4 times
    the first, and at order ½ twice.
    """
    scaled = errors_and_order(problem, kind)[0] * COUNTS
    steps = np.diff(scaled)
    assert steps[-1] < 1.25 * steps[0]
    assert scaled[-1] < 1


def test_the_poor_mesh_is_poor():
    angles = widest_angles(unit_square(32, "poor"))
    assert angles.max() > 150
    assert (angles > 120).mean() > 0.25


@pytest.mark.parametrize("kind", KINDS)
def test_a_plane_wave_is_exact(kind):
    mesh = unit_square(16, kind)
    phi = Eikonal(mesh).solve(3.0, left_side(mesh))
    np.testing.assert_allclose(phi, 3 * mesh.points[:, 0], atol=2e-5)
