import numpy as np
import pytest
import shapely
from floors_to_route import RING, RING_EXITS, TWO_ROOMS, first_choices_in, scenario

import lochughes as lh

PILLARS = """POLYGON ((0 0, 12 0, 12 8, 7 8, 7 5, 6 5, 6 8, 0 8, 0 0),
    (3 2, 4 2, 4 3, 3 3, 3 2), (8 2, 9.5 1.5, 9 3, 8 2))"""


@pytest.mark.parametrize("diameter", [9, np.inf])
@pytest.mark.parametrize("geometry", [PILLARS, TWO_ROOMS])
def test_the_view_is_what_shapely_finds(geometry, diameter):
    changes = {"vision.diameter": diameter, "vision.line_of_sight": True}
    simulation = lh.Simulation(scenario(geometry, {"door": [[0, 0], [0, 2]]}, 0.3, changes))
    mesh, floor = simulation.mesh, shapely.from_wkt(geometry)
    corners = mesh.points[mesh.cells]
    samples = (corners + mesh.centroids[:, None]) / 2
    for eye in mesh.centroids[np.random.default_rng(0).integers(len(mesh.cells), size=6)]:
        rays = shapely.linestrings(np.stack(np.broadcast_arrays(eye, samples), axis=2))
        clear = shapely.covers(floor, rays).mean(axis=1)
        beyond_rim = np.linalg.norm(mesh.centroids - eye, axis=1) - diameter / 2
        wrong = np.abs(simulation.perceive(eye).in_view - clear * (beyond_rim < 0)) > 0.01
        # Shafts of view thinner than a cell may be cut short.
        assert wrong[np.abs(beyond_rim) > 0.3].mean() < 0.005


@pytest.mark.parametrize("observers", ["auto", "exact"])
def test_a_jam_round_the_corner_counts_only_if_walls_let_the_view_through(observers):
    exits = {name: RING_EXITS[name] for name in ("west", "east")}
    chosen = {}
    for walls_hide in (False, True):
        changes = {"vision.diameter": 25, "vision.line_of_sight": walls_hide}
        plan = scenario(RING, exits, 0.5, changes | {"solver.observers": observers})
        simulation = lh.Simulation(plan)
        x, y = simulation.mesh.centroids.T
        choices = first_choices_in(simulation, np.where((x < 3) & (abs(y - 8) < 2), 5.0, 0.1))
        chosen[walls_hide] = set(choices["exit"][(x > 7) & (x < 8) & (y > 1.5) & (y < 3)])
    assert chosen == {True: {0}, False: {1}}
