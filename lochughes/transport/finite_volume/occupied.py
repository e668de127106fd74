"""The cells and edges that a step can change. Empty floor costs no work."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import kernel
from lochughes.arrays import Floats, Ints
from lochughes.mesh import Mesh

# A share of the maximum density. Thinner tails stay put rather than decay into denormal numbers.
NEGLIGIBLE = 1e-30


class Active(NamedTuple):
    edges: Ints  # the inner ones with people on either side
    cells: Ints  # those on these edges, and at doors


class Occupancy:
    def __init__(self, mesh: Mesh, max_density: float, doors: Ints) -> None:
        self._least = NEGLIGIBLE / 2 * max_density
        self._edge_cells = mesh.edge_cells[: mesh.inner_edge_count].astype(np.uint32)
        self._at_door = np.zeros(len(mesh.cells), dtype=np.uint8)
        self._at_door[mesh.edge_cells[doors, 0]] = 1
        sizes = mesh.inner_edge_count, len(mesh.cells)
        self._lists = Active(*(np.empty(size + 1, dtype=np.uint32) for size in sizes))

    def active(self, density: Floats) -> Active:
        """Valid until the next call."""
        is_peopled = (density >= self._least).view(np.uint8)
        edges, cells = _list(self._edge_cells, is_peopled, self._at_door | is_peopled, self._lists)
        return Active(self._lists.edges[:edges], self._lists.cells[:cells])


@kernel
def _list(edge_cells: Ints, is_peopled: Ints, is_active: Ints, out: Active) -> tuple[int, int]:
    edges = cells = 0
    for edge in range(len(edge_cells)):
        left = edge_cells[edge, 0]
        right = edge_cells[edge, 1]
        if is_peopled[left] | is_peopled[right]:
            is_active[left] = is_active[right] = 1
            out.edges[np.uint64(edges)] = edge
            edges += 1
    for cell in range(len(is_active)):
        out.cells[np.uint64(cells)] = cell
        cells += is_active[cell]
    return edges, cells
