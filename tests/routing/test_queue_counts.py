"""Queues counted in blocks, against a sum over every patch."""

import numpy as np
import pytest
import shapely
from physics import plan

import lochughes as lh
from lochughes._jit.decorators import kernel
from lochughes.routing.committed.queues import count_queues, seen_delays


@kernel
def waits_at_doors(patches, ways, queues, slowing, out):
    for patch in range(len(out)):
        for goal in range(out.shape[1]):
            out[patch, goal] = seen_delays(patches, ways, queues, slowing, patch, goal)[0]


@pytest.mark.parametrize("line_of_sight", [False, True])
def test_those_ahead_and_in_view_are_counted(line_of_sight):
    floor = shapely.box(0, 0, 30, 20) - shapely.box(8, 5, 9, 15)
    doors = {"west": [[0, 9], [0, 10]], "east": [[30, 0], [30, 2]]}
    vision = lh.Vision(diameter=14, line_of_sight=line_of_sight)
    crowds = [lh.Crowd(people=1)]
    scenario = plan(floor, doors, "volumes", 1.0, crowds=crowds, model="committed", vision=vision)
    router = lh.Simulation(scenario)._router
    patches, ways = router._patches, router._ways
    count = len(patches.centre)
    random = np.random.default_rng(0)
    people = random.uniform(0.1, 1.2, (count, 2)) * (random.random((count, 2)) < 0.8)
    found = np.empty_like(people)
    waits_at_doors(patches, ways, count_queues(ways, patches.place, people), np.zeros(count), found)

    distance = np.linalg.norm(patches.place[:, None] - patches.place, axis=2)
    in_view = np.zeros((count, count))
    for patch, (first, stop) in enumerate(patches.sight):
        for run in patches.runs[first:stop]:
            in_view[patch, slice(*run)] = 1
    in_view *= np.clip(0.5 + (7 - distance) / patches.side, 0, 1)
    for goal, (walk, capacity) in enumerate(zip(ways.walk, ways.capacity[-2:], strict=True)):
        ahead = np.clip(0.5 + (walk[:, None] - walk) / patches.depth, 0, 1)
        expected = np.maximum((in_view * ahead) @ people[:, goal] / capacity - walk, 0)
        assert 0.1 < (expected > 0).mean() < 1
        np.testing.assert_allclose(found[:, goal], expected, atol=1e-3)
