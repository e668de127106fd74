"""One thread, in the paper's room, with the costs that neighbouring observers see at the start."""

import numpy as np
import peers
import pytest
from workloads import case

import lochughes as lh
from lochughes.eikonal import Eikonal

OBSERVERS = 64


def room(vertices):
    size = 0.0125 * np.sqrt(3800 / vertices)
    mesh = lh.Simulation(case("room", {"domain.mesh_size": size, "model": "classic"})).mesh
    x, y = mesh.points.T
    return mesh, np.flatnonzero((x == 0) & (y <= 0.1))


def cost_seen(x, y, observer):
    """Observers stand in patches of 4 × 4, a thirtieth of their view apart."""
    patch, lane = divmod(observer, 16)
    eye_x, eye_y = 0.2 + 0.2 * patch + lane % 4 * 0.025, 0.2 + lane // 4 * 0.025
    density = 0.1 * ((x > 0.05) & (x < 0.3) & (y < 0.25)) + 0.95 * ((x > 0.6) & (x < 0.95))
    return 1 / (1 - density * (np.hypot(x - eye_x, y - eye_y) < 0.375))


@pytest.mark.parametrize("vertices", [4_000, 40_000])
def test_many_observers(vertices, ours, row):
    mesh, door = room(vertices)
    solver = Eikonal(mesh)
    costs = np.array([cost_seen(*mesh.centroids.T, i) for i in range(OBSERVERS)], dtype=np.float32)
    own = ours(lambda: solver.solve(costs, door), 15) / OBSERVERS / len(mesh.points)
    x, y, step = peers.room_grid(len(mesh.points))
    grids = [cost_seen(x, y, i) for i in range(0, OBSERVERS, 5)]
    for peer, goal, solves in (
        ("scikit-fmm", 5, [peers.scikit_fmm_solve(x, y, step, cost) for cost in grids]),
        ("eikonalfm", 3, [peers.eikonalfm_solve(step, cost) for cost in grids]),
    ):
        theirs = np.mean([peers.median_seconds(solve, 7) for solve in solves]) / x.size
        row(
            f"many observers, {len(mesh.points):,} vertices, against {peer}",
            f"{theirs / own:.1f}× ({1e9 * own:.1f} and {1e9 * theirs:.0f} ns a vertex)",
            f"{goal}×",
            theirs / own >= goal,
        )


@pytest.mark.parametrize("vertices", [4_000, 40_000])
def test_single_solve(vertices, ours, row):
    mesh, door = room(vertices)
    solver, their_solve = Eikonal(mesh), peers.potpourri3d_solve(mesh, door)
    np.testing.assert_allclose(solver.solve(1, door), their_solve(), atol=0.02)
    own, theirs = ours(lambda: solver.solve(1, door), 30), peers.median_seconds(their_solve, 15)
    row(
        f"a single solve, {len(mesh.points):,} vertices, against potpourri3d",
        f"{theirs / own:.1f}× ({1e3 * own:.2f} and {1e3 * theirs:.1f} ms)",
        "3×",
        theirs / own >= 3,
    )
