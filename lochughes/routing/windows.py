"""The part of the floor on which a tile's potential must be solved.

Let φ_H be the potential with the hidden cost everywhere, and the *core* the vertices where the
observers see something else. The paper's lemmas say where φ = φ_H without a solve:

1. wherever φ_H is below its least value on the core;
2. if nothing in view is cheaper than the hidden cost, outside the core's shadow: the points whose
   best path under φ_H crosses the core.

What remains reaches to the back of the building, so a window stops at a level of φ_H. Its solution
is then an upper bound, and the level is raised until no path over it could do better.
"""

from typing import NamedTuple

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.compiled.jit import inlined, subroutine
from lochughes.compiled.lanes import Lanes, lane_max, load, maximum, minimum, prefetch, spread, store, where
from lochughes.eikonal.bands import FIXED, IDLE, Queue, announce, enqueue, rewind
from lochughes.eikonal.stencil import REACHED_BELOW, UNREACHED, Stencil, links_of

# FENCE vertices border the window and keep φ_H. WAITING ones belong in it, but lie over its level.
UNTOUCHED, FENCE, WAITING, INSIDE = range(4)
_OUT_OF_CORE, _IN_CORE, _ON_BORDER = range(3)
OWN, CORE, RIM, TOUCHED, SOLVED = range(5)
_ZERO, _HALF = np.float32(0), np.float32(0.5)


class Window(NamedTuple):
    """One thread's window."""

    state: Ints
    place: Ints  # with respect to the core
    touched: Ints  # the tile's OWN vertices, the rest of the CORE, then all else that was TOUCHED
    rim: Ints  # the vertices just outside the core
    solved: Ints  # those INSIDE
    size: Ints


def empty_window(vertices: int) -> Window:
    state, place = np.zeros((2, vertices), dtype=np.uint8)
    touched, rim, solved = np.empty((3, vertices + 1), dtype=np.uint32)
    return Window(state, place, touched, rim, solved, np.zeros(5, dtype=np.int64))


@subroutine
def mark_core(window: Window, stencil: Stencil, corners: Ints, own: Ints, painted: Ints) -> None:
    """The core is made of the tile's own cells and those that its observers see a crowd in."""
    state, place, size = window.state, window.place, 0
    for vertex in window.touched[: window.size[CORE]]:
        place[vertex] = _OUT_OF_CORE
    for part, cells in enumerate((own, painted)):
        for cell in cells:
            for corner in range(np.uint64(corners.shape[1])):
                vertex = np.uint32(corners[cell, corner])
                window.touched[np.uint64(size)] = vertex
                size += _IN_CORE - place[vertex]
                place[vertex] = _IN_CORE
        window.size[part] = size
    count = 0
    for vertex in window.touched[:size]:
        for index in links_of(stencil, vertex):
            other = stencil.links[index]["vertex"]
            if place[other] == _OUT_OF_CORE:
                place[vertex], window.rim[count] = _ON_BORDER, other
                count += FENCE - state[other]
                state[other] = FENCE
    for vertex in window.rim[:count]:
        state[vertex] = UNTOUCHED
    window.size[RIM] = count


@inlined
def open_window(window: Window) -> None:
    for vertex in window.touched[: window.size[CORE]]:
        window.state[vertex] = WAITING
    window.size[TOUCHED], window.size[SOLVED] = window.size[CORE], 0


@inlined
def close_window(window: Window, queue: Queue) -> None:
    for vertex in window.touched[: window.size[TOUCHED]]:
        window.state[vertex], queue.due[vertex] = UNTOUCHED, FIXED


@subroutine
def grow(
    window: Window,
    stencil: Stencil,
    queue: Queue,
    hidden: Floats,
    pace: np.float32,
    lowest: np.float32,
    level: np.float32,
    floor: np.float32,
    phi: Floats,
) -> None:
    """Take in the shadow up to `level`, and all else from `floor` upwards (the first lemma).

    `pace` is the least hidden cost, and `lowest` the least φ_H on the core.
    """
    state, touched, solved = window.state, window.touched, window.solved
    count, size = window.size[TOUCHED], window.size[SOLVED]
    old_size = size
    for vertex in touched[:count]:
        if state[vertex] == WAITING and hidden[vertex] <= level:
            state[vertex], solved[size] = INSIDE, vertex
            size += 1
    head, were_waiting = old_size, size
    rewind(queue, lowest)
    while head < size:
        vertex = solved[np.uint64(head)]
        head += 1
        prefetch(stencil.links, stencil.start[solved[np.uint64(min(head + 8, size - 1))], 1], 0)
        here = hidden[vertex]
        store(phi, vertex, UNREACHED if here > 0 else _ZERO)
        queue.due[vertex] = IDLE if here > 0 else FIXED
        if window.place[vertex] == _IN_CORE:
            continue
        for index in links_of(stencil, vertex):
            link = stencil.links[index]
            other = link["vertex"]
            was, there = state[other], hidden[other]
            shaded = there >= min(here + pace * link["lead"], floor)
            now = max(was, FENCE + shaded + (shaded & (there <= level)))
            touched[np.uint64(count)] = solved[np.uint64(size)] = other
            count += was == UNTOUCHED
            size += (now == INSIDE) & (was != INSIDE)
            state[other] = now
    for vertex in touched[:count]:
        known = hidden[vertex] == 0 or (state[vertex] == FENCE and hidden[vertex] <= level)
        if known or state[vertex] != INSIDE:
            store(phi, vertex, hidden[vertex] if known else UNREACHED)
        if known:
            announce(stencil, queue, vertex, hidden[vertex], pace)
    if old_size:
        for vertex in solved[old_size:were_waiting]:
            enqueue(stencil, queue, vertex, hidden[vertex])
    window.size[TOUCHED], window.size[SOLVED] = count, size


@subroutine
def level_for_rim(
    window: Window, hidden: Floats, level: float, phi: Floats, ceiling: Lanes, encloses_exit: bool
) -> np.float32:
    """A level over which no path can lower the potential on the core's rim.

    A path from a rim vertex r up to the level and down to the exit costs 2 level - φ_H(r) at
    least, and on top of that the least toll φ - φ_H of the rim if the core encloses the exit.
    Holds when nothing is cheaper than the hidden cost.
    """
    toll = spread(UNREACHED if encloses_exit else _ZERO)
    needed, highest, unsolved = spread(_ZERO), lane_max(ceiling), _ZERO
    for vertex in window.touched[: window.size[CORE]]:
        if level < hidden[vertex] < highest:
            unsolved = max(unsolved, hidden[vertex])
    for vertex in window.rim[: window.size[RIM]]:
        if level < hidden[vertex] < highest:
            unsolved = max(unsolved, hidden[vertex])
        elif window.state[vertex] == INSIDE:
            here = minimum(load(phi, vertex), ceiling)
            toll = minimum(toll, here - hidden[vertex])
            needed = maximum(needed, here + hidden[vertex])
        elif hidden[vertex] <= level:
            toll = spread(_ZERO)
    if unsolved > 0:
        return unsolved
    return lane_max(where(toll < REACHED_BELOW, needed - maximum(toll, _ZERO), _ZERO)) * _HALF
