import numpy as np
import pytest
from lattices import KINDS, left_side, unit_square
from plain_eikonal import plain_solve

from lochughes import InputError, Mesh
from lochughes.eikonal import Eikonal
from lochughes.eikonal.travel_times import TravelTimes


def rough_costs(mesh, rows):
    """Neighbouring cells differ up to a hundredfold, and no two rows are alike."""
    return 100 ** np.random.default_rng(1).random((rows, len(mesh.cells)))


@pytest.mark.parametrize("method", ["sweeping", "marching"])
@pytest.mark.parametrize("kind", ["triangles", "poor"])
def test_lanes_and_single_solves_agree_with_the_plain_implementation(kind, method):
    mesh = unit_square(8, kind, hole=True)
    costs, sources = rough_costs(mesh, 19), left_side(mesh)[:3]  # a full batch and part of one
    plain = [plain_solve(mesh, cost, sources) for cost in costs]
    solver = Eikonal(mesh, method)
    np.testing.assert_allclose(solver.solve(costs, sources), plain, rtol=1e-4)
    np.testing.assert_allclose(solver.solve(costs[0], sources), plain[0], rtol=1e-4)


@pytest.mark.parametrize("kind", KINDS)
def test_marching_agrees_with_sweeping(kind):
    mesh = unit_square(48, kind, hole=True)
    cost, sources = rough_costs(mesh, 1)[0], [0]
    swept = Eikonal(mesh, "sweeping").solve(cost, sources)
    np.testing.assert_allclose(Eikonal(mesh, "marching").solve(cost, sources), swept, rtol=1e-4)


def test_a_guess_at_the_order_changes_nothing():
    mesh = unit_square(16, "poor", hole=True)
    cost, guess = rough_costs(mesh, 1)[0].astype(np.float32), mesh.points[:, 1]
    swept = Eikonal(mesh).solve_like(cost, np.array([0]), guess)
    np.testing.assert_allclose(swept, plain_solve(mesh, cost, [0]), rtol=1e-4)


def test_a_solve_is_right_below_its_ceiling_and_stops_there():
    mesh = unit_square(32, "triangles", hole=True)
    cost, solver = rough_costs(mesh, 1)[0].astype(np.float32), Eikonal(mesh, "marching")
    whole = solver.solve(cost, [0])
    ceiling = np.quantile(whole, 0.4)
    part = TravelTimes(solver.stencil)(cost, np.array([0]), np.full_like(whole, ceiling))
    below = whole < 0.9 * ceiling
    np.testing.assert_allclose(part[below], whole[below], rtol=1e-4)
    assert (part > 1e20).mean() > 0.4


def test_survey_coordinates_change_nothing():
    near = unit_square(16, "triangles", hole=True)
    far = Mesh(near.points + np.array([6e5, 5e6]), near.cells)
    np.testing.assert_allclose(Eikonal(far).solve(1, [0]), Eikonal(near).solve(1, [0]), rtol=1e-5)


@pytest.mark.parametrize("method", ["sweeping", "marching"])
def test_what_is_cut_off_is_infinitely_far(method):
    mesh = Mesh([[0, 0], [1, 0], [0, 1], [5, 0], [6, 0], [5, 1]], [[0, 1, 2], [3, 4, 5]])
    phi = Eikonal(mesh, method).solve(2, [0])
    np.testing.assert_allclose(phi, [0, 2, 2, np.inf, np.inf, np.inf], rtol=1e-5)


@pytest.mark.parametrize(
    ("cost", "sources", "message"),
    [
        (0, [0], "positive"),
        (np.nan, [0], "positive"),
        ([1, 2], [0], "each of 16 cells"),
        (1, [], "vertex numbers"),
        (1, [25], "vertex numbers"),
        (1, [0.5], "vertex numbers"),
    ],
)
def test_bad_arguments_are_named(cost, sources, message):
    with pytest.raises(InputError, match=message):
        Eikonal(unit_square(4, "squares")).solve(cost, sources)
