"""The streams that are present in each cell, and what their people carry along.

A row is a cell, or a particle. It has a slot for each stream in it, so that time and memory follow
the streams that meet in one place, however many there are in all.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from lochughes._jit.decorators import inlined, kernel, subroutine
from lochughes._jit.records import copy_record
from lochughes.arrays import Floats, Index, Ints
from lochughes.mesh import Mesh
from lochughes.state.memory import REMEMBERED, UNUSED, mix_in

SLOT = np.dtype(
    [
        ("people", np.float64),
        ("stream", np.int32),
        ("heading", np.float32, (2,)),  # d, of length 1 at most
        ("remembered", np.int16, (REMEMBERED,)),  # goals, and then UNUSED
        ("delay", np.float32, (REMEMBERED,)),  # the mean seconds remembered for each of those
    ],
    align=True,
)
Streams: TypeAlias = np.ndarray  # (slots, rows) of SLOT. A row's used slots come first.


def no_streams(slots: int, rows: int) -> Streams:
    streams = np.zeros((slots, rows), dtype=SLOT)
    streams["stream"] = streams["remembered"] = UNUSED
    return streams


def with_another_slot(streams: Streams) -> Streams:
    return np.concatenate([streams, no_streams(1, streams.shape[1])], dtype=SLOT)


def with_spare_slot(streams: Streams) -> Streams:
    return with_another_slot(streams) if streams[-1]["stream"].max() != UNUSED else streams


def build_neighbours(mesh: Mesh) -> np.ndarray:
    """Across each side of each cell: the `cell`, and the `side` that the edge is of that one.

    At the boundary it is the number of cells.
    """
    sides = mesh.cells.shape[1:]
    found = np.empty(len(mesh.cells), [("cell", np.uint32, sides), ("side", np.uint32, sides)])
    found["cell"] = np.where(mesh.cell_neighbours < 0, len(found), mesh.cell_neighbours)
    found["side"] = (mesh.cell_edges[mesh.cell_neighbours] == mesh.cell_edges[..., None]).argmax(2)
    return found


@inlined
def used_slots(streams: Streams, row: Index) -> int:
    count = np.uint64(0)
    while count < np.uint64(len(streams)) and streams[count, row]["stream"] != UNUSED:
        count += np.uint64(1)
    return int(np.int64(count))


@subroutine
def join(source: np.void, stream: Index, people: float, streams: Streams, row: Index) -> bool:
    """Add people like those of `source` to a stream in a row. False if there is no room.

    A stream that is new to the row brings its heading, until the next route update.
    """
    for index in range(len(streams)):
        slot = streams[index, row]
        if slot["stream"] == stream:
            mix_in(source, people, slot)
            return True
        if slot["stream"] == UNUSED:
            copy_record(source, slot)
            slot["stream"] = stream
            slot["people"] = people
            return True
    return False


@subroutine
def reassign(streams: Streams, index: int, row: Index, stream: Index, share: float) -> bool:
    """Put a share of a slot's people into another stream. False if there is no room."""
    slot = streams[index, row]
    people = share * slot["people"]
    if join(slot, stream, people, streams, row):
        slot["people"] -= people
        return True
    if share == 1:
        slot["stream"] = stream
    return share == 1


@subroutine
def drop_slots(streams: Streams, row: Index, least: float) -> None:
    """Keep the slots that have more than `least` people."""
    count = used_slots(streams, row)
    kept = 0
    for index in range(count):
        if streams[index, row]["people"] > least:
            if kept < index:
                copy_record(streams[index, row], streams[kept, row])
            kept += 1
    for index in range(kept, count):
        streams[index, row]["stream"] = UNUSED
        streams[index, row]["people"] = 0.0


@kernel
def join_all(arrivals: Streams, rows: Ints, streams: Streams) -> int:
    """Add each of the `arrivals` to its row, if it has one. Returns how many found room."""
    for index in range(len(rows)):
        source = arrivals[index]
        row = np.int64(rows[index])
        if row < 0 or source["people"] <= 0:
            continue
        if not join(source, np.int64(source["stream"]), source["people"], streams, row):
            return index
    return len(rows)


def joined(streams: Streams, arrivals: Streams, rows: Ints) -> Streams:
    """The same array if it has room for the arrivals, or else one with more slots."""
    rows = rows.astype(np.int32)
    done = 0
    while (done := done + join_all(arrivals[done:], rows[done:], streams)) < len(rows):
        streams = with_another_slot(streams)
    return streams


@kernel
def transfer(
    neighbours: np.ndarray,
    old: Streams,
    counts: Ints,
    sent: Floats,
    least: float,
    cells: Ints,
    new: Streams,
) -> bool:
    """Move the people `sent[slot, cell, side]`. False if `new` has too few slots.

    Only the first `counts[cell]` slots of `old` are read, and a last count is 0, for the outside.
    Slots with no more than `least` people are dropped.
    """
    for cell in cells:
        across = neighbours[cell]
        is_untidy = False
        for index in range(counts[cell]):
            slot = new[index, cell]
            copy_record(old[index, cell], slot)
            for side in range(len(across["cell"])):
                slot["people"] -= sent[index, cell, side]
            is_untidy |= slot["people"] <= least
        for index in range(np.int64(counts[cell]), used_slots(new, cell)):
            new[index, cell]["stream"] = UNUSED
        for side in range(len(across["cell"])):
            other = across["cell"][side]
            for index in range(counts[other]):
                source = old[index, other]
                people = sent[index, other, across["side"][side]]
                stream = np.int64(source["stream"])
                # Neighbours mostly have the same streams, which spares the search.
                if new[index, cell]["stream"] == stream:
                    mix_in(source, people, new[index, cell])
                elif people > least and not join(source, stream, people, new, np.int64(cell)):
                    return False
        if is_untidy:
            drop_slots(new, np.int64(cell), least)
    return True


@kernel
def sum_by_key(streams: Streams, key_of_stream: Ints, place_of_row: Ints, sums: Floats) -> None:
    """Add each slot's people to `sums[place, key]`, unless either is negative."""
    for row in range(len(place_of_row)):
        place = place_of_row[row]
        for index in range(used_slots(streams, row) if place >= 0 else 0):
            slot = streams[index, row]
            key = key_of_stream[slot["stream"]]
            if key >= 0:
                sums[place, key] += slot["people"]


class Means(NamedTuple):
    """Over the people of each cell, with s their speed factor."""

    velocity: Floats  # of s d
    speed_factor: Floats
    discord: Floats  # what cancels in `velocity`, as streams part
    counts: Ints  # the slots in use, and a last 0

    @classmethod
    def sized(cls, cells: int) -> "Means":
        counts = np.zeros(cells + 1, dtype=np.uint32)
        return cls(np.zeros((cells, 2)), np.zeros(cells), np.zeros(cells), counts)


@kernel
def find_means(streams: Streams, speed_factor: Floats, cells: Ints, out: Means) -> None:
    for cell in cells:
        total = x = y = speed = 0.0
        out.counts[cell] = used_slots(streams, cell)
        for index in range(out.counts[cell]):
            slot = streams[index, cell]
            weight = slot["people"] * speed_factor[np.uint32(slot["stream"])]
            total += slot["people"]
            speed += weight
            x += weight * slot["heading"][0]
            y += weight * slot["heading"][1]
        scale = 1 / total if total > 0 else 0.0
        out.velocity[cell, 0] = x * scale
        out.velocity[cell, 1] = y * scale
        out.speed_factor[cell] = speed * scale
        out.discord[cell] = max(speed - np.sqrt(x * x + y * y), 0.0) * scale
