"""Travel times over a whole mesh."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from lochughes._jit.lanes import WIDTH, aligned_rows
from lochughes.arrays import Floats, Ints
from lochughes.eikonal.marching import march
from lochughes.eikonal.ordering import sort_roughly
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, build_stencil
from lochughes.eikonal.sweeping import sweep_to_rest
from lochughes.eikonal.travel_times import TravelTimes
from lochughes.errors import InputError
from lochughes.mesh import Mesh
from lochughes.mesh.distances import distance_along_edges

Method = Literal["sweeping", "marching"]


class Eikonal:
    """Solves |∇φ| = cost on a mesh of triangles or squares, to first order."""

    def __init__(self, mesh: Mesh, method: Method = "sweeping") -> None:
        if mesh.dimension != 2:
            raise InputError("Eikonal needs triangles or squares. In 1D, φ is a running sum.")
        if method not in ("sweeping", "marching"):
            raise InputError(f'Unknown method {method!r}. Use "sweeping" or "marching".')
        self.mesh = mesh
        self.method = method
        self.stencil = build_stencil(mesh)
        self._travel_times = TravelTimes(self.stencil)
        self._vertices = np.arange(len(mesh.points), dtype=np.uint32)

    def solve(self, cost: ArrayLike, sources: ArrayLike) -> Floats:
        """The least cost from each vertex to the `sources` (vertex numbers); inf if cut off.

        `cost` is per metre: one number, or one for each cell. Give it a row for each of many
        problems and get a row for each: sweeping solves sixteen at a time, fastest if neighbouring
        rows are alike.
        """
        costs, sources = self._checked(cost, sources)
        if costs.ndim == 1:
            phi = self.solve_like(costs, sources, None)
        elif self.method == "marching":
            phi = np.array([self.solve_like(row, sources, None) for row in costs])
        else:
            phi = self._solve_many(costs, sources)
        phi[phi > REACHED_BELOW] = np.inf
        return phi

    def _checked(self, cost: ArrayLike, sources: ArrayLike) -> tuple[Floats, Ints]:
        cells = len(self.mesh.cells)
        costs = np.asarray(cost, dtype=np.float32)
        vertices = np.ravel(sources)
        if costs.ndim == 0:
            costs = np.full(cells, costs)
        if costs.ndim > 2 or costs.shape[-1] != cells or not costs.size:
            raise InputError(
                f"cost has shape {costs.shape}. Give a value for each of {cells} cells."
            )
        if not 0 < costs.min() <= costs.max() < 1e9:
            raise InputError("cost must be positive and below 1e9 in every cell.")
        if vertices.dtype.kind not in "iu" or not np.isin(vertices, self._vertices).all():
            raise InputError("sources must be one or more vertex numbers of the mesh.")
        return np.ascontiguousarray(costs), vertices

    def solve_like(self, cost: Floats, sources: Ints, similar: Floats | None) -> Floats:
        """One float32 solve, UNREACHED where cut off. The order of a `similar` one guides it."""
        if self.method == "marching":
            return march(self.stencil, cost, sources)
        if similar is None:
            return self._travel_times(cost, sources)
        phi = np.full(len(self._vertices), UNREACHED)
        phi[sources] = 0
        self._sweep(phi, cost, similar)
        return phi

    def _solve_many(self, costs: Floats, sources: Ints) -> Floats:
        solutions = np.empty((len(costs), len(self._vertices)), dtype=np.float32)
        phi = aligned_rows(len(self._vertices))
        cost = aligned_rows(costs.shape[1])
        similar = self._distance_to(sources)
        for first in range(0, len(costs), WIDTH):
            batch = costs[first : first + WIDTH]
            cost[:, : len(batch)] = batch.T
            cost[:, len(batch) :] = batch[-1, :, None]
            phi[:] = UNREACHED
            phi[sources] = 0
            self._sweep(phi, cost, similar)
            solutions[first : first + WIDTH] = phi.T[: len(batch)]
            similar = solutions[first + len(batch) - 1]
        return solutions

    def _sweep(self, phi: Floats, cost: Floats, similar: Floats) -> None:
        guide = np.empty_like(self._vertices)
        counts = np.empty(len(guide) // 2 + 3, dtype=np.uint32)
        sort_roughly(self._vertices, similar.astype(np.float32), guide, counts)
        pending = np.empty(len(guide), dtype=np.uint16)
        sweep_to_rest(self.stencil, guide, self.orders, phi, cost, pending)

    def _distance_to(self, sources: Ints) -> Floats:
        """A guess at the order in which the solution reaches the vertices."""
        if self.mesh.sheet_count > 1:  # a straight line says nothing of the way down a tower
            return distance_along_edges(self.mesh, sources)
        offset = self.mesh.local_points - self.mesh.local_points[sources].mean(axis=0)
        return np.hypot(offset[:, 0], offset[:, 1])

    @cached_property
    def orders(self) -> Ints:
        return self.mesh.sweep_orders.view(np.uint32)
