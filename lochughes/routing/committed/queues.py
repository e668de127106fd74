"""Judging a queue by counting it: the delay S that is seen on the way to each goal."""

from typing import Any, NamedTuple

import numpy as np

from lochughes._jit.decorators import allocating_kernel, inlined, subroutine
from lochughes.arrays import Floats, Index, Ints
from lochughes.routing.committed.patches import Patches, share_in_view, share_within_radius
from lochughes.routing.committed.ways import NONE, Ways

_GATES_AHEAD = 8  # that are looked at, beside the exit itself
_NOBODY = 1e-5  # seconds that a patch's people take to pass their exit
_BLOCK = 16  # entries that are passed over together when they are out of view


class Queues(NamedTuple):
    """Those still before gate g are the entries `start[g]:start[g + 1]`, in order of patch."""

    start: Ints
    patch: Ints
    people: Floats
    walk: Floats  # seconds to the gate
    total: Floats  # the people before each gate
    boxes: Floats  # (blocks, 2, 2): the least and the most x and y of the entries in each


@allocating_kernel
def count_queues(ways: Ways, places: Floats, people: Floats) -> Queues:
    """`people[patch, goal]` head for that goal."""
    gates = ways.gate_walk.shape[1]
    start = np.zeros(len(ways.capacity) + 2, np.int64)
    patches = np.empty(0, np.int32)
    counts = walks = np.empty(0, np.float32)
    total = np.zeros(len(ways.capacity))
    for is_filling in (False, True):
        for patch in range(len(people)):
            for goal in range(people.shape[1]):
                if people[patch, goal] <= _NOBODY * min(ways.capacity[gates + goal], 1.0):
                    continue
                gate = gates + goal
                at_gate = np.float32(0)
                following = ways.next_gate[goal, patch]
                for _ in range(1 + _GATES_AHEAD):
                    if is_filling:
                        entry = start[gate + 1]
                        patches[entry] = patch
                        counts[entry] = people[patch, goal]
                        walks[entry] = ways.walk[goal, patch] - at_gate
                        total[gate] += people[patch, goal]
                    start[gate + 2 - is_filling] += 1
                    if following == NONE:
                        break
                    gate = following
                    at_gate = ways.gate_walk[goal, gate]
                    following = ways.gate_after[goal, gate]
        if not is_filling:
            for gate in range(1, len(start)):
                start[gate] += start[gate - 1]
            patches = np.empty(start[-1], np.int32)
            counts = np.empty(start[-1], np.float32)
            walks = np.empty(start[-1], np.float32)
    boxes = np.empty((len(patches) // _BLOCK + 1, 2, 2), np.float32)
    for entry in range(len(patches)):
        box = boxes[entry // _BLOCK]
        for axis in range(2):
            place = places[patches[entry], axis]
            box[0, axis] = min(box[0, axis], place) if entry % _BLOCK else place
            box[1, axis] = max(box[1, axis], place) if entry % _BLOCK else place
    return Queues(start, patches, counts, walks, total, boxes)


@subroutine
def seen_delays(
    patches: Patches, ways: Ways, queues: Queues, slowing: Floats, patch: Index, goal: Index
) -> tuple[float, float]:
    """The wait at the goal's own doors, and the longest delay before them, in seconds.

    A gate holds a person until those ahead of them have passed it. `slowing` is the share by which
    each patch's crowd lengthens a walk through it.
    """
    walk = ways.walk[goal, patch]
    own_gate = ways.gate_walk.shape[1] + goal
    at_doors = _wait(patches, ways, queues, patch, own_gate, walk, 0.0)
    on_the_way = 0.0
    here = patch
    while here != NONE:
        in_view = share_in_view(patches, patch, here)
        if in_view == 0:
            break
        following = ways.next_patch[goal, here]
        rest = 0.0 if following == NONE else ways.walk[goal, following]
        on_the_way += in_view * slowing[here] * (ways.walk[goal, here] - rest)
        here = following
    gate = ways.next_gate[goal, patch]
    for _ in range(_GATES_AHEAD):
        if gate == NONE:
            break
        to_gate = walk - ways.gate_walk[goal, gate]
        on_the_way = _wait(patches, ways, queues, patch, gate, to_gate, on_the_way)
        gate = ways.gate_after[goal, gate]
    return at_doors, on_the_way


@subroutine
def _wait(
    patches: Patches,
    ways: Ways,
    queues: Queues,
    patch: Index,
    gate: Index,
    walk: float,
    least: float,
) -> float:
    """N / C less the `walk` to the gate, for the N in view who are no further from it."""
    if queues.total[gate] / ways.capacity[gate] - walk <= least:
        return least
    per_depth = np.float32(1 / patches.depth)
    ahead = np.float32(0)
    entry: Any = np.int64(queues.start[gate])
    stop = np.int64(queues.start[gate + 1])
    for run in range(patches.sight[patch, 0], patches.sight[patch, 1]):
        entry = _first_from(queues.patch, entry, stop, patches.runs[run, 0])
        while entry < stop and queues.patch[entry] < patches.runs[run, 1]:
            if entry % _BLOCK == 0 and _is_out_of_view(
                patches, patch, queues.boxes[entry // _BLOCK]
            ):
                entry += _BLOCK
                continue
            lead = np.float32(0.5) + (np.float32(walk) - queues.walk[entry]) * per_depth
            if lead > 0:
                in_view = share_within_radius(patches, patch, queues.patch[entry])
                ahead += queues.people[entry] * min(lead, np.float32(1)) * in_view
            entry += 1
    return max(ahead / ways.capacity[gate] - walk, least)


@inlined
def _is_out_of_view(patches: Patches, patch: Index, box: Floats) -> bool:
    x = patches.place[patch, 0]
    y = patches.place[patch, 1]
    gap = max(max(box[0, 0] - x, x - box[1, 0]), max(box[0, 1] - y, y - box[1, 1]))
    return bool(gap > patches.radius + patches.side)


@inlined
def _first_from(values: Ints, low: Index, high: Index, wanted: Index) -> Index:
    while low < high:
        middle = (low + high) >> 1
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low
