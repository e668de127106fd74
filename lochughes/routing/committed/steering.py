"""The direction of each stream: down the potential of its own goal.

One potential at the true costs serves all who head for a goal. It has no hollows, so nobody is
trapped between two ways to the same exit, as people are at the rim of their view in the local
model. They follow it as far as they know of a delay, and otherwise the way over unseen floor.
"""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import allocating_kernel, inlined, kernel
from lochughes.arrays import Floats, Index, Ints, Real
from lochughes.eikonal.stencil import REACHED_BELOW
from lochughes.model.conviction import downhill
from lochughes.routing.boundary import Boundary, along_walls
from lochughes.routing.choice import on_cell
from lochughes.state.memory import recall
from lochughes.state.streams import Streams, used_slots

_NOTICEABLE = 0.1  # of the walk that is in view: a delay from which people heed the crowd in full


class Field(NamedTuple):
    """The floor, as far as steering needs it."""

    corners: Ints
    gradient: Floats
    boundary: Boundary
    exit_of_edge: Ints
    horizon: float  # the seconds to the rim of the view; inf if all see everything


class Members(NamedTuple):
    """Goal k has the rows of `places` from `start[k]` to `start[k + 1]`."""

    start: Ints
    places: Ints  # a slot and its cell
    farthest: Floats  # for each goal, the longest walk that more than a few have before them


@allocating_kernel
def list_members(
    streams: Streams, goal_of_stream: Ints, corners: Ints, potential: Floats, few: Floats
) -> Members:
    start = np.zeros(len(potential) + 2, np.int64)
    for cell in range(streams.shape[1]):
        for index in range(used_slots(streams, cell)):
            goal = goal_of_stream[streams[index, cell]["stream"]]
            start[goal + 2] += goal >= 0
    for goal in range(1, len(start)):
        start[goal] += start[goal - 1]
    places = np.empty((start[-1], 2), np.uint32)
    farthest = np.zeros(len(potential))
    for cell in range(streams.shape[1]):
        for index in range(used_slots(streams, cell)):
            slot = streams[index, cell]
            goal = goal_of_stream[slot["stream"]]
            if goal < 0:
                slot["heading"][0] = slot["heading"][1] = 0
                continue
            places[start[goal + 1], 0] = index
            places[start[goal + 1], 1] = cell
            start[goal + 1] += 1
            walk = potential[goal, corners[cell, 0]]
            if slot["people"] > few[cell] and farthest[goal] < walk < REACHED_BELOW:
                farthest[goal] = walk
    return Members(start, places, farthest)


@kernel
def steer(
    field: Field, goal: int, unseen: Floats, phi: Floats, places: Ints, streams: Streams
) -> None:
    """Set the headings of those who make for a goal, whose potentials are T and φ."""
    for entry in range(len(places)):
        cell = places[entry, 1]
        slot = streams[places[entry, 0], cell]
        x, y = _heading(field, unseen, phi, goal, cell, recall(slot, goal))
        slot["heading"][0] = x
        slot["heading"][1] = y


@inlined
def _heading(
    field: Field, unseen: Floats, phi: Floats, goal: int, cell: Index, delay: Real
) -> tuple[float, float]:
    boundary = field.boundary
    for index in range(boundary.start[cell], boundary.start[cell + 1]):
        edge = boundary.walls[index]
        if field.exit_of_edge[edge] == goal:
            return boundary.normals[edge, 0], boundary.normals[edge, 1]
    walk, slope_x, slope_y = on_cell(unseen, field.corners, field.gradient, cell)
    if walk >= REACHED_BELOW:
        return 0.0, 0.0
    if _is_solved(field, phi, cell):
        _, true_x, true_y = on_cell(phi, field.corners, field.gradient, cell)
        heed = 1.0
        if field.horizon < np.inf:
            noticeable = _NOTICEABLE * min(np.float64(walk), field.horizon)
            heed = min(np.float64(delay) / (noticeable + 1e-30), 1.0)
        slope_x += heed * (true_x - slope_x)
        slope_y += heed * (true_y - slope_y)
    x, y = downhill(slope_x, slope_y)
    return along_walls(boundary, cell, np.float64(x), np.float64(y), x, y, 1.0 * (walk > 0))


@inlined
def _is_solved(field: Field, phi: Floats, cell: Index) -> bool:
    highest = np.float32(0)
    for corner in range(field.corners.shape[1]):
        highest = max(highest, phi[field.corners[cell, corner]])
    return bool(highest < REACHED_BELOW)
