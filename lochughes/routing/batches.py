"""The steps that every solve of a tile shares: set out the view, then read off the choices."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import subroutine
from lochughes.compiled.lanes import (
    aligned_rows,
    lane_max,
    lane_min,
    lane_sum,
    load,
    minimum,
    spread,
    store,
    where,
)
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED
from lochughes.routing.choice import forget, offer
from lochughes.routing.sightlines import Sightlines, look_round, share_seen
from lochughes.routing.tiles import Tiles, observer_weights
from lochughes.routing.views import Scene, View, paint_disc, paint_sightings

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


class Survey(NamedTuple):
    """The cells that ask for a decision, and where the answers go."""

    corners: Ints
    gradient: Floats
    asks: Ints  # for each cell, the number of the set of tiles that is to serve it, or -1
    choices: np.ndarray
    doubt: Floats  # how far the cell's observers disagree, in seconds
    next_tile: Ints


class Batch(NamedTuple):
    """One thread's tile in hand."""

    cells: Ints
    weights: Floats
    cost: Floats  # of each cell's cheapest exit, to each observer
    rival_cost: Floats
    centre: Floats  # x, y and radius of a circle round the observers
    phi: Floats
    pending: Ints


def empty_batch(vertices: int, most_cells: int) -> Batch:
    return Batch(
        np.empty(most_cells, dtype=np.uint32),
        aligned_rows(most_cells),
        aligned_rows(most_cells),
        aligned_rows(most_cells),
        np.empty(3, dtype=np.float32),
        aligned_rows(vertices),
        np.zeros(vertices, dtype=np.uint16),
    )


@subroutine
def set_out(
    survey: Survey,
    tiles: Tiles,
    grade: int,
    tile: int,
    scene: Scene,
    sight: Sightlines | None,
    thread: int,
    batch: Batch,
    view: View,
) -> tuple[int, int]:
    """Enlist the tile's asking cells and paint its view. Returns how many cells each took."""
    count, first, stop = 0, 0, 0
    for slot in range(tiles.start[tile], tiles.start[tile + 1]):
        cell = tiles.cells[slot]
        if survey.asks[cell] != grade:
            continue
        weights = observer_weights(tiles, tile, slot, survey.corners)
        if sight is not None:
            if count == 0:
                first, stop = look_round(sight, tiles, tile, thread)
            # An observer round a corner has another view. It counts only for want of a better.
            seen = share_seen(sight.store[first + slot - tiles.start[tile]])
            weights = weights * (seen + np.float32(1e-3)) if len(tiles.cell_uv) else weights
        forget(survey.choices[cell])
        batch.cells[count] = cell
        store(batch.weights, count, weights * (_ONE / lane_sum(weights)))
        store(batch.cost, count, _ZERO)
        count += 1
    if count == 0:
        return 0, 0
    x, y = load(tiles.x, tile), load(tiles.y, tile)
    batch.centre[0] = (lane_min(x) + lane_max(x)) * _HALF
    batch.centre[1] = (lane_min(y) + lane_max(y)) * _HALF
    dx, dy = x - batch.centre[0], y - batch.centre[1]
    batch.centre[2] = np.sqrt(lane_max(dx * dx + dy * dy))
    if sight is not None:
        return count, paint_sightings(scene, view, x, y, sight, first, stop)
    return count, paint_disc(scene, view, x, y, batch.centre)


@subroutine
def read_off(survey: Survey, batch: Batch, count: int, exit: int) -> None:
    """Offer the exit just solved to each cell, with the mean of what its observers find there."""
    corners, gradient = survey.corners, survey.gradient
    for index in range(count):
        cell, weights = batch.cells[index], load(batch.weights, index)
        base = load(batch.phi, np.uint32(corners[cell, 0]))
        rise, slope_x, slope_y = spread(_ZERO), spread(_ZERO), spread(_ZERO)
        for corner in range(1, corners.shape[1]):
            step = load(batch.phi, np.uint32(corners[cell, corner])) - base
            rise = rise + step
            slope_x = slope_x + step * gradient[cell, corner, 0]
            slope_y = slope_y + step * gradient[cell, corner, 1]
        cost = base + rise / corners.shape[1]
        mean = lane_sum(weights * cost)
        choice = survey.choices[cell]
        if mean >= min(choice["rival_cost"], REACHED_BELOW):
            continue
        cost = where(weights > _ZERO, minimum(cost, UNREACHED), _ZERO)
        if mean < choice["cost"]:
            store(batch.rival_cost, index, load(batch.cost, index))
            store(batch.cost, index, cost)
        else:
            store(batch.rival_cost, index, cost)
        offer(choice, exit, mean, lane_sum(weights * slope_x), lane_sum(weights * slope_y))


@subroutine
def weigh_doubt(survey: Survey, batch: Batch, count: int) -> None:
    """The standard deviation, over each cell's observers, of the gap between its two exits."""
    for index in range(count):
        cell = batch.cells[index]
        choice = survey.choices[cell]
        survey.doubt[cell] = 0
        if choice["rival"] >= 0:
            gap = load(batch.rival_cost, index) - load(batch.cost, index)
            off = gap - (choice["rival_cost"] - choice["cost"])
            survey.doubt[cell] = np.sqrt(lane_sum(load(batch.weights, index) * off * off))
