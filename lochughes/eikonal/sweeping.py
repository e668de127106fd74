"""Fast sweeping: Gauss-Seidel passes over the vertices whose neighbours have changed."""

import numpy as np

from lochughes._jit.decorators import inlined, kernel, subroutine
from lochughes._jit.lanes import load, store, to_bits, where
from lochughes.arrays import Floats, Ints
from lochughes.eikonal.cell_costs import SparseCosts
from lochughes.eikonal.stencil import ROUNDING, UNREACHED, Stencil, fetch_stencil, links_of, update

_AHEAD = 6  # vertices


@inlined
def revisit(
    stencil: Stencil,
    vertex: int,
    phi: Floats,
    cost: Floats | SparseCosts,
    pending: Ints,
    tolerance: np.float32,
) -> None:
    """Update a vertex, and mark the lanes in which a neighbour could profit.

    Gains below the `tolerance` are kept, but not passed on.
    """
    pending[vertex] = 0
    old = load(phi, vertex)
    new, pace = update(stencil, vertex, phi, cost)
    store(phi, vertex, new)
    gained_values = where(new < old * ROUNDING - tolerance, new, UNREACHED)
    for index in links_of(stencil, vertex):
        link = stencil.links[index]
        other = link["vertex"]
        pending[other] |= to_bits(gained_values + pace * link["lead"] < load(phi, other))


@subroutine
def _sweep(
    stencil: Stencil,
    order: Ints,
    backwards: bool,
    phi: Floats,
    cost: Floats | SparseCosts,
    pending: Ints,
) -> int:
    """Update the pending vertices of `order` in turn, and count them."""
    visits = 0
    last = len(order) - 1
    for step in range(len(order)):
        vertex = order[np.uint64(last - step if backwards else step)]
        if pending[vertex]:
            soon = min(step + _AHEAD, last)
            fetch_stencil(stencil, order[np.uint64(last - soon if backwards else soon)])
            revisit(stencil, vertex, phi, cost, pending, np.float32(0))
            visits += 1
    return visits


@kernel
def sweep_to_rest(
    stencil: Stencil,
    guide: Ints,
    orders: Ints,
    phi: Floats,
    cost: Floats | SparseCosts,
    pending: Ints,
) -> None:
    """Sweep the whole mesh until nothing changes.

    `guide` is the likely order of the solution. It alternates with the reference-point `orders`,
    which repair what it gets wrong.
    """
    pending[:] = 1
    for turn in range(2**31):
        order = guide if turn % 2 == 0 else orders[turn // 2 % len(orders)]
        backwards = turn % 2 == 1 and turn // (2 * len(orders)) % 2 == 1
        if _sweep(stencil, order, backwards, phi, cost, pending) == 0:
            return
