"""The fast way: for every tile, the exits that can matter, each on a window of the floor.

The *toll* of a vertex is the least that any way out of the core costs over the hidden cost. It
bounds what every exit beyond the core costs, and what it costs to get from the tile to any vertex.
A budget counts costs net of the toll.
"""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, kernel
from lochughes.compiled.lanes import (
    aligned_rows,
    lane_max,
    lane_min,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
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
    Unseen,
    Window,
    close_window,
    draw_box,
    least_walk,
    mark_core,
    open_window,
)

_ZERO = np.float32(0)
_LEEWAY = np.float32(0.1)  # how much more the crowd may add to a cost than it did last time


class Bounds(NamedTuple):
    """One thread's scratch space."""

    by_exit: Floats
    toll: Floats
    targets: Ints
    stats: Ints


def empty_bounds(exits: int, vertices: int) -> Bounds:
    return Bounds(np.empty(exits, np.float32), aligned_rows(vertices), np.empty(vertices, np.uint32), np.zeros(16, np.int64))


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
    budgets: Floats,
    window: Window,
    queue: Queue,
    bounds: Bounds,
) -> None:
    """By tile and exit, `nearest` is the least φ_H, and `budgets` what the last solve needed."""
    exits = len(bounds.by_exit)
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
        # With two exits there is none to rule out, and smaller windows alone do not repay a solve.
        with_toll = exits > 2 and unseen.least_share >= 1
        _set_handicaps(batch.phi, view, stencil, unseen, window, queue, bounds.toll, with_toll)
        bounds.stats[2] += queue.counts[2] - v0
        for exit in range(exits):
            bounds.by_exit[exit] = nearest[tile, exit]
        for _ in range(exits):
            exit = np.argmin(bounds.by_exit)
            least, bounds.by_exit[exit] = bounds.by_exit[exit] * unseen.least_share, np.inf
            to_beat = _ZERO
            for cell in cells:
                to_beat = max(to_beat, survey.choices[cell]["rival_cost"])
            if least >= min(to_beat, REACHED_BELOW):
                break
            hidden = unseen.potentials[exit]
            if _could_place(survey, cells, hidden, unseen.least_share, window, bounds.toll):
                v0 = queue.counts[2]
                budgets[tile, exit] = _solve_exit(batch.phi, view, stencil, unseen, hidden, window, queue, bounds, budgets[tile, exit])
                bounds.stats[3] += 1
                bounds.stats[4] += window.size[SOLVED]
                bounds.stats[5] += queue.counts[2] - v0
                read_off(survey, batch, count, exit)
        sign_off(survey, tiles, batch, count)


@inlined
def _solve_exit(
    phi: Floats,
    view: View,
    stencil: Stencil,
    unseen: Unseen,
    hidden: Floats,
    window: Window,
    queue: Queue,
    bounds: Bounds,
    expected: np.float32,
) -> np.float32:
    """Solve within a budget, and raise it until the result fits. Returns what was needed.

    A result within the budget is final, since every path that was left out costs more.
    """
    farthest, reachable = _ZERO, 0
    for vertex in window.touched[: window.size[OWN]]:
        if hidden[vertex] < REACHED_BELOW:
            farthest, bounds.targets[reachable] = max(farthest, hidden[vertex]), vertex
            reachable += 1
    targets, margin = bounds.targets[:reachable], unseen.margin
    budget = (expected or farthest) + _LEEWAY * max(expected - farthest, _ZERO) + margin + margin
    while True:
        bounds.stats[6] += 1
        open_window(window, stencil, queue, unseen, hidden, budget, phi)
        sweep_bands(stencil, queue, phi, view.cost, targets, budget, window.handicap)
        close_window(window, queue)
        dearest = spread(-UNREACHED)
        for vertex in targets:
            dearest = maximum(dearest, load(phi, vertex) - load(bounds.toll, vertex))
        needed = lane_max(dearest)
        if needed + margin <= budget or budget > REACHED_BELOW:
            return needed
        budget = min(needed + margin + margin, budget + np.float32(2) * max(budget - farthest, margin + margin))


@inlined
def _could_place(
    survey: Survey, cells: Ints, hidden: Floats, share: float, window: Window, toll: Floats
) -> bool:
    """Whether the exit's lower bound puts it first or second for any of the cells."""
    lowest = UNREACHED
    for vertex in window.touched[: window.size[CORE]]:
        lowest = minimum(lowest, hidden[vertex])
    beyond_core = np.float32(lowest > 0)
    for cell in cells:
        bound = spread(_ZERO)
        for vertex in survey.corners[cell]:
            bound = bound + load(toll, vertex) * beyond_core + share * hidden[vertex]
        to_beat = min(survey.choices[cell]["rival_cost"], REACHED_BELOW)
        if lane_min(bound) < to_beat * survey.corners.shape[1]:
            return True
    return False


@inlined
def _set_handicaps(
    phi: Floats,
    view: View,
    stencil: Stencil,
    unseen: Unseen,
    window: Window,
    queue: Queue,
    toll: Floats,
    with_toll: bool,
) -> None:
    """The toll is one solve for the surplus cost alone, from the rim inwards."""
    core, own = window.touched[: window.size[CORE]], window.touched[: window.size[OWN]]
    draw_box(window, unseen.points)
    for vertex in core:
        window.handicap[vertex] = least_walk(window, unseen, vertex)
    if not with_toll:
        return
    for vertex in core:
        store(phi, vertex, UNREACHED)
        queue.due[vertex] = IDLE
    rewind(queue, _ZERO)
    for vertex in window.rim[: window.size[RIM]]:
        store(phi, vertex, _ZERO)
        announce(stencil, queue, vertex, _ZERO, _ZERO)
    highest = sweep_bands(stencil, queue, phi, view.surplus, own, UNREACHED, window.handicap)
    highest = where(highest < REACHED_BELOW, highest, _ZERO)  # the core may have no way out
    for vertex in core:
        queue.due[vertex] = FIXED
        window.handicap[vertex] -= lane_max(minimum(load(phi, vertex), highest))
    for vertex in own:
        store(toll, vertex, minimum(load(phi, vertex), highest))
