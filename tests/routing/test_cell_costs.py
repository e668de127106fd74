"""What a cell costs where the density varies."""

import numpy as np
import pytest
from physics import plan

import lochughes as lh
from lochughes.routing.costs import Costs


@pytest.mark.parametrize(
    ("method", "changes"), [("volumes", {"solver__order": 1}), ("particles", {})]
)
def test_the_papers_methods_take_each_cells_own_density(method, changes):
    crowds = [lh.Crowd(people=1)]
    room = plan((6, 2), {"door": [[0, 0], [0, 2]]}, method, 0.5, crowds=crowds, **changes)
    simulation = lh.Simulation(room)
    density = 0.5 + 0.6 * simulation.mesh.centroids[:, 0]
    cost, _ = Costs(simulation.floor).seen(density)
    np.testing.assert_allclose(cost, simulation.law.cost(density), rtol=1e-4)
