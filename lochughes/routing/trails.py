"""Trails: the few vertices that a tile's best paths depend on.

Most of a window's solve goes into proving that no better path exists. Costs change from one route
update to the next, but the paths shift slowly. So for a while a tile is solved on its trails alone,
which gives the best paths within them at today's costs.
"""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Index, Ints, Real
from lochughes.compiled.jit import inlined, subroutine
from lochughes.compiled.lanes import Lanes, aligned_rows, lane_min, load, minimum, store, to_bits
from lochughes.eikonal.cell_costs import SparseCosts, cost_of
from lochughes.eikonal.ordering import sort_roughly
from lochughes.eikonal.stencil import UNREACHED, Stencil, across_wedge, wedges_of
from lochughes.eikonal.sweeping import sweep_once
from lochughes.routing.windows import BEYOND, INSIDE, TARGETS, Unseen, Window, gap_to_box

_MOST_EXITS = 4
_SPOILT = _MOST_EXITS + 1  # a count of trails that stands for "they did not fit"
EXIT, ENDS, STOP = range(3)


class Trails(NamedTuple):
    """The trails of one set of tiles. Each lists its ends, where φ = φ_H, then the rest by φ."""

    vertices: Ints  # a row for each tile
    parts: Ints  # (tiles, trails, 3): the EXIT, and where in the row the ENDS and the trail STOP
    laid: Ints  # how many each tile has
    life: Ints  # the route updates that a tile's trails have left
    lifetime: int
    reach: np.float32  # of the view
    overrun: int  # how many cells a trail runs on past the crowd, which may get there meanwhile


class Tracker(NamedTuple):
    """One thread's scratch space."""

    phi: Floats  # UNREACHED between uses
    pending: Ints
    steps: Ints  # 0 off the trail, else 1 more than the cells since it left the window
    found: Ints
    keys: Floats
    counts: Ints
    slack: np.float32  # seconds; a way that is this close to the best is part of the trail too
    tolerance: np.float32  # seconds; smaller gains are not passed on


def no_trails(tiles: int, room: int, lifetime: int, reach: Real, overrun: int) -> Trails:
    vertices = np.zeros((tiles, room), dtype=np.uint32)
    parts = np.zeros((tiles, _MOST_EXITS, 3), dtype=np.uint32)
    laid, life = np.zeros((2, tiles), dtype=np.int32)
    return Trails(vertices, parts, laid, life, lifetime, np.float32(reach), overrun)


def empty_tracker(vertices: int, slack: np.float32, tolerance: np.float32) -> Tracker:
    phi, keys = aligned_rows(vertices), np.empty(vertices, np.float32)
    phi[:] = UNREACHED
    found, counts = np.empty((2, vertices + 3), dtype=np.uint32)
    pending, steps = np.zeros(vertices, np.uint16), np.zeros(vertices, np.uint8)
    return Tracker(phi, pending, steps, found, keys, counts, slack, tolerance)


@inlined
def trails_will_do(trails: Trails, tile: int, choices: np.ndarray) -> bool:
    """They must be recent, and lead to the two exits that each cell had in mind."""
    if trails.life[tile] == 0 or trails.laid[tile] == _SPOILT:
        return False
    for choice in choices:
        missing = (choice["exit"] >= 0) + (choice["rival"] >= 0)
        for part in trails.parts[tile, : trails.laid[tile]]:
            missing -= part[EXIT] == choice["exit"] or part[EXIT] == choice["rival"]
        if missing:
            return False
    return True


@subroutine
def lay_trail(
    trails: Trails,
    tile: int,
    exit: Index,
    tracker: Tracker,
    stencil: Stencil,
    unseen: Unseen,
    window: Window,
    phi: Floats,
    cost: SparseCosts,
    dearest: Lanes,
) -> None:
    """Trace the solution in a window that is still open, from the targets back to its sources."""
    hidden, size, head = unseen.potentials[exit], 0, 0
    for vertex in window.targets[: window.size[TARGETS]]:
        size = _add(tracker, size, vertex, 1)
    while head < size:
        vertex = tracker.found[np.uint64(head)]
        head += 1
        if _is_end(trails, tracker, unseen, window, hidden, vertex):
            continue
        if window.state[vertex] == INSIDE:
            bar = minimum(load(phi, vertex), dearest) + tracker.slack
            for index in wedges_of(stencil, vertex):
                wedge = stencil.wedges[index]
                if to_bits(across_wedge(wedge, phi, cost_of(cost, wedge["cell"])) < bar):
                    size = _add_base(tracker, size, wedge, window, 1)
        else:
            for index in wedges_of(stencil, vertex):
                wedge = stencil.wedges[index]
                way = across_wedge(wedge, hidden, unseen.cost[wedge["cell"]])
                if way < hidden[vertex] + tracker.slack:
                    size = _add_base(tracker, size, wedge, window, tracker.steps[vertex] + 1)
    _keep(trails, tile, exit, tracker, unseen, window, phi, size)


@subroutine
def follow_trail(
    tracker: Tracker, stencil: Stencil, hidden: Floats, cost: SparseCosts, ends: Ints, rest: Ints
) -> None:
    """Solve into `tracker.phi`, with everything off the trail out of bounds."""
    for vertex in ends:
        store(tracker.phi, vertex, hidden[vertex])
    for vertex in rest:
        tracker.pending[vertex] = 1
    while sweep_once(stencil, rest, False, tracker.phi, cost, tracker.pending, tracker.tolerance):
        pass


@inlined
def leave_trail(tracker: Tracker, vertices: Ints) -> None:
    for vertex in vertices:
        store(tracker.phi, vertex, UNREACHED)


@inlined
def _keep(
    trails: Trails,
    tile: int,
    exit: Index,
    tracker: Tracker,
    unseen: Unseen,
    window: Window,
    phi: Floats,
    size: int,
) -> None:
    """Append the vertices found to the tile's row, if there is room, and unmark them."""
    hidden, row, index = unseen.potentials[exit], trails.vertices[tile], trails.laid[tile]
    ends = np.int64(trails.parts[tile, index - 1, STOP]) if 0 < index < _MOST_EXITS else 0
    fits, rest = index < _MOST_EXITS and ends + size <= len(row), 0
    for vertex in tracker.found[:size]:
        if fits and _is_end(trails, tracker, unseen, window, hidden, vertex):
            row[ends] = vertex
            ends += 1
        elif fits:
            solved = window.state[vertex] == INSIDE
            tracker.keys[rest] = lane_min(load(phi, vertex)) if solved else hidden[vertex]
            tracker.found[rest] = vertex
            rest += 1
        tracker.steps[vertex] = 0
    trails.laid[tile] = index + 1 if fits else _SPOILT
    if fits:
        sort_roughly(tracker.found[:rest], tracker.keys, row[ends:], tracker.counts)
        part = trails.parts[tile, index]
        part[EXIT], part[ENDS], part[STOP] = exit, ends, ends + rest


@inlined
def _is_end(
    trails: Trails, tracker: Tracker, unseen: Unseen, window: Window, hidden: Floats, vertex: int
) -> bool:
    if hidden[vertex] == 0 or window.state[vertex] == INSIDE:
        return hidden[vertex] == 0
    far_past = tracker.steps[vertex] > trails.overrun
    return bool(far_past or gap_to_box(window, unseen.points, vertex) > trails.reach)


@inlined
def _add_base(tracker: Tracker, size: int, wedge: np.void, window: Window, steps: int) -> int:
    for vertex in (wedge["a"], wedge["b"]):
        if window.state[vertex] != BEYOND:
            size = _add(tracker, size, vertex, steps)
    return size


@inlined
def _add(tracker: Tracker, size: int, vertex: int, steps: int) -> int:
    if tracker.steps[vertex]:
        return size
    tracker.found[np.uint64(size)], tracker.steps[vertex] = vertex, steps
    return size + 1
