"""Patches: sets of a few cells, whose people are counted together and see the same queues."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined
from lochughes.arrays import Bools, Floats, Index, Ints
from lochughes.building.building import Building
from lochughes.mesh import Mesh
from lochughes.mesh.sheets import sheets_in_view
from lochughes.model.view import share_in_disc
from lochughes.routing.view import Views, view_radius
from lochughes.scenario import Vision

_LEAST_PER_RADIUS = 6  # of the view


class Patches(NamedTuple):
    of_cell: Ints
    centre: Ints  # a cell in the middle of each
    place: Floats
    side: float
    depth: float  # the seconds that it takes to cross one
    radius: float  # of the view
    # Walls and slabs let patch p see the patches in the ranges `runs[first:stop]`, where
    # `first, stop = sight[p]`. Its view ends at the radius.
    sight: Ints
    runs: Ints


def build_patches(building: Building) -> Patches:
    """They are a consensus radius wide. With `observers = "exact"` each cell is a patch."""
    mesh = building.mesh
    scenario = building.scenario
    radius = float(view_radius(mesh, scenario.vision))
    side = min(scenario.consensus.radius, radius / _LEAST_PER_RADIUS or np.inf)
    side = max(side, mesh.spacing)
    of_cell: Ints
    if scenario.solver.observers == "exact":
        of_cell = np.arange(len(mesh.cells), dtype=np.int32)
        side = float(np.median(mesh.area) ** (1 / mesh.dimension))
    else:
        column, row = (mesh.local_centroids // side).astype(np.int64).T
        square = row * (column.max() + 1) + column
        of_cell = mesh.connected_groups(square * mesh.sheet_count + mesh.sheet_of_cell)
    centre = _central_cells(mesh, of_cell)
    place = mesh.local_centroids[centre].astype(np.float32)
    sight, runs = _sight(mesh, scenario.vision, centre, radius + side)
    return Patches(
        of_cell, centre, place, side, side / building.laws[0].free_speed, radius, sight, runs
    )


@inlined
def share_in_view(patches: Patches, patch: Index, other: Index) -> float:
    dx = patches.place[other, 0] - patches.place[patch, 0]
    dy = patches.place[other, 1] - patches.place[patch, 1]
    share = share_in_disc(dx, dy, patches.radius, 1 / patches.side) * (patches.radius > 0)
    for run in range(patches.sight[patch, 0], patches.sight[patch, 1]):
        if other < patches.runs[run, 1]:
            return float(share * (other >= patches.runs[run, 0]))
    return 0.0


def _central_cells(mesh: Mesh, of_cell: Ints) -> Ints:
    area = np.bincount(of_cell, mesh.area)
    middles = [np.bincount(of_cell, mesh.area * x) / area for x in mesh.local_centroids.T]
    distance = np.linalg.norm(mesh.local_centroids - np.transpose(middles)[of_cell], axis=1)
    order = np.lexsort((distance, of_cell))
    return order[np.searchsorted(of_cell[order], np.arange(len(area)))]


def _sight(mesh: Mesh, vision: Vision, centre: Ints, reach: float) -> tuple[Ints, Ints]:
    if vision.line_of_sight or vision.shape is not None:
        wider = vision.model_copy(update={"diameter": 2 * reach})
        views = Views(mesh, wider, mesh.local_centroids[centre], centre)
        seen = (views.shares(group)[:, centre] >= 0.5 for group in range(len(views)))
        runs = [_runs(row) for rows in seen for row in rows]
        view: Ints = np.arange(len(centre))
    else:
        sheets = sheets_in_view(mesh, reach)
        runs = [_runs(row[mesh.sheet_of_cell[centre]]) for row in sheets.sees]
        view = sheets.of_cell[centre]
    start = np.cumsum([0, *map(len, runs)])
    return np.column_stack([start[view], start[view + 1]]), np.concatenate(runs)


def _runs(seen: Bools) -> Ints:
    return np.flatnonzero(np.diff(seen, prepend=False, append=False)).reshape(-1, 2)
