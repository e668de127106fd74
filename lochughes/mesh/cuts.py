"""The mesh edges that stand for a line drawn across the floor."""

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.mesh.mesh import Mesh


def edges_across(
    mesh: Mesh, start: Floats, end: Floats, among: Ints | None = None
) -> tuple[Ints, Floats]:
    """The inner edges whose crossing takes a person over the segment from `start` to `end`.

    Each has a sign: +1 where its normal leads from the segment's left to its right. A person is
    taken to walk from centroid to edge midpoint to centroid, so the mesh need not follow the
    segment, and a segment from wall to wall leaves no gap. `among` narrows the search.
    """
    edges = np.arange(mesh.inner_edge_count) if among is None else among
    origin, along = np.asarray(start) - mesh.origin, np.subtract(end, start)
    left, right = mesh.local_centroids[mesh.edge_cells[edges].T] - origin
    middle = mesh.local_points[mesh.edge_vertices[edges]].mean(axis=1) - origin
    sign = _crossings(left, middle, along) + _crossings(middle, right, along)
    return edges[sign != 0].astype(np.int32), sign[sign != 0]


def _crossings(tail: Floats, head: Floats, along: Floats) -> Floats:
    """+1, -1 or 0 for each step, as it crosses the segment from the origin to `along`."""
    leftward = np.array([-along[1], along[0]])
    before, after = tail @ leftward, head @ leftward
    sign = (before > 0).astype(float) - (after > 0)
    share = np.divide(before, before - after, out=np.zeros_like(before), where=sign != 0)
    position = (tail + share[:, None] * (head - tail)) @ along / (along @ along)
    return sign * ((position >= 0) & (position < 1))
