"""Fast marching: settle the vertices one by one, in the order of their travel times."""

import numpy as np

from lochughes._jit.decorators import inlined, kernel, subroutine
from lochughes._jit.lanes import load, minimum
from lochughes.arrays import Floats, Index, Ints
from lochughes.eikonal.stencil import (
    ROUNDING,
    UNREACHED,
    Stencil,
    across_wedge,
    links_of,
    wedges_of,
)

_OUTSIDE = -1


def march(stencil: Stencil, cost: Floats, sources: Ints) -> Floats:
    """φ on every vertex, in float32, and UNREACHED where it is cut off."""
    phi = np.full(len(stencil.start) - 1, UNREACHED)
    heap = np.empty(len(phi), np.uint32)
    slot = np.full(len(phi), _OUTSIDE, np.int32)
    _march(stencil, phi, cost, np.unique(sources).astype(np.uint32), heap, slot)
    return phi


@kernel
def _march(
    stencil: Stencil, phi: Floats, cost: Floats, sources: Ints, heap: Ints, slot: Ints
) -> None:
    """The front is a binary `heap`, in which each vertex has its `slot`.

    An obtuse triangle can still improve a settled vertex, which then rejoins the front. So
    marching solves the same discrete equations as sweeping, on any mesh.
    """
    for index, source in enumerate(sources):
        phi[source] = 0
        heap[index] = source
        slot[source] = index
    size = len(sources)
    while size:
        vertex = heap[0]
        size -= 1
        _sink(heap, slot, phi, heap[size], size)
        slot[vertex] = _OUTSIDE
        for index in links_of(stencil, vertex):
            link = stencil.links[index]
            other = link["vertex"]
            if phi[other] <= phi[vertex] and link["lead"] >= 0:
                continue
            new = _through(stencil, other, vertex, phi, cost)
            if new < phi[other] * ROUNDING:
                phi[other] = new
                joins = slot[other] == _OUTSIDE
                _rise(heap, slot, phi, other, size if joins else slot[other])
                size += joins


@inlined
def _through(stencil: Stencil, apex: int, corner: int, phi: Floats, cost: Floats) -> np.float32:
    best = load(phi, apex)
    for index in wedges_of(stencil, apex):
        wedge = stencil.wedges[index]
        if wedge["a"] == corner or wedge["b"] == corner:
            best = minimum(best, across_wedge(wedge, phi, cost[wedge["cell"]]))
    return best


@subroutine
def _rise(heap: Ints, slot: Ints, phi: Floats, vertex: Index, place: int) -> None:
    while place > 0 and phi[heap[(place - 1) >> 1]] > phi[vertex]:
        heap[place] = heap[(place - 1) >> 1]
        slot[heap[place]] = place
        place = (place - 1) >> 1
    heap[place] = vertex
    slot[vertex] = place


@subroutine
def _sink(heap: Ints, slot: Ints, phi: Floats, vertex: int, size: int) -> None:
    place = 0
    child = 1
    while child < size:
        child += child + 1 < size and phi[heap[child + 1]] < phi[heap[child]]
        if phi[heap[child]] >= phi[vertex]:
            break
        heap[place] = heap[child]
        slot[heap[place]] = place
        place = child
        child = 2 * child + 1
    heap[place] = vertex
    slot[vertex] = place
