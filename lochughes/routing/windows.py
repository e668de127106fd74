"""The part of the floor on which a tile's potential must be solved.

Let φ_H be the potential with the hidden cost everywhere, and the *core* the vertices where the
observers see something else. The paper's lemmas say where φ = φ_H without a solve:

1. wherever φ_H is below its least value on the core;
2. if nothing in view is cheaper than the hidden cost, outside the core's shadow: the points whose
   best path under φ_H crosses the core.

What remains reaches to the back of the building, so a window stops at a level of φ_H. Its solution
is then an upper bound, and `level_needed` tells whether a path over that level could do better.
"""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, subroutine
from lochughes.compiled.lanes import (
    Lanes,
    lane_max,
    load,
    maximum,
    minimum,
    spread,
    store,
    where,
)
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil

UNTOUCHED, FENCE, WAITING, INSIDE = 0, 1, 2, 3
_ZERO, _HALF = np.float32(0), np.float32(0.5)

# A neighbour takes its value from a vertex only if its φ_H is higher by `lead` or more.
LINK = np.dtype([("vertex", np.uint32), ("lead", np.float32)], align=True)


class Links(NamedTuple):
    start: Ints
    links: np.ndarray


class Window(NamedTuple):
    """One thread's window. FENCE vertices border it and keep φ_H; WAITING ones are over the level."""

    state: Ints
    touched: Ints  # the core first, then every other vertex that is not UNTOUCHED
    vertices: Ints  # those INSIDE
    size: Ints  # of the core, of `touched` and of `vertices`
    in_core: Ints


CORE, TOUCHED, SOLVED = 0, 1, 2


def build_links(stencil: Stencil, hidden_cost: Floats) -> Links:
    start, wedges = stencil
    count = len(start) - 1
    apex = np.repeat(np.arange(count), np.diff(start))
    key = np.concatenate([apex * count + wedges[corner] for corner in "ab"])
    lead = np.concatenate([hidden_cost[wedges["cell"]] * wedges[f"run_{end}"] for end in "ab"])
    order = np.argsort(key, kind="stable")
    first = np.flatnonzero(np.diff(key[order], prepend=-1))
    owner, other = np.divmod(key[order[first]], count)
    links = np.empty(len(first), dtype=LINK)
    links["vertex"], links["lead"] = other, np.minimum.reduceat(lead[order], first)
    return Links(np.searchsorted(owner, np.arange(count + 1)).astype(np.uint32), links)


def empty_window(vertices: int) -> Window:
    state, in_core = np.zeros((2, vertices), dtype=np.uint8)
    touched, inside = np.empty((2, vertices + 1), dtype=np.uint32)
    return Window(state, touched, inside, np.zeros(3, dtype=np.int64), in_core)


@subroutine
def add_to_core(window: Window, corners: Ints, cells: Ints) -> None:
    size = window.size[CORE]
    for cell in cells:
        for corner in range(np.uint64(corners.shape[1])):
            vertex = np.uint32(corners[cell, corner])
            window.touched[np.uint64(size)] = vertex
            size += 1 - window.in_core[vertex]
            window.in_core[vertex] = 1
    window.size[CORE] = size


@subroutine
def find_rim(window: Window, links: Links, rim: Ints) -> int:
    """List the vertices just outside the core, and mark the core's own border with a 2."""
    count = 0
    for vertex in window.touched[: window.size[CORE]]:
        for index in range(links.start[vertex], links.start[np.uint32(vertex + 1)]):
            other = links.links[index]["vertex"]
            if not window.in_core[other]:
                window.in_core[vertex] = 2
                rim[count] = other
                count += 1 - window.state[other]
                window.state[other] = FENCE
    for vertex in rim[:count]:
        window.state[vertex] = UNTOUCHED
    return count


@inlined
def open_window(window: Window) -> None:
    for vertex in window.touched[: window.size[CORE]]:
        window.state[vertex] = WAITING
    window.size[TOUCHED], window.size[SOLVED] = window.size[CORE], 0


@inlined
def close_window(window: Window) -> None:
    for vertex in window.touched[: window.size[TOUCHED]]:
        window.state[vertex] = UNTOUCHED


@inlined
def clear_core(window: Window) -> None:
    for vertex in window.touched[: window.size[CORE]]:
        window.in_core[vertex] = 0
    window.size[CORE] = 0


@subroutine
def grow(
    window: Window,
    links: Links,
    hidden: Floats,
    old_level: float,
    level: float,
    floor: float,
    phi: Floats,
    pending: Ints,
) -> None:
    """Take in the shadow up to `level`, and all else from `floor` upwards (the first lemma)."""
    state, touched, vertices = window.state, window.touched, window.vertices
    count, size = window.size[TOUCHED], window.size[SOLVED]
    head = size
    for vertex in touched[:count]:
        if state[vertex] == WAITING and hidden[vertex] <= level:
            state[vertex], vertices[size] = INSIDE, vertex
            size += 1
    while head < size:
        vertex = vertices[head]
        head += 1
        here = hidden[vertex]
        store(phi, vertex, UNREACHED if here > 0 else _ZERO)
        pending[vertex] = 1
        if window.in_core[vertex] == 1:
            continue
        for index in range(links.start[vertex], links.start[np.uint32(vertex + 1)]):
            other = links.links[index]["vertex"]
            if state[other] > FENCE:
                continue
            touched[count] = other
            count += state[other] == UNTOUCHED
            if hidden[other] < min(here + links.links[index]["lead"], floor):
                state[other] = FENCE
            elif hidden[other] > level:
                state[other] = WAITING
            else:
                state[other], vertices[size] = INSIDE, other
                size += 1
    for vertex in touched[:count]:
        if state[vertex] == INSIDE:
            continue
        known = state[vertex] == FENCE and hidden[vertex] <= level
        store(phi, vertex, hidden[vertex] if known else UNREACHED)
        if known and hidden[vertex] > old_level:
            for index in range(links.start[vertex], links.start[np.uint32(vertex + 1)]):
                pending[links.links[index]["vertex"]] = 1
    window.size[TOUCHED], window.size[SOLVED] = count, size


@subroutine
def level_needed(
    window: Window,
    rim: Ints,
    hidden: Floats,
    level: float,
    phi: Floats,
    ceiling: Lanes,
    encloses_exit: bool,
) -> float:
    """A level over which no path can lower the potential on the core's rim.

    A path from a rim vertex r up to the level and down to the exit costs 2 level - φ_H(r) at
    least, and on top of that the least toll φ - φ_H of the rim if the core encloses the exit.
    Holds when nothing is cheaper than the hidden cost.
    """
    toll = spread(UNREACHED if encloses_exit else _ZERO)
    needed, highest = spread(_ZERO), lane_max(ceiling)
    for vertex in window.touched[: window.size[CORE]]:
        if level < hidden[vertex] < highest:
            needed = maximum(needed, hidden[vertex])
    unsolved = lane_max(needed)
    for vertex in rim:
        if level < hidden[vertex] < highest:
            unsolved = max(unsolved, hidden[vertex])
        elif window.state[vertex] == INSIDE:
            here = load(phi, vertex)
            toll = minimum(toll, here - hidden[vertex])
            needed = maximum(needed, minimum(here, ceiling) + hidden[vertex])
        elif hidden[vertex] <= level:
            toll = spread(_ZERO)
    if unsolved > 0:
        return unsolved
    return lane_max(where(toll < REACHED_BELOW, needed - toll, _ZERO)) * _HALF
