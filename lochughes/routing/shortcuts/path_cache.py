"""Cached paths: the few vertices that a tile's best paths depend on.

Most of a window's solve goes into proving that no better path exists. Costs change from one route
update to the next, but the paths shift slowly. So for a while a tile is solved on those vertices
alone, which gives the best paths within them at today's costs.
"""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined, subroutine
from lochughes._jit.lanes import aligned_rows, store
from lochughes.arrays import Bools, Floats, Ints, Real
from lochughes.eikonal.cell_costs import SparseCosts
from lochughes.eikonal.stencil import UNREACHED, Stencil
from lochughes.eikonal.sweeping import revisit

MOST_EXITS = 4
OVERFLOWED = MOST_EXITS + 1  # a count of paths that stands for "they did not fit"
EXIT, ENDS, STOP = range(3)


class PathCache(NamedTuple):
    """The paths of one set of tiles. Each lists its ends, where φ = φ_H, then the rest by φ."""

    vertices: Ints  # a row for each tile
    lanes: Ints  # for each of those, a bit for each observer whose paths depend on it
    parts: Ints  # (tiles, paths, 3): the EXIT, and where in the row the ENDS and the path STOP
    size: Ints  # how many each tile has
    life: Ints  # the route updates that a tile's paths have left
    lifetime: int
    reach: np.float32  # of the view
    overrun: int  # how many cells a path runs on past the crowd, which may get there meanwhile


class PathScratch(NamedTuple):
    """One thread's scratch space."""

    phi: Floats  # UNREACHED between uses
    pending: Ints
    steps: Ints  # 0 off the path, else 1 more than the cells since it left the window
    wanted: Ints  # lanes, for each vertex; 0 between uses
    untraced: Ints  # those of them that have yet to be traced further
    found: Ints
    ring: Ints  # the queue of vertices with untraced lanes
    size: Ints  # the vertices found, and those queued so far
    keys: Floats
    counts: Ints
    slack: np.float32  # seconds; a way that is this close to the best is part of the path too
    tolerance: np.float32  # seconds; smaller gains are not passed on


def empty_path_cache(tiles: int, room: int, lifetime: int, reach: Real, overrun: int) -> PathCache:
    vertices = np.zeros((tiles, room), dtype=np.uint32)
    lanes = np.zeros((tiles, room), dtype=np.uint16)
    parts = np.zeros((tiles, MOST_EXITS, 3), dtype=np.uint32)
    size, life = np.zeros((2, tiles), dtype=np.int32)
    return PathCache(vertices, lanes, parts, size, life, lifetime, np.float32(reach), overrun)


def empty_path_scratch(vertices: int, slack: np.float32, tolerance: np.float32) -> PathScratch:
    phi = aligned_rows(vertices)
    keys = np.empty(vertices, np.float32)
    phi[:] = UNREACHED
    found, counts = np.empty((2, vertices + 3), dtype=np.uint32)
    ring = np.empty(2 ** vertices.bit_length(), dtype=np.uint32)
    pending, wanted, untraced = np.zeros((3, vertices), dtype=np.uint16)
    steps = np.zeros(vertices, np.uint8)
    size = np.zeros(2, dtype=np.int64)
    return PathScratch(
        phi, pending, steps, wanted, untraced, found, ring, size, keys, counts, slack, tolerance
    )


def places_in_use(paths: PathCache) -> Bools:
    """The entries of `vertices` and `lanes` that may be read again."""
    usable = (paths.life > 0) & (paths.size > 0) & (paths.size != OVERFLOWED)
    lengths = np.zeros(len(usable), dtype=np.uint32)
    lengths[usable] = paths.parts[usable, paths.size[usable] - 1, STOP]
    return np.arange(paths.vertices.shape[1], dtype=np.uint32) < lengths[:, None]


@inlined
def paths_suffice(paths: PathCache, tile: int, choices: np.ndarray) -> bool:
    """They must be recent, and lead to the two exits that each cell had in mind."""
    if paths.life[tile] == 0 or paths.size[tile] == OVERFLOWED:
        return False
    for choice in choices:
        missing = (choice["exit"] >= 0) + (choice["rival"] >= 0)
        for part in paths.parts[tile, : paths.size[tile]]:
            missing -= part[EXIT] == choice["exit"] or part[EXIT] == choice["rival"]
        if missing:
            return False
    return True


@subroutine
def solve_on_path(
    tracer: PathScratch,
    stencil: Stencil,
    hidden: Floats,
    cost: SparseCosts,
    ends: Ints,
    rest: Ints,
    lanes: Ints,
) -> None:
    """Solve into `tracer.phi`, with everything off the path out of bounds."""
    phi = tracer.phi
    pending = tracer.pending
    for vertex in ends:
        store(phi, vertex, hidden[vertex])
    for index, vertex in enumerate(rest):
        pending[vertex] = lanes[index]
    busy = True
    while busy:
        busy = False
        for index in range(np.uint64(len(rest))):
            if pending[rest[index]] & lanes[index]:
                revisit(stencil, rest[index], phi, cost, pending, tracer.tolerance)
                busy = True


@inlined
def clear_path(tracer: PathScratch, vertices: Ints) -> None:
    for vertex in vertices:
        store(tracer.phi, vertex, UNREACHED)
