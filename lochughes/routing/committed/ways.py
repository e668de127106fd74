"""The way to each goal over unseen floor, and the gates along it. These change only with doors."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import kernel
from lochughes._jit.threads import Threads
from lochughes.arrays import Floats, Ints
from lochughes.building.gates import Gates
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil
from lochughes.eikonal.travel_times import TravelTimes
from lochughes.mesh import Mesh
from lochughes.routing.committed.patches import Patches
from lochughes.routing.goals import Goal

NONE = -1


class Ways(NamedTuple):
    """Each array has a row for each goal. Its own doors, taken together, are its last gate."""

    potential: Floats  # T, on the vertices
    walk: Floats  # T, at the patches
    next_patch: Ints  # along the way, or NONE at its end
    last_patch: Ints
    next_gate: Ints  # from each patch, or NONE
    gate_after: Ints  # from each gate
    gate_walk: Floats  # T, at the gates
    capacity: Floats  # of each gate and then of each goal, in people a second
    nearest_exits: Ints  # for each patch, all exits by T


class _Floor(NamedTuple):
    neighbours: Ints
    spacing: Floats  # between the centroids on either side
    gate: Ints  # on each side of each cell: the one that passes least, or NONE


def build_ways(
    mesh: Mesh,
    stencil: Stencil,
    cost: Floats,
    patches: Patches,
    gates: Gates,
    goals: list[Goal],
    threads: Threads,
) -> Ways:
    limits = gates.limits()
    by_patch = (len(goals), len(patches.centre))
    capacity = [limits[list(goal.doors)].sum() or np.inf for goal in goals]
    exits = sum(goal.exit >= 0 for goal in goals)
    ways = Ways(
        potential=np.full((len(goals), len(mesh.points)), UNREACHED),
        walk=np.full(by_patch, UNREACHED),
        next_patch=np.full(by_patch, NONE, dtype=np.int32),
        last_patch=np.zeros(by_patch, dtype=np.int32),
        next_gate=np.full(by_patch, NONE, dtype=np.int32),
        gate_after=np.full((len(goals), len(limits)), NONE, dtype=np.int32),
        gate_walk=np.full((len(goals), len(limits)), UNREACHED),
        capacity=np.append(limits, capacity),
        nearest_exits=np.empty((len(patches.centre), exits), dtype=np.int32),
    )
    gate = np.repeat(np.arange(len(limits)), np.diff(gates.sets.start))
    order = np.argsort(-limits[gate], kind="stable")
    gate_of_edge = np.full(len(mesh.edge_cells), NONE, dtype=np.int32)
    gate_of_edge[gates.sets.edges[order]] = gate[order]
    gate_of_edge[mesh.boundary_edges] = NONE
    spokes = mesh.local_centroids[mesh.cell_neighbours] - mesh.local_centroids[:, None]
    floor = _Floor(
        mesh.cell_neighbours, np.hypot(*spokes.T).T.copy(), gate_of_edge[mesh.cell_edges]
    )

    def find(thread: int) -> None:
        travel_times = TravelTimes(stencil)
        for index in range(thread, len(goals), threads.size):
            goal = goals[index]
            if not len(goal.vertices):
                continue
            ways.potential[index] = travel_times(cost, goal.vertices)
            walk = ways.potential[index][mesh.cells.T].mean(axis=0)
            ways.walk[index] = walk[patches.centre]
            ahead = np.full((len(walk), 2), NONE, dtype=np.int32)
            # Where an exit has several doors, each has a queue of its own.
            for door in goal.doors if len(goal.doors) > 1 else ():
                edges = gates.sets.edges[gates.sets.start[door] : gates.sets.start[door + 1]]
                ahead[mesh.edge_cells[edges, 0], 1] = door
                ways.gate_walk[index, door] = 0
            _trace(floor, patches, ways, index, walk, np.argsort(walk, kind="stable"), ahead)

    threads.run(find)
    ways.nearest_exits[:] = np.argsort(ways.walk[:exits].T, axis=1, kind="stable")
    return ways


@kernel
def _trace(
    floor: _Floor, patches: Patches, ways: Ways, goal: int, walk: Floats, order: Ints, ahead: Ints
) -> None:
    """Outwards from the goal, each cell takes over the next patch and gate from the one ahead."""
    for cell in order:
        if walk[cell] >= REACHED_BELOW:
            break
        steepest = 0.0
        way = NONE
        for side, other in enumerate(floor.neighbours[cell]):
            slope = (walk[cell] - walk[other]) / floor.spacing[cell, side] if other >= 0 else 0.0
            if slope > steepest:
                steepest = slope
                way = side
        patch = patches.of_cell[cell]
        if way != NONE and ahead[cell, 1] == NONE:
            other = floor.neighbours[cell, way]
            ahead[cell, 0] = ahead[other, 0]
            ahead[cell, 1] = ahead[other, 1]
            if ways.walk[goal, patches.of_cell[other]] < walk[cell]:
                ahead[cell, 0] = patches.of_cell[other]
            gate = floor.gate[cell, way]
            if gate != NONE:
                ahead[cell, 1] = gate
                if ways.gate_walk[goal, gate] == UNREACHED:
                    ways.gate_walk[goal, gate] = walk[other]
                    ways.gate_after[goal, gate] = ahead[other, 1]
        if cell == patches.centre[patch]:
            following = ahead[cell, 0]
            ways.next_patch[goal, patch] = following
            ways.next_gate[goal, patch] = ahead[cell, 1]
            is_last = following == NONE
            ways.last_patch[goal, patch] = patch if is_last else ways.last_patch[goal, following]
