"""The fast way: for every tile, the exits that can matter, each on a window of the floor."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, kernel, subroutine
from lochughes.compiled.lanes import (
    aligned_rows,
    lane_max,
    lane_sum,
    load,
    maximum,
    minimum,
    store,
)
from lochughes.compiled.team import claim
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil
from lochughes.routing.batches import Batch, Survey, read_off, set_out, weigh_doubt
from lochughes.routing.settling import Orders, settle
from lochughes.routing.sightlines import Sightlines
from lochughes.routing.tiles import Tiles
from lochughes.routing.views import Scene, View, wipe
from lochughes.routing.windows import (
    CORE,
    SOLVED,
    Links,
    Window,
    add_to_core,
    clear_core,
    close_window,
    find_rim,
    grow,
    level_needed,
    open_window,
)

_ZERO, _HALF = np.float32(0), np.float32(0.5)


class Unseen(NamedTuple):
    """The floor as it is imagined where nobody looks."""

    stencil: Stencil
    links: Links
    potentials: Floats  # φ_H, a row for each exit
    exit_sizes: Ints  # in vertices
    least_share: np.float32  # the cheapest cost that can be seen, as a share of the hidden cost
    stride: np.float32  # the least step by which a window's level grows, in seconds


class Bounds(NamedTuple):
    """One thread's lower bounds on the cost of exits."""

    by_exit: Floats
    toll: Floats  # for each cell of the tile: what any way out of the core costs over φ_H
    surplus: Floats
    rim: Ints


def empty_bounds(exits: int, vertices: int, cells: int, most_cells: int) -> Bounds:
    by_exit, toll = np.empty(exits, dtype=np.float32), np.empty(most_cells, dtype=np.float32)
    return Bounds(by_exit, toll, aligned_rows(cells), np.empty(vertices + 1, dtype=np.uint32))


@kernel
def solve_in_windows(
    survey: Survey,
    tiles: Tiles,
    grade: int,
    scene: Scene,
    sight: Sightlines | None,
    thread: int,
    batch: Batch,
    view: View,
    unseen: Unseen,
    nearest: Floats,
    window: Window,
    orders: Orders,
    bounds: Bounds,
) -> None:
    """`nearest[tile, exit]` is the least φ_H on the tile."""
    corners = survey.corners
    while True:
        tile = claim(survey.next_tile, 1)
        if tile >= len(tiles.x):
            return
        count, painted = set_out(survey, tiles, grade, tile, scene, sight, thread, batch, view)
        if count == 0:
            continue
        orders.stats[5] += 1
        add_to_core(window, corners, batch.cells[:count])
        add_to_core(window, corners, view.painted[:painted])
        orders.stats[6] += window.size[CORE]
        rim = bounds.rim[: find_rim(window, unseen.links, bounds.rim)]
        for exit in range(len(bounds.by_exit)):
            bounds.by_exit[exit] = nearest[tile, exit]
        bounds.toll[:count] = 0
        toll_known = unseen.least_share < 1
        for turn in range(len(bounds.by_exit)):
            exit = np.argmin(bounds.by_exit)
            least, bounds.by_exit[exit] = bounds.by_exit[exit], np.inf
            hidden = unseen.potentials[exit]
            dearest_rival = _dearest_rival(survey, batch, count)
            if least * unseen.least_share >= min(dearest_rival, REACHED_BELOW):
                break
            if turn >= 2 and not _could_place(survey, batch, count, hidden, unseen, bounds, False):
                continue
            lowest, doors_in_core = _survey_core(window, hidden)
            if turn >= 2 and lowest > 0:
                if not toll_known:
                    orders.stats[7] += 1
                    _find_toll(
                        survey,
                        scene,
                        batch,
                        count,
                        view,
                        painted,
                        unseen,
                        hidden,
                        window,
                        rim,
                        orders,
                        bounds,
                    )
                    toll_known = True
                if not _could_place(survey, batch, count, hidden, unseen, bounds, True):
                    continue
            encloses_exit = doors_in_core == unseen.exit_sizes[exit]
            orders.stats[8] += 1
            _solve_exit(
                corners,
                batch,
                count,
                view,
                unseen,
                hidden,
                window,
                rim,
                orders,
                lowest,
                encloses_exit,
                dearest_rival,
            )
            read_off(survey, batch, count, exit)
        weigh_doubt(survey, batch, count)
        clear_core(window)
        wipe(scene, view, painted)


@inlined
def _solve_exit(
    corners: Ints,
    batch: Batch,
    count: int,
    view: View,
    unseen: Unseen,
    hidden: Floats,
    window: Window,
    rim: Ints,
    orders: Orders,
    lowest: float,
    encloses_exit: bool,
    dearest_rival: float,
) -> None:
    """Grow the window until no path that leaves it could be better."""
    farthest = _ZERO
    for cell in batch.cells[:count]:
        for vertex in corners[cell]:
            if hidden[vertex] < REACHED_BELOW:
                farthest = max(farthest, hidden[vertex])
    monotone = unseen.least_share >= 1
    floor = UNREACHED if monotone else lowest
    old_level, level = _ZERO, farthest + unseen.stride
    open_window(window)
    while True:
        grow(window, unseen.links, hidden, old_level, level, floor, batch.phi, batch.pending)
        vertices = window.vertices[: window.size[SOLVED]]
        ceiling = settle(
            unseen.stencil, vertices, hidden, view.cost, batch, count, corners, orders, 0
        )
        ceiling = minimum(ceiling, dearest_rival)
        # A path over the level has to climb to it from the tile, and come all the way down.
        needed = (lane_max(ceiling) / unseen.least_share + farthest) * _HALF
        if monotone and needed > level:
            by_rim = level_needed(window, rim, hidden, level, batch.phi, ceiling, encloses_exit)
            needed = min(needed, np.float32(by_rim))
        if needed <= level or level > REACHED_BELOW:
            break
        step = level - farthest
        old_level, level = (
            level,
            min(max(needed, level + unseen.stride), level + step + step + step),
        )
    orders.stats[9] += window.size[SOLVED]
    close_window(window)


@inlined
def _dearest_rival(survey: Survey, batch: Batch, count: int) -> float:
    dearest = _ZERO
    for cell in batch.cells[:count]:
        dearest = max(dearest, survey.choices[cell]["rival_cost"])
    return dearest


@inlined
def _survey_core(window: Window, hidden: Floats) -> tuple[float, int]:
    """The least φ_H on the core, and how many of the exit's vertices lie in it."""
    lowest, on_exit = UNREACHED, 0
    for vertex in window.touched[: window.size[CORE]]:
        lowest = min(lowest, hidden[vertex])
        on_exit += hidden[vertex] == 0
    return lowest, on_exit


@subroutine
def _could_place(
    survey: Survey,
    batch: Batch,
    count: int,
    hidden: Floats,
    unseen: Unseen,
    bounds: Bounds,
    with_toll: bool,
) -> bool:
    """Whether the exit's lower bound puts it first or second for any cell."""
    for index in range(count):
        cell, bound = batch.cells[index], _ZERO
        for vertex in survey.corners[cell]:
            bound += hidden[vertex]
        bound *= unseen.least_share / np.float32(survey.corners.shape[1])
        if bound + with_toll * bounds.toll[index] < min(
            survey.choices[cell]["rival_cost"], REACHED_BELOW
        ):
            return True
    return False


@inlined
def _find_toll(
    survey: Survey,
    scene: Scene,
    batch: Batch,
    count: int,
    view: View,
    painted: int,
    unseen: Unseen,
    hidden: Floats,
    window: Window,
    rim: Ints,
    orders: Orders,
    bounds: Bounds,
) -> None:
    """One solve for the surplus cost alone, from the rim inwards, bounds all exits beyond it."""
    core = window.touched[: window.size[CORE]]
    for cell in view.painted[:painted]:
        store(bounds.surplus, cell, maximum(load(view.cost, cell) - scene.hidden_cost[cell], _ZERO))
    for vertex in rim:
        store(batch.phi, vertex, _ZERO)
    for vertex in core:
        store(batch.phi, vertex, UNREACHED)
        batch.pending[vertex] = 1
    settle(unseen.stencil, core, hidden, bounds.surplus, batch, count, survey.corners, orders, 1)
    for index in range(count):
        total = _ZERO
        for vertex in survey.corners[batch.cells[index]]:
            total += lane_sum(load(batch.weights, index) * load(batch.phi, vertex))
        bounds.toll[index] = total / np.float32(survey.corners.shape[1])
    for cell in view.painted[:painted]:
        store(bounds.surplus, cell, _ZERO)
