"""One observer's view and best paths, by a plain solve on the whole floor."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.building.building import Building
from lochughes.building.locating import cell_at
from lochughes.building.timetable import Timetable
from lochughes.eikonal import Eikonal
from lochughes.eikonal.stencil import build_stencil
from lochughes.eikonal.travel_times import TravelTimes
from lochughes.errors import InputError
from lochughes.mesh import Mesh
from lochughes.model.cost import perceived_cost
from lochughes.routing.costs import Costs
from lochughes.routing.view import INSET, Views

_LANDINGS = np.linspace(0, 1, 33)[:, None]  # where along an edge a path may cross it


@dataclass(frozen=True, eq=False)
class Perception:
    """What one observer sees and concludes.

    Attributes:
        point: Where they stand, in metres.
        in_view: For each cell, the share of it in view.
        cost: For each cell, the perceived seconds per metre.
        exit_costs: Seconds to each exit; inf where it is shut or out of reach.
        paths: (n, 2) points from `point` to each exit that can be reached.
        potentials: For each open exit, this observer's φ on every vertex, in seconds.
        cell: The cell that they stand in.
        path_cells: The cell at each point of each path.
        beliefs: In the committed model, the seconds that most people there reckon with for each
            open exit: the walk over unseen floor, and the delay that they remember.
    """

    point: Floats
    in_view: Floats
    cost: Floats
    exit_costs: dict[str, float]
    paths: dict[str, Floats]
    potentials: dict[str, Floats]
    cell: int
    path_cells: dict[str, Ints]
    beliefs: dict[str, float]


def perceive(
    building: Building,
    density: Floats,
    point: Sequence[float],
    time: float,
    floor: str | None = None,
    remembered_exits: Ints | None = None,
    remembered_delays: Floats | None = None,
) -> Perception:
    mesh = building.mesh
    scenario = building.scenario
    if np.size(point) not in (mesh.dimension, 2):
        raise InputError(f"An observer's place needs {mesh.dimension} coordinates, not {point}.")
    place = np.zeros(2)
    place[: mesh.dimension] = np.ravel(point)[: mesh.dimension]
    here = place - mesh.origin
    cell = cell_at(building, place, floor)
    in_view: Floats = np.ones(len(density))
    if scenario.model != "classic":
        inside = here + INSET * (mesh.local_centroids[cell] - here)
        views = Views(mesh, scenario.vision, inside[None], np.array([cell]))
        in_view = views.shares(0)[0].astype(float)
    costs = Costs(building)
    seen, _ = costs.seen(np.array(density, dtype=float))
    cost = perceived_cost(seen, costs.hidden, in_view)
    found = Perception(
        place, in_view, cost, dict.fromkeys(building.exit_names, np.inf), {}, {}, cell, {}, {}
    )
    eikonal = Eikonal(mesh) if mesh.dimension == 2 else None
    timetable = Timetable(building)
    by_exit = timetable.edges_by_exit(timetable.open_doors(time))
    for name, edges in zip(building.exit_names, by_exit, strict=True):
        if not len(edges):
            continue
        sources = np.unique(mesh.edge_vertices[edges])
        phi = (
            _running_sums(mesh, cost, sources) if eikonal is None else eikonal.solve(cost, sources)
        )
        found.potentials[name] = phi
        if np.isfinite(phi[mesh.cells[cell]]).all():
            follow = _along_corridor if eikonal is None else _descend
            found.exit_costs[name], path, found.path_cells[name] = follow(
                mesh, cost, phi, here, cell
            )
            found.paths[name] = path + mesh.origin
    if remembered_exits is not None and remembered_delays is not None:
        travel_times = TravelTimes(build_stencil(mesh) if eikonal is None else eikonal.stencil)
        for exit, name in enumerate(building.exit_names):
            if name in found.paths:
                unseen = travel_times(costs.hidden, mesh.edge_vertices[by_exit[exit]])
                delay = remembered_delays[cell] @ (remembered_exits[cell] == exit)
                found.beliefs[name] = float(unseen[mesh.cells[cell]].mean() + delay)
    return found


def _running_sums(mesh: Mesh, cost: Floats, ends: Ints) -> Floats:
    sums = np.concatenate([[0.0], np.cumsum(cost * mesh.area)])
    return np.abs(sums - sums[ends, None]).min(axis=0)


def _along_corridor(
    mesh: Mesh, cost: Floats, phi: Floats, here: Floats, cell: int
) -> tuple[float, Floats, Ints]:
    leftwards = phi[cell] < phi[cell + 1]
    end, last_cell = (0, 0) if leftwards else (-1, len(cost) - 1)
    seconds = float(np.interp(here[0], mesh.local_points[:, 0], phi))
    return seconds, np.array([here, mesh.local_points[end]]), np.array([cell, last_cell])


def _descend(
    mesh: Mesh, cost: Floats, phi: Floats, here: Floats, cell: int
) -> tuple[float, Floats, Ints]:
    """Step from edge to edge, each time to the point from which the whole way is cheapest."""
    path = [here]
    cells = [cell]
    around = np.array([cell])
    on = np.empty(0, dtype=int)
    level = np.inf
    total = []
    while level > 0:
        ends = mesh.edge_vertices[mesh.cell_edges[around].ravel()]
        tail, head = mesh.local_points[ends.T]
        landing = tail + _LANDINGS[..., None] * (head - tail)
        value = (1 - _LANDINGS) * phi[ends[:, 0]] + _LANDINGS * phi[ends[:, 1]]
        pace = np.repeat(cost[around], mesh.cells.shape[1])
        whole = value + pace * np.linalg.norm(landing - path[-1], axis=2)
        # On the edges that the path stands on, only the ends lead anywhere new.
        underfoot = np.isin(ends, on).sum(axis=1) == len(on) if len(on) else False
        whole[1:-1] += np.where(underfoot, np.inf, 0)
        whole[value >= level] = np.inf
        row, side = np.unravel_index(whole.argmin(), whole.shape)
        if whole[row, side] == np.inf:
            break
        total.append(float(whole[row, side]))
        level = value[row, side]
        on = ends[side][[row < len(_LANDINGS) - 1, row > 0]]
        around = _cells_holding(mesh, on, around[side // mesh.cells.shape[1]])
        path.append(landing[row, side])
        cells.append(around[0])
    return total[0], np.array(path), np.array(cells)


def _cells_holding(mesh: Mesh, vertices: Ints, one: int) -> Ints:
    """All the cells that have these vertices, starting from one of them."""
    found = [one]
    for cell in found:
        for other in mesh.cell_neighbours[cell].tolist():
            if other >= 0 and other not in found and set(vertices) <= set(mesh.cells[other]):
                found.append(other)
    return np.array(found)
