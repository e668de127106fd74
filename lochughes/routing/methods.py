"""The two ways to solve a tile, each with the arrays that its kernel needs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lochughes.arrays import Bools, Floats, Ints, Real
from lochughes.eikonal import Eikonal
from lochughes.eikonal.bands import empty_queue
from lochughes.eikonal.marching import Front
from lochughes.mesh import Mesh
from lochughes.routing.costs import Costs
from lochughes.routing.tiles import Tiles
from lochughes.routing.trails import empty_tracker, no_trails, places_in_use
from lochughes.routing.whole import solve_whole_floor
from lochughes.routing.windowed import Experience, Workbench, solve_in_windows
from lochughes.routing.windows import Unseen, empty_window

# In units of the time to cross one empty cell:
_BAND_WIDTH = 0.5
_WINDOW_TOLERANCE = 0.05
_TRAIL_TOLERANCE = 0.2
_TRAIL_SLACK = 0.1

_WINDOW_MARGIN = 2  # cells
_TRAIL_OVERRUN = 4  # cells
_TRAIL_ROOM = 2.5  # a tile's trails may hold this many times the vertices in one view
_MOST_TRAIL_ROOM = 400  # for each cell of the tile, which keeps memory linear in the cells


class WholeFloor:
    def __init__(self, eikonal: Eikonal, hidden: Floats, threads: int) -> None:
        vertices, cells = hidden.shape[1], len(eikonal.mesh.cells)
        guides = np.argsort(hidden, axis=1).astype(np.uint32)
        self._shared = (eikonal.stencil, hidden, guides, eikonal.orders)
        marching = eikonal.method == "marching"
        self._own = [
            (np.empty(vertices, np.uint16), Front.sized(vertices, cells) if marching else None)
            for _ in range(threads)
        ]

    def solve(self, grade: int, thread: int, given: Any) -> None:
        solve_whole_floor(*(given + self._shared + self._own[thread]))

    def grow_older(self) -> None:
        pass

    def memory(self) -> dict[str, np.ndarray]:
        return {}

    packed = memory

    def unpack(self, arrays: Mapping[str, np.ndarray]) -> None:
        pass


class Windows:
    def __init__(
        self,
        eikonal: Eikonal,
        hidden: Floats,
        threads: int,
        costs: Costs,
        grades: list[Tiles],
        reach: Real,
        trail_lifetime: int,
    ) -> None:
        mesh, self._stencil = eikonal.mesh, eikonal.stencil
        pace, vertices = costs.hidden.min(), len(mesh.points)
        crossing = costs.free.min() * np.float32(mesh.spacing)
        points, least_share = (
            mesh.local_points.astype(np.float32),
            (costs.free / costs.hidden).min(),
        )
        margin = _WINDOW_MARGIN * pace * np.float32(mesh.spacing)
        self._unseen = Unseen(hidden, costs.hidden, points, pace, least_share, margin)
        self._benches = []
        for _ in range(threads):
            queue = empty_queue(self._stencil, _BAND_WIDTH * crossing, _WINDOW_TOLERANCE * crossing)
            tracker = empty_tracker(vertices, _TRAIL_SLACK * crossing, _TRAIL_TOLERANCE * crossing)
            untried = np.empty(len(hidden), np.float32)
            self._benches.append(Workbench(empty_window(queue), tracker, untried))
        self._past = []
        for tiles in grades:
            nearest, room = _least_by_tile(mesh, tiles, hidden), _trail_room(mesh, tiles, reach)
            trails = no_trails(len(tiles.x), room, trail_lifetime, reach, _TRAIL_OVERRUN)
            self._past.append(Experience(nearest, np.zeros_like(nearest), trails))

    def solve(self, grade: int, thread: int, given: Any) -> None:
        own = (self._stencil, self._unseen, self._past[grade], self._benches[thread])
        solve_in_windows(*(given + own))

    def grow_older(self) -> None:
        for past in self._past:
            past.trails.life[past.trails.life > 0] -= 1

    def memory(self) -> dict[str, np.ndarray]:
        arrays = {}
        for grade, (_, budgets, trails) in enumerate(self._past):
            arrays[f"budgets_{grade}"] = budgets
            for name in ("parts", "laid", "life"):
                arrays[f"trail_{name}_{grade}"] = getattr(trails, name)
        return arrays

    def packed(self) -> dict[str, np.ndarray]:
        """The trails themselves, without the gaps that make up most of their rows."""
        return {name: rows[used] for name, rows, used in self._trail_rows()}

    def unpack(self, arrays: Mapping[str, np.ndarray]) -> None:
        """Call once `memory` is restored, which says where the gaps are."""
        for name, rows, used in self._trail_rows():
            rows[used] = arrays[name]

    def _trail_rows(self) -> Iterator[tuple[str, Ints, Bools]]:
        for grade, (_, _, trails) in enumerate(self._past):
            used = places_in_use(trails)
            yield f"trail_vertices_{grade}", trails.vertices, used
            yield f"trail_lanes_{grade}", trails.lanes, used


def _least_by_tile(mesh: Mesh, tiles: Tiles, potentials: Floats) -> Floats:
    corners, starts = mesh.cells[tiles.cells].ravel(), tiles.start[:-1].astype(int)
    least = [np.minimum.reduceat(phi[corners], starts * mesh.cells.shape[1]) for phi in potentials]
    return np.ascontiguousarray(np.transpose(least))


def _trail_room(mesh: Mesh, tiles: Tiles, reach: Real) -> int:
    share_in_view = np.pi * (reach + 3 * mesh.spacing) ** 2 / mesh.area.sum()
    wanted = _TRAIL_ROOM * min(share_in_view, 1) * len(mesh.points)
    return int(min(wanted, _MOST_TRAIL_ROOM * len(mesh.cells) / len(tiles.x)))
