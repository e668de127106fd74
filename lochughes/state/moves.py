"""People who go from row to row. All are taken out first, and then all put in, in one order."""

from functools import partial
from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined, kernel
from lochughes._jit.records import copy_record
from lochughes._jit.threads import Threads
from lochughes.arrays import Floats, Ints
from lochughes.state.memory import mix_in
from lochughes.state.streams import SLOT, Streams, join, with_another_slot


class Moves(NamedTuple):
    arrivals: np.ndarray  # of SLOT
    rows: Ints  # that they go to, in int32; -1 for none

    @classmethod
    def sized(cls, count: int) -> "Moves":
        return cls(np.empty(count, dtype=SLOT), np.empty(count, dtype=np.int32))

    def part(self, first: int, stop: int | None = None) -> "Moves":
        return Moves(self.arrivals[first:stop], self.rows[first:stop])


@inlined
def send(
    slot: np.void, sent: Floats, neighbours: Ints, least: float, moves: Moves, size: np.uint64
) -> np.uint64:
    """Take out those `sent` to each neighbour, and list them after the first `size` moves.

    Returns the new size. Those who leave the floor are not listed, nor are as few as `least`.
    """
    staying = slot["people"]
    for side in range(np.uint64(len(neighbours))):
        people = sent[side]
        staying -= people
        copy_record(slot, moves.arrivals[size])
        moves.arrivals[size]["people"] = people
        moves.rows[size] = neighbours[side]
        size += np.uint64((people > least) & (neighbours[side] >= 0))
    slot["people"] = staying
    return size


def joined(streams: Streams, lists: list[Moves], threads: Threads | None = None) -> Streams:
    """The same array if it has room for all arrivals, or else one with more slots."""
    threads = threads or Threads(1)
    done: dict[int, Ints] = {}

    def join_rows(streams: Streams, first: int, stop: int) -> bool:
        counts = done.setdefault(first, np.zeros(len(lists), dtype=np.int64))
        for index, moves in enumerate(lists):
            counts[index] += _join_all(moves.part(counts[index]), first, stop, streams)
            if counts[index] < len(moves.rows):
                return False
        return True

    while not all(threads.split(streams.shape[1], partial(join_rows, streams))):
        streams = with_another_slot(streams)
    return streams


@kernel
def _join_all(moves: Moves, first: int, stop: int, streams: Streams) -> int:
    """Make the moves into rows from `first` to `stop`. Returns the one that finds no room."""
    for move in range(len(moves.rows)):
        row = moves.rows[move]
        if not first <= row < stop:
            continue
        source = moves.arrivals[move]
        if source["people"] <= 0:
            continue
        # Most rows have one stream or two, which spares the search.
        target = streams[0, np.uint32(row)]
        if target["stream"] != source["stream"] and len(streams) > 1:
            target = streams[1, np.uint32(row)]
        if target["stream"] == source["stream"]:
            mix_in(source, source["people"], target)
        elif not join(source, np.int64(source["stream"]), source["people"], streams, np.int64(row)):
            return move
    return len(moves.rows)
