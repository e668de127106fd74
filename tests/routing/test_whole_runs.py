"""What the shortcuts must leave alone: the outcome of a run."""

import numpy as np
import pytest
from floors_to_route import RING, RING_EXITS, scenario
from physics import case

import lochughes as lh

EXACT = {"solver.observers": "exact", "solver.route_interval": 0}


def outcome(scenario):
    result = lh.run(scenario)
    people = np.array(list(result.summary["exits"].values()))
    return result.evacuation_time(0.99), people / people.sum()


def assert_auto_is_close_to_exact(scenario, tolerance):
    (time, shares), (exact_time, exact_shares) = outcome(scenario), outcome(scenario.replace(EXACT))
    assert time == pytest.approx(exact_time, rel=tolerance)
    np.testing.assert_allclose(shares, exact_shares, atol=0.02)


def test_auto_is_close_to_exact_in_the_room():
    assert_auto_is_close_to_exact(case("room", domain__mesh_size=0.025), 0.015)


@pytest.mark.parametrize("diameter", [12, np.inf])
def test_auto_is_close_to_exact_where_walls_block_the_view(diameter):
    crowds = [{"box": [4, 0, 20, 3], "people": 100}, {"people": 30}]
    changes = {"vision.diameter": diameter, "vision.line_of_sight": True, "crowds": crowds}
    assert_auto_is_close_to_exact(scenario(RING, RING_EXITS, 0.75, changes), 0.02)


@pytest.mark.parametrize(
    "changes",
    [{}, {"vision.line_of_sight": True}, {"vision.diameter": np.inf}, {"model": "classic"}],
    ids=str,
)
def test_threads_change_no_bit(changes, eager_threads):
    busy = scenario(RING, RING_EXITS, 0.25, {"vision.diameter": 12} | changes, density=2)
    alone, together = (lh.Simulation(busy.replace({"solver.threads": n})) for n in (1, 3))
    for simulation in (alone, together):
        simulation.advance(2.5)
    assert len(alone.mesh.cells) > 4000
    np.testing.assert_array_equal(alone.density, together.density)


def test_a_checkpoint_holds_all_that_routing_remembers():
    busy = scenario(RING, RING_EXITS, 0.5, {"vision.diameter": 12}, density=2)
    unbroken, resumed = lh.Simulation(busy), lh.Simulation(busy)
    unbroken.advance(2.3)
    resumed.restore(unbroken.checkpoint())
    for simulation in (unbroken, resumed):
        simulation.advance(6)
    np.testing.assert_array_equal(resumed.density, unbroken.density)
