"""What the fluxes over its sides do to each cell."""

import numpy as np

from lochughes._jit.decorators import inlined, kernel
from lochughes.arrays import Floats, Ints
from lochughes.mesh import Mesh
from lochughes.transport.finite_volume.traces import Crowd

ALMOST = 1 - 1e-12
_RESIDUE = 1e-200  # people that stay, for denormal numbers round too coarsely


def build_cells(mesh: Mesh) -> np.ndarray:
    """Each cell's `area` and `sides`: an edge's number, doubled, plus 1 if its normal points in.

    The number of sides is part of the type, so that kernels are compiled for it.
    """
    own = mesh.edge_cells[mesh.cell_edges, 0] == np.arange(len(mesh.cells))[:, None]
    kind = np.dtype([("area", np.float64), ("sides", np.uint32, own.shape[1:])], align=True)
    cells = np.empty(len(own), dtype=kind)
    cells["area"] = mesh.area
    cells["sides"] = 2 * mesh.cell_edges + ~own
    return cells


@kernel
def list_overdrawn(
    cells: np.ndarray,
    crowd: Crowd,
    max_density: float,
    seconds: float,
    flux: Floats,
    active: Ints,
    out: Ints,
) -> int:
    """List the cells that `keep_within_bounds` has work in, and count them."""
    count = 0
    for cell in active:
        arriving, room, leaving, present = _budget(cells, crowd, max_density, seconds, flux, cell)
        out[np.uint64(count)] = cell
        count += (arriving > room) | (leaving > present)
    return count


@kernel
def keep_within_bounds(
    cells: np.ndarray, crowd: Crowd, max_density: float, seconds: float, flux: Floats, active: Ints
) -> None:
    """Let no more into a cell than it has room for, and no more out than are walking in it.

    The fluxes are scaled and the densities never clipped, so nobody is lost. First-order FORCE
    needs none of this, but for arrivals from outside and among people who wait.
    """
    for cell in active:
        arriving, room, leaving, present = _budget(cells, crowd, max_density, seconds, flux, cell)
        sides = cells[cell]["sides"]
        for corner in range(len(sides)):
            side = sides[corner]
            if gain(flux, side) > 0 and arriving > room:
                flux[side >> 1] *= room / arriving
            elif gain(flux, side) < 0 and leaving > present:
                flux[side >> 1] *= present / leaving


@inlined
def _budget(
    cells: np.ndarray, crowd: Crowd, max_density: float, seconds: float, flux: Floats, cell: int
) -> tuple[float, float, float, float]:
    """The people who would arrive, the room for them, those who would leave, and those who can."""
    sides = cells[cell]["sides"]
    area = cells[cell]["area"]
    arriving = leaving = 0.0
    for corner in range(len(sides)):
        people = seconds * gain(flux, sides[corner])
        arriving += max(people, 0.0)
        leaving += max(-people, 0.0)
    density = crowd.density[cell]
    walking = density - crowd.waiting[cell] if len(crowd.waiting) else density
    room = max(ALMOST * (max_density - density) * area, 0.0)
    return arriving, room, leaving, max(ALMOST * walking * area - _RESIDUE, 0.0)


@kernel
def balance(cells: np.ndarray, flux: Floats, seconds: float, active: Ints, density: Floats) -> None:
    for cell in active:
        sides = cells[cell]["sides"]
        net = 0.0
        for corner in range(len(sides)):
            net += gain(flux, sides[corner])
        density[cell] += seconds * net / cells[cell]["area"]


@inlined
def gain(flux: Floats, side: int) -> float:
    """The flux into a cell over one of its `sides`."""
    return flux[np.uint32(side >> 1)] * (2.0 * np.float64(np.int32(side & 1)) - 1)
