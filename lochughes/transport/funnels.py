"""Keep particles moving through doors that their density estimate blurs over.

The estimate smears a jam across an opening, where the true density is at most critical. Left to
the speed law the particles in front of it would stand still for good. So near an opening they
press on with the flow that the far side accepts, and the opening's gate sets the pace.
"""

import numpy as np
from scipy.spatial import KDTree

from lochughes.arrays import Floats, Ints
from lochughes.eikonal import Eikonal
from lochughes.mesh import Mesh
from lochughes.model.speed import SpeedLaw
from lochughes.transport.passages import Passage

BLUR = 2  # the reach of the estimate, in standard deviations


def cells_near(mesh: Mesh, vertices: Ints, reach: float) -> Ints:
    """Those within reach on foot."""
    if not vertices.size:
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(Eikonal(mesh).solve(1, vertices)[mesh.cells].min(axis=1) < reach)


class Funnels:
    """The surroundings of the passages that are narrower than the blur."""

    def __init__(self, mesh: Mesh, passages: list[Passage], sigma: float) -> None:
        narrow = [passage for passage in passages if passage.width < 2 * BLUR * sigma]
        edges = np.concatenate(
            [np.empty(0, dtype=np.int32), *(passage.edges for passage in narrow)]
        )
        self._cells = cells_near(mesh, mesh.edge_vertices[edges], BLUR * sigma)
        if narrow:
            middles = np.array([passage.middle for passage in narrow])
            # A door in a thick wall is two passages, and each needs both sides of the wall in view.
            around = KDTree(mesh.centroids[self._cells]).query_ball_point(middles, BLUR * sigma)
            self._members = self._cells[np.concatenate(around).astype(np.intp)]
            self._start = np.cumsum([0, *map(len, around[:-1])])
            self._nearest = KDTree(middles).query(mesh.centroids[self._cells])[1]

    def flow(self, law: SpeedLaw, density: Floats) -> Floats:
        """For each cell, what the thinnest place round its passage can take; 0 far from any."""
        flow = np.zeros_like(density)
        if len(self._cells):
            thinnest = np.minimum.reduceat(np.append(density[self._members], np.inf), self._start)
            ahead = np.clip(thinnest, law.critical_density, law.max_density)
            flow[self._cells] = (ahead * law.speed(ahead))[self._nearest]
        return flow
