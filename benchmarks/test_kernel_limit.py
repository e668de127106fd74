"""How far the eikonal solves are from the processor's limit."""

import numpy as np
import peers
from numba import njit
from test_eikonal_speed import room

from lochughes._jit.lanes import aligned_rows, load, sqrt, store
from lochughes.eikonal import Eikonal
from lochughes.eikonal.stencil import update
from lochughes.eikonal.travel_times import TravelTimes

REPEATS = 50


@njit(_nrt=False, error_model="numpy")
def update_all(stencil, phi, cost):
    for _ in range(REPEATS):
        for vertex in range(len(phi)):
            store(phi, vertex, update(stencil, np.uint32(vertex), phi, cost)[0])


@njit(_nrt=False, error_model="numpy")
def take_roots(rows):
    for _ in range(REPEATS):
        for row in range(len(rows)):
            store(rows, row, sqrt(load(rows, row)))


def test_against_the_square_root_unit(ours, row):
    mesh, door = room(1500)  # small enough to stay in the cache
    solver, vertices = Eikonal(mesh), len(mesh.points)
    phi, cost, rows = aligned_rows(vertices), aligned_rows(len(mesh.cells)), aligned_rows(vertices)
    phi[:], cost[:], rows[:] = solver.solve(1, door)[:, None], 1, 2
    per_vertex = 1e9 / REPEATS / vertices
    own = per_vertex * ours(lambda: update_all(solver.stencil, phi, cost), 50)
    roots_in_a_visit = len(solver.stencil.wedges) / vertices
    limit = per_vertex * peers.median_seconds(lambda: take_roots(rows), 50) * roots_in_a_visit
    row(
        "a vertex update over its square roots",
        f"{own / limit:.1f}× ({own:.1f} and {limit:.1f} ns)",
    )


def test_a_single_solve_against_its_arithmetic(ours, row):
    small, small_door = room(1500)
    solver = Eikonal(small)
    phi, cost = solver.solve(1, small_door), np.ones(len(small.cells), dtype=np.float32)
    limit = peers.median_seconds(lambda: update_all(solver.stencil, phi, cost), 50)
    limit *= 1e9 / REPEATS / len(phi)
    mesh, door = room(70_000)
    travel_times = TravelTimes(Eikonal(mesh).stencil)
    rough = 1 + np.random.default_rng(0).random(len(mesh.cells), dtype=np.float32)
    own = 1e9 * ours(lambda: travel_times(rough, door), 20) / len(mesh.points)
    row("a single solve over its updates", f"{own / limit:.1f}× ({own:.0f} and {limit:.0f} ns)")
