"""Sweep a window until the potential on the tile's cells is final."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, subroutine
from lochughes.compiled.lanes import Lanes, lane_min, lane_sum, load, maximum, spread, where
from lochughes.eikonal.ordering import sort_roughly
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil
from lochughes.eikonal.sweeping import sweep
from lochughes.routing.batches import Batch

_ZERO = np.float32(0)
# Across an obtuse triangle a vertex can depend on a slightly dearer one.
_HEADROOM = np.float32(1.01)
BY_HIDDEN, INWARDS, BY_SOLUTION, BY_X, BY_Y, BY_MIN = range(6)


class Orders(NamedTuple):
    """One thread's orderings of its window."""

    points: Floats
    orders: Ints
    keys: Floats
    counts: Ints
    tolerance: np.float32
    schedule: Ints
    stats: Ints


def empty_orders(points: Floats, tolerance: float, schedule) -> Orders:
    count = len(points)
    return Orders(
        points,
        np.empty((6, count), dtype=np.uint32),
        np.empty(count, dtype=np.float32),
        np.empty(count // 2 + 3, dtype=np.uint32),
        np.float32(tolerance),
        np.array(schedule),
        np.zeros(64, np.int64),
    )


@subroutine
def settle(
    stencil: Stencil,
    vertices: Ints,
    hidden: Floats,
    cost: Floats,
    batch: Batch,
    count: int,
    corners: Ints,
    scratch: Orders,
    first_turn: int,
) -> Lanes:
    """Returns each observer's dearest value on the cells that it serves."""
    phi, ready, ceiling = batch.phi, 0, spread(UNREACHED)
    scratch.stats[0] += 1
    scratch.stats[1] += len(vertices)
    for turn in range(first_turn, 2**31):
        plan = scratch.schedule[turn if turn < 8 else 4 + turn % 4]
        kind = plan // 2
        order = scratch.orders[kind, : len(vertices)]
        if not ready >> kind & 1:
            _write_keys(kind, vertices, hidden, batch, scratch)
            sort_roughly(vertices, scratch.keys, order, scratch.counts)
            ready |= 1 << kind
            scratch.stats[2] += len(vertices)
        visits = sweep(
            stencil, order, plan % 2 == 1, phi, cost, batch.pending, scratch.tolerance, ceiling
        )
        scratch.stats[3] += visits
        scratch.stats[4] += len(vertices)
        scratch.stats[16 + min(turn, 15)] += visits
        ceiling = _dearest(batch, count, corners, hidden) * _HEADROOM
        if visits == 0:
            break
    return ceiling


@inlined
def _write_keys(kind: int, vertices: Ints, hidden: Floats, batch: Batch, scratch: Orders) -> None:
    keys, points = scratch.keys, scratch.points
    for index in range(np.uint64(len(vertices))):
        vertex = vertices[index]
        if kind == BY_HIDDEN:
            keys[index] = hidden[vertex]
        elif kind == INWARDS:
            dx, dy = points[vertex, 0] - batch.centre[0], points[vertex, 1] - batch.centre[1]
            keys[index] = -np.sqrt(dx * dx + dy * dy)
        elif kind == BY_SOLUTION:
            keys[index] = lane_sum(load(batch.phi, vertex))
        elif kind == BY_MIN:
            keys[index] = lane_min(load(batch.phi, vertex))
        else:
            keys[index] = points[vertex, kind - BY_X]


@inlined
def _dearest(batch: Batch, count: int, corners: Ints, hidden: Floats) -> Lanes:
    dearest = spread(_ZERO)
    for index in range(count):
        here = spread(_ZERO)
        for vertex in corners[batch.cells[index]]:
            if hidden[np.uint32(vertex)] < REACHED_BELOW:
                here = maximum(here, load(batch.phi, np.uint32(vertex)))
        dearest = maximum(dearest, where(load(batch.weights, index) > _ZERO, here, _ZERO))
    return dearest
