"""Judging a queue by counting it: the delay S that is seen on the way to each goal."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined, kernel, subroutine
from lochughes._jit.lanes import (
    WIDTH,
    Lanes,
    first_lane,
    lane_max,
    lane_min,
    lane_sum,
    load,
    maximum,
    minimum,
    spread,
    to_bits,
    where,
)
from lochughes.arrays import Floats, Index, Ints, Real
from lochughes.model.view import share_in_disc
from lochughes.routing.committed.patches import Patches, share_in_view
from lochughes.routing.committed.ways import NONE, Ways

_GATES_AHEAD = 8  # that are looked at, beside the exit itself
_NOBODY = 1e-5  # seconds that a patch's people take to pass their exit
_PATCH, _X, _Y, _PEOPLE, _WALK = range(5)
# What a summary has for each block. Its places lie in a box, and its walks are no shorter.
_GATE, _LOW_X, _HIGH_X, _LOW_Y, _HIGH_Y, _SHORTEST, _ALL = range(7)
_ZERO = np.float32(0)


class Queues(NamedTuple):
    """Those still before gate g are in the blocks `start[g]:start[g + 1]`, in order of patch."""

    start: Ints
    blocks: Floats  # (blocks, 5, WIDTH): patch, x, y, people, and their seconds to the gate
    patches: Floats  # (blocks, 2): the first and the last
    summaries: Floats  # (blocks / WIDTH, 7, WIDTH)
    total: Floats  # the people before each gate


def count_queues(ways: Ways, places: Floats, people: Floats) -> Queues:
    """`people[patch, goal]` head for that goal."""
    entries = np.zeros(len(ways.capacity), dtype=np.int64)
    total = np.zeros(len(entries))
    _enter(ways, places, people, entries, total, np.empty((0, 5, WIDTH), dtype=np.float32))
    start = np.append(0, np.cumsum(-(-entries // WIDTH)))
    blocks = np.zeros((start[-1], 5, WIDTH), dtype=np.float32)
    _enter(ways, places, people, WIDTH * start[:-1], total.copy(), blocks)
    patches = np.empty((len(blocks), 2), dtype=np.float32)
    summaries = np.full((-(-len(blocks) // WIDTH), 7, WIDTH), -1, dtype=np.float32)
    _summarise(start, blocks, patches, summaries)
    return Queues(start, blocks, patches, summaries, total)


@kernel
def _summarise(start: Ints, blocks: Floats, patches: Floats, summaries: Floats) -> None:
    for gate in range(len(start) - 1):
        for index in range(start[gate], start[gate + 1]):
            block = blocks[index]
            summary = summaries[index // WIDTH]
            lane = index % WIDTH
            summary[_GATE, lane] = gate
            summary[_LOW_X, lane], summary[_HIGH_X, lane] = _extremes(block, _X)
            summary[_LOW_Y, lane], summary[_HIGH_Y, lane] = _extremes(block, _Y)
            summary[_SHORTEST, lane] = _extremes(block, _WALK)[0]
            summary[_ALL, lane] = lane_sum(load(block, _PEOPLE))
            patches[index, 0], patches[index, 1] = _extremes(block, _PATCH)


@inlined
def _extremes(block: Floats, row: int) -> tuple[Real, Real]:
    values = where(load(block, _PEOPLE) > 0, load(block, row), block[row, 0])
    return lane_min(values), lane_max(values)


@kernel
def _enter(
    ways: Ways, places: Floats, people: Floats, entries: Ints, total: Floats, blocks: Floats
) -> None:
    """Count each patch at each gate on its way. If there are blocks, write it there too."""
    gates = ways.gate_walk.shape[1]
    for patch in range(len(people)):
        for goal in range(people.shape[1]):
            gate = gates + goal
            if people[patch, goal] <= _NOBODY * min(ways.capacity[gate], 1.0):
                continue
            at_gate = _ZERO
            following = ways.next_gate[goal, patch]
            for _ in range(1 + _GATES_AHEAD):
                if len(blocks):
                    block = entries[gate] // WIDTH
                    lane = entries[gate] % WIDTH
                    blocks[block, _PATCH, lane] = patch
                    blocks[block, _X, lane] = places[patch, 0]
                    blocks[block, _Y, lane] = places[patch, 1]
                    blocks[block, _PEOPLE, lane] = people[patch, goal]
                    blocks[block, _WALK, lane] = ways.walk[goal, patch] - at_gate
                entries[gate] += 1
                total[gate] += people[patch, goal]
                if following == NONE:
                    break
                gate = following
                at_gate = ways.gate_walk[goal, gate]
                following = ways.gate_after[goal, gate]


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
    if queues.total[gate] / ways.capacity[gate] - walk <= least or patches.radius == 0:
        return least
    x = patches.place[patch, 0]
    y = patches.place[patch, 1]
    groups = range(queues.start[gate] // WIDTH, (queues.start[gate + 1] + WIDTH - 1) // WIDTH)
    most = spread(_ZERO)
    for group in groups:
        most = most + _most_ahead(patches, queues.summaries[group], gate, x, y, walk)
    if lane_sum(most) / ways.capacity[gate] - walk <= least:
        return least
    ahead = spread(_ZERO)
    first_run = patches.sight[patch, 0]
    stop_run = patches.sight[patch, 1]
    for group in groups:
        wanted = np.int64(
            to_bits(_most_ahead(patches, queues.summaries[group], gate, x, y, walk) > 0)
        )
        while wanted:
            index = group * WIDTH + first_lane(wanted)
            wanted &= wanted - 1
            block = queues.blocks[index]
            dx = load(block, _X) - x
            dy = load(block, _Y) - y
            people = load(block, _PEOPLE) * _share_ahead(patches, walk, load(block, _WALK))
            people = people * share_in_disc(dx, dy, patches.radius, 1 / patches.side)
            while first_run < stop_run and patches.runs[first_run, 1] <= queues.patches[index, 0]:
                first_run += 1
            for run in range(first_run, stop_run):
                if patches.runs[run, 0] > queues.patches[index, 1]:
                    break
                from_first = where(load(block, _PATCH) < patches.runs[run, 0], _ZERO, people)
                ahead = ahead + where(load(block, _PATCH) < patches.runs[run, 1], from_first, _ZERO)
    return max(lane_sum(ahead) / ways.capacity[gate] - walk, least)


@inlined
def _most_ahead(
    patches: Patches, summary: Floats, gate: Index, x: float, y: float, walk: float
) -> Lanes:
    """For sixteen blocks, how many of their people could count."""
    dx = maximum(maximum(load(summary, _LOW_X) - x, x - load(summary, _HIGH_X)), 0)
    dy = maximum(maximum(load(summary, _LOW_Y) - y, y - load(summary, _HIGH_Y)), 0)
    people = load(summary, _ALL) * _share_ahead(patches, walk, load(summary, _SHORTEST))
    people = people * share_in_disc(dx, dy, patches.radius, 1 / patches.side)
    other = load(summary, _GATE) - gate
    return where(other * other > 0, _ZERO, people)


@inlined
def _share_ahead(patches: Patches, walk: float, their_walk: Lanes) -> Lanes:
    return minimum(maximum(0.5 + (walk - their_walk) * (1 / patches.depth), 0), 1)
