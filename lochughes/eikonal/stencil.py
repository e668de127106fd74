"""The triangles round each vertex, and the travel time across one of them."""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined
from lochughes.compiled.lanes import Lanes, load, maximum, minimum, sqrt
from lochughes.mesh import Mesh

# Stands for infinity, which would turn the difference of two unreached vertices into NaN.
UNREACHED = np.float32(1e28)
REACHED_BELOW = np.float32(1e15)

# A square counts as the four triangles on its two diagonals.
_TRIANGLES_OF_CELL = {3: [[0, 1, 2]], 4: [[0, 1, 2], [1, 2, 3], [2, 3, 0], [3, 0, 1]]}

# A triangle as seen from its apex. The foot of the height lies `run_a` along the base from a and
# `run_b` from b; either is negative where that corner is obtuse. `cos_a` and `cos_b` belong to
# the angles there.
WEDGE = np.dtype(
    [(name, np.uint32) for name in ("a", "b", "cell")]
    + [(name, np.float32) for name in ("per_base", "cos_a", "cos_b", "run_a", "run_b", "height")],
    align=True,
)


class Stencil(NamedTuple):
    """`wedges[start[v]:start[v + 1]]` have their apex at vertex v."""

    start: Ints
    wedges: np.ndarray


def build_stencil(mesh: Mesh) -> Stencil:
    pattern = np.array(_TRIANGLES_OF_CELL[mesh.cells.shape[1]])
    turns = np.concatenate([np.roll(pattern, turn, axis=1) for turn in range(3)])
    corners = mesh.cells[:, turns].reshape(-1, 3)
    order = np.argsort(corners[:, 0], kind="stable")
    apex, a, b = corners[order].T
    points = mesh.local_points[:, 0] + 1j * mesh.local_points[:, 1]
    base = points[b] - points[a]
    length = np.abs(base)
    foot = (points[apex] - points[a]) * (length / base)
    wedges = np.empty(len(apex), dtype=WEDGE)
    wedges["a"], wedges["b"], wedges["cell"] = a, b, order // len(turns)
    wedges["per_base"], wedges["height"] = 1 / length, np.abs(foot.imag)
    for corner, run in (("a", foot.real), ("b", length - foot.real)):
        wedges[f"run_{corner}"] = run
        # Held just short of 1, so that rounding cannot put a negative number under the root.
        wedges[f"cos_{corner}"] = np.clip(run / np.hypot(run, foot.imag), -0.999999, 0.999999)
    start = np.searchsorted(apex, np.arange(len(points) + 1)).astype(np.uint32)
    return Stencil(start, wedges)


@inlined
def across_wedge(wedge: np.void, phi: Floats, cost: Floats) -> Lanes:
    """The cheapest straight walk from the apex to the base, plus φ where it lands.

    This is the Hopf-Lax update of Bornemann and Rasch (2006), which stays monotone and consistent
    on obtuse triangles. Clamping the slope of φ along the base covers the walks along an edge,
    which leaves one square root, no division and no branch.
    """
    at_a, at_b, here = load(phi, wedge["a"]), load(phi, wedge["b"]), load(cost, wedge["cell"])
    slope = (at_b - at_a) * wedge["per_base"]
    slope = maximum(minimum(slope, here * wedge["cos_a"]), here * -wedge["cos_b"])
    at_foot = minimum(at_a + slope * wedge["run_a"], at_b - slope * wedge["run_b"])
    return at_foot + sqrt(here * here - slope * slope) * wedge["height"]
