"""What the movers work out from the routes."""

import numpy as np

from lochughes.arrays import Bools, Floats, Ints
from lochughes.eikonal import Eikonal
from lochughes.mesh import Mesh
from lochughes.routing.choice import gradient_weights
from lochughes.routing.router import Router

_LEAST_SLIDE = 0.25  # of the pace that a cell would have with no wall in its way
_NUDGE = 1e-6  # breaks a perfect tie between the two ways along a wall


class Bearings:
    """The way to each exit on the empty floor, which tells what exit people are walking towards.

    That need not be the one that they have chosen: the neighbours may carry them off, and a way
    round a jam can start out backwards.
    """

    def __init__(self, mesh: Mesh, eikonal: Eikonal, edges_by_exit: list[Ints]) -> None:
        self._ways = np.zeros((len(edges_by_exit), len(mesh.cells), 2), dtype=np.float32)
        weights = gradient_weights(mesh)
        for way, edges in zip(self._ways, edges_by_exit, strict=True):
            if len(edges):
                distance = eikonal.solve(1, mesh.edge_vertices[edges])[mesh.cells]
                way[:] = -np.einsum("ck,ckx->cx", np.nan_to_num(distance, posinf=0), weights)

    def exits_ahead(self, chosen: Ints, direction: Floats) -> Ints:
        """Each cell's chosen exit, unless it is walking away from that one towards another."""
        progress = np.einsum("cx,cx->c", self._ways[chosen, np.arange(len(chosen))], direction)
        cells = np.flatnonzero((chosen >= 0) & (progress < 0))
        others = np.einsum("kcx,cx->kc", self._ways[:, cells], direction[cells])
        exits = chosen.copy()
        exits[cells] = np.where(others.max(axis=0) > 0, others.argmax(axis=0), chosen[cells])
        return exits


def sliding_directions(router: Router, mesh: Mesh, is_open: Bools) -> Floats:
    """The router's directions, but cells that face a wall head on go their own way along it.

    That happens halfway between two doors, and in corners. FORCE diffuses people out of such a
    cell; particles, and Godunov's flux, would leave them in it for good.
    """
    direction, choices = router.direction.copy(), router.chooser.choices
    walls = mesh.boundary_edges[~is_open[mesh.boundary_edges]]
    cells = mesh.edge_cells[walls, 0]
    least = _LEAST_SLIDE * (1 - router.hesitancy[cells])
    caught = (np.hypot(*direction[cells].T) < least) & (choices["exit"][cells] >= 0)
    cells, normal = cells[caught], mesh.edge_normal[walls[caught]]
    own = np.column_stack([choices["x"][cells], choices["y"][cells]])
    outward = np.maximum((own * normal).sum(axis=1), 0)
    way = own - outward[:, None] * normal + _NUDGE * normal[:, ::-1] * [-1, 1]
    way *= (least[caught] / np.hypot(*way.T))[:, None]
    order = np.argsort(outward)  # in a corner, the wall that is most in the way has the last word
    direction[cells[order]] = way[order]
    return direction
