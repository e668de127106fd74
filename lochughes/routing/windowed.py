"""The fast way: for every tile, the exits that can matter, each on a window of the floor."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, kernel, subroutine
from lochughes.compiled.lanes import aligned_rows, lane_max, lane_min, load, maximum, minimum, spread, store, where
from lochughes.compiled.team import claim
from lochughes.eikonal.bands import FIXED, IDLE, Queue, announce, rewind, sweep_bands
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil
from lochughes.routing.batches import Batch, Survey, read_off, set_out, sign_off
from lochughes.routing.sightlines import Sightlines
from lochughes.routing.tiles import Tiles
from lochughes.routing.views import Scene, View
from lochughes.routing.windows import (
    CORE,
    OWN,
    RIM,
    SOLVED,
    Window,
    close_window,
    grow,
    level_for_rim,
    mark_core,
    open_window,
)

_ZERO, _HALF = np.float32(0), np.float32(0.5)


class Unseen(NamedTuple):
    """The floor as it is imagined where nobody looks."""

    potentials: Floats  # φ_H, a row for each exit
    exit_sizes: Ints  # in vertices
    pace: np.float32  # the least hidden cost
    least_share: np.float32  # the cheapest cost that can be seen, as a share of the hidden cost
    stride: np.float32  # the least step by which a window's level grows, in seconds


class Bounds(NamedTuple):
    """One thread's lower bounds on the cost of exits.

    The toll is the least that any way out of the core costs over the hidden cost. So φ_H plus the
    toll bounds every exit that lies beyond the core.
    """

    by_exit: Floats
    toll: Floats
    targets: Ints
    stats: Ints


def empty_bounds(exits: int, vertices: int, cells: int) -> Bounds:
    targets = np.empty(vertices, dtype=np.uint32)
    return Bounds(np.empty(exits, np.float32), aligned_rows(vertices), targets, np.zeros(16, np.int64))


@kernel
def solve_in_windows(
    survey: Survey,
    tiles: Tiles,
    scene: Scene,
    sight: Sightlines | None,
    thread: int,
    batch: Batch,
    view: View,
    stencil: Stencil,
    unseen: Unseen,
    nearest: Floats,
    window: Window,
    queue: Queue,
    bounds: Bounds,
) -> None:
    """`nearest[tile, exit]` is the least φ_H on the tile."""
    exits = len(bounds.by_exit)
    # With two exits there is none to rule out, and smaller windows alone do not repay the toll.
    with_toll = exits > 2 and unseen.least_share >= 1
    while True:
        tile = claim(survey.next_tile, 1)
        if tile >= len(tiles.x):
            return
        count = set_out(survey, tiles, tile, scene, sight, thread, batch, view)
        if count == 0:
            continue
        cells = batch.cells[:count]
        mark_core(window, stencil, survey.corners, cells, view.painted[: view.size[0]])
        bounds.stats[0] += 1
        bounds.stats[1] += window.size[CORE]
        v0 = queue.counts[2]
        if with_toll:
            _find_toll(batch.phi, view, stencil, window, queue, bounds.toll)
        bounds.stats[2] += queue.counts[2] - v0
        for exit in range(exits):
            bounds.by_exit[exit] = nearest[tile, exit]
        for _ in range(exits):
            exit = np.argmin(bounds.by_exit)
            least, bounds.by_exit[exit] = bounds.by_exit[exit], np.inf
            to_beat = _ZERO
            for cell in cells:
                to_beat = max(to_beat, survey.choices[cell]["rival_cost"])
            if least * unseen.least_share >= min(to_beat, REACHED_BELOW):
                break
            hidden = unseen.potentials[exit]
            lowest, highest, on_exit = _survey_core(window, hidden)
            if _could_place(survey, cells, hidden, unseen.least_share, bounds.toll, on_exit == 0):
                v0 = queue.counts[2]
                _solve_exit(batch.phi, view.cost, stencil, unseen, exit, window, queue, bounds, to_beat, lowest, highest, on_exit)
                bounds.stats[3] += 1
                bounds.stats[4] += window.size[SOLVED]
                bounds.stats[5] += queue.counts[2] - v0
                read_off(survey, batch, count, exit)
        sign_off(survey, tiles, batch, count)


@inlined
def _solve_exit(
    phi: Floats,
    cost: Floats,
    stencil: Stencil,
    unseen: Unseen,
    exit: int,
    window: Window,
    queue: Queue,
    bounds: Bounds,
    to_beat: float,
    lowest: float,
    highest: float,
    on_exit: int,
) -> None:
    """Grow the window until no path that leaves it could be better."""
    hidden, share = unseen.potentials[exit], unseen.least_share
    farthest, reachable = _ZERO, 0
    for vertex in window.touched[: window.size[OWN]]:
        if hidden[vertex] < REACHED_BELOW:
            farthest, bounds.targets[reachable] = max(farthest, hidden[vertex]), vertex
            reachable += 1
    targets, level = bounds.targets[:reachable], farthest + unseen.stride
    floor = UNREACHED if share >= 1 else lowest
    open_window(window)
    while True:
        bounds.stats[6] += 1
        grow(window, stencil, queue, hidden, unseen.pace, lowest * share, level, floor, phi)
        ceiling = minimum(sweep_bands(stencil, queue, phi, cost, targets), to_beat)
        # A path over the level has to climb to it from the tile and come all the way down. If it
        # leaves the core on the way, it pays the toll as well.
        plain, tolled = spread(_ZERO), spread(_ZERO)
        for vertex in targets:
            twice = minimum(load(phi, vertex), to_beat) / share + hidden[vertex]
            plain, tolled = maximum(plain, twice), maximum(tolled, twice - load(bounds.toll, vertex))
        needed = min(lane_max(plain) * _HALF, max(lane_max(tolled) * _HALF, highest if on_exit else _ZERO))
        if needed > level and share >= 1:
            encloses = on_exit == unseen.exit_sizes[exit]
            needed = min(needed, level_for_rim(window, hidden, level, phi, ceiling, encloses))
        if needed <= level or level > REACHED_BELOW:
            break
        level = min(max(needed, level + unseen.stride * _HALF), level + level + level - farthest - farthest)
    close_window(window, queue)


@inlined
def _survey_core(window: Window, hidden: Floats) -> tuple[float, float, int]:
    """The least and the greatest φ_H on the core, and how many of the exit's vertices it has."""
    lowest, highest, on_exit = UNREACHED, _ZERO, 0
    for vertex in window.touched[: window.size[CORE]]:
        here = hidden[vertex]
        lowest, highest = minimum(lowest, here), maximum(highest, here if here < REACHED_BELOW else _ZERO)
        on_exit += here == 0
    return lowest, highest, on_exit


@inlined
def _could_place(
    survey: Survey, cells: Ints, hidden: Floats, share: float, toll: Floats, pays_toll: bool
) -> bool:
    """Whether the exit's lower bound puts it first or second for any of the cells."""
    for cell in cells:
        bound = spread(_ZERO)
        for vertex in survey.corners[cell]:
            bound = bound + load(toll, vertex) * np.float32(pays_toll) + share * hidden[vertex]
        to_beat = min(survey.choices[cell]["rival_cost"], REACHED_BELOW)
        if lane_min(bound) < to_beat * survey.corners.shape[1]:
            return True
    return False


@inlined
def _find_toll(
    phi: Floats, view: View, stencil: Stencil, window: Window, queue: Queue, toll: Floats
) -> None:
    """One solve for the surplus cost alone, from the rim inwards."""
    core, own = window.touched[: window.size[CORE]], window.touched[: window.size[OWN]]
    for vertex in core:
        store(phi, vertex, UNREACHED)
        queue.due[vertex] = IDLE
    rewind(queue, _ZERO)
    for vertex in window.rim[: window.size[RIM]]:
        store(phi, vertex, _ZERO)
        announce(stencil, queue, vertex, _ZERO, _ZERO)
    sweep_bands(stencil, queue, phi, view.surplus, own)
    for vertex in core:
        queue.due[vertex] = FIXED
    for vertex in own:
        found = load(phi, vertex)  # UNREACHED where the core has no way out
        store(toll, vertex, where(found < REACHED_BELOW, found, _ZERO))
