"""Fast sweeping: Gauss-Seidel passes over the vertices whose neighbours have changed."""

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import kernel, subroutine
from lochughes.compiled.lanes import Lanes, load, minimum, store, to_bits, where
from lochughes.eikonal.stencil import UNREACHED, Stencil, across_wedge

_ROUNDING = np.float32(1 - 3e-7)


@subroutine
def sweep(
    stencil: Stencil,
    order: Ints,
    backwards: bool,
    phi: Floats,
    cost: Floats,
    pending: Ints,
    tolerance: np.float32,
    ceiling: Lanes,
) -> int:
    """Update the pending vertices of `order` in turn, and count them.

    A gain of more than `tolerance` makes pending the neighbours that could profit from it, unless
    the value is still over `ceiling`, beyond which the caller has no use for φ.
    """
    start, wedges = stencil
    visits = 0
    position, stride = (len(order) - 1, -1) if backwards else (0, 1)
    for _ in range(len(order)):
        vertex = order[np.uint64(position)]
        position += stride
        if not pending[vertex]:
            continue
        pending[vertex] = 0
        visits += 1
        first, stop = start[vertex], start[np.uint32(vertex + 1)]
        old = new = load(phi, vertex)
        for index in range(first, stop):
            new = minimum(new, across_wedge(wedges[index], phi, cost))
        store(phi, vertex, new)
        gained = new < minimum(old * _ROUNDING - tolerance, ceiling)
        if not to_bits(gained):
            continue
        news = where(gained, new, UNREACHED)
        for index in range(first, stop):
            wedge = wedges[index]
            a, b, here = wedge["a"], wedge["b"], load(cost, wedge["cell"])
            # A walk from a into this triangle gains at least the run on the way to `vertex`.
            pending[a] |= to_bits(news + here * wedge["run_a"] < load(phi, a))
            pending[b] |= to_bits(news + here * wedge["run_b"] < load(phi, b))
    return visits


@kernel
def sweep_to_rest(
    stencil: Stencil, guide: Ints, orders: Ints, phi: Floats, cost: Floats, pending: Ints
) -> int:
    """Sweep the whole mesh until nothing changes, and count the visits.

    `guide` is the likely order of the solution. It alternates with the reference-point `orders`,
    which repair what it gets wrong.
    """
    exact, total = np.float32(0), 0
    pending[:] = 1
    for turn in range(2**31):
        order = guide if turn % 2 == 0 else orders[turn // 2 % len(orders)]
        backwards = turn % 2 == 1 and turn // (2 * len(orders)) % 2 == 1
        visits = sweep(stencil, order, backwards, phi, cost, pending, exact, UNREACHED)
        if visits == 0:
            break
        total += visits
    return total
