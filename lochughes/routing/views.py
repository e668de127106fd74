"""What a tile's observers perceive: the true cost where they see, the hidden one elsewhere."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, subroutine
from lochughes.compiled.lanes import (
    Lanes,
    aligned_rows,
    load,
    maximum,
    minimum,
    sqrt,
    store,
    to_bits,
)
from lochughes.mesh import Mesh
from lochughes.mesh.bins import Bins, build_bins, rows_near, slots_near
from lochughes.routing.sightlines import Sightlines, share_seen

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)


class Scene(NamedTuple):
    """What there is to be seen."""

    hidden_cost: Floats
    surplus: Floats  # true cost less hidden cost, rewritten at each route update
    spots: Floats  # for each cell: centroid x, y, and 1 / width
    bins: Bins
    radius: np.float32
    rim: float  # how far beyond the radius a cell can lie and still be partly in view


class View(NamedTuple):
    """One thread's picture. `cost` is the hidden cost but in the cells listed as painted."""

    cost: Floats
    painted: Ints


def build_scene(mesh: Mesh, hidden_cost: Floats, radius: float) -> Scene:
    width = np.sqrt(mesh.area)
    radius = min(radius, 2 * float(np.hypot(*mesh.local_points.max(axis=0))))
    return Scene(
        hidden_cost,
        np.zeros_like(hidden_cost),
        np.column_stack([mesh.local_centroids, 1 / width]).astype(np.float32),
        build_bins(mesh.local_centroids, max(radius / 8, 2 * mesh.spacing)),
        np.float32(radius),
        float(width.max() / 2),
    )


def blank_view(scene: Scene) -> View:
    cost = aligned_rows(len(scene.hidden_cost))
    cost[:] = scene.hidden_cost[:, None]
    return View(cost, np.empty(len(cost), dtype=np.uint32))


@inlined
def share_in_disc(scene: Scene, cell: int, x: Lanes, y: Lanes) -> Lanes:
    """The rim cuts cells. Counting them by their share keeps decisions from flickering."""
    dx, dy = x - scene.spots[cell, 0], y - scene.spots[cell, 1]
    depth = (scene.radius - sqrt(dx * dx + dy * dy)) * scene.spots[cell, 2]
    return minimum(maximum(depth + _HALF, _ZERO), _ONE)


@subroutine
def paint_disc(scene: Scene, view: View, x: Lanes, y: Lanes, centre: Floats) -> int:
    """`centre` is (x, y, radius) of a circle round the observers. Returns the cells painted."""
    count, reach = 0, scene.radius + scene.rim + centre[2]
    for row in rows_near(scene.bins, centre[1], reach):
        for slot in slots_near(scene.bins, row, centre[0], centre[1], reach):
            cell = scene.bins.members[slot]
            if scene.surplus[cell] != 0:
                count = _paint(scene, view, cell, share_in_disc(scene, cell, x, y), count)
    return count


@subroutine
def paint_sightings(
    scene: Scene, view: View, x: Lanes, y: Lanes, sight: Sightlines, first: int, stop: int
) -> int:
    count = 0
    for sighting in sight.store[first:stop]:
        cell = sighting["cell"]
        if scene.surplus[cell] != 0:
            share = share_in_disc(scene, cell, x, y) * share_seen(sighting)
            count = _paint(scene, view, cell, share, count)
    return count


@inlined
def wipe(scene: Scene, view: View, painted: int) -> None:
    for cell in view.painted[:painted]:
        store(view.cost, cell, scene.hidden_cost[cell])


@inlined
def _paint(scene: Scene, view: View, cell: int, share: Lanes, count: int) -> int:
    if not to_bits(share > _ZERO):
        return count
    store(view.cost, cell, load(scene.hidden_cost, cell) + share * scene.surplus[cell])
    view.painted[count] = cell
    return count + 1
