"""What each stream remembers and believes, and who goes over to another exit."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import inlined, kernel
from lochughes.arrays import Floats, Index, Ints
from lochughes.building.streams import ANY_EXIT, StreamTable
from lochughes.eikonal.stencil import REACHED_BELOW
from lochughes.model.commitment import Temperament, belief, remembered_delay, switching_share
from lochughes.routing.committed.patches import Patches, share_in_view
from lochughes.routing.committed.queues import Queues, seen_delays
from lochughes.routing.committed.ways import Ways
from lochughes.state.memory import UNUSED, fade, recall, remember
from lochughes.state.streams import Streams, drop_slots, reassign, used_slots


class Situation(NamedTuple):
    """What there is to decide on."""

    table: StreamTable
    temperament: Temperament
    corners: Ints
    patches: Patches
    ways: Ways
    queues: Queues
    slowing: Floats
    seen: Floats  # S by patch and goal, found when first needed; negative until then
    seconds: float  # since the last decision
    is_due: bool  # if not, only those without a way decide
    few: Floats  # for each cell, so few people that they may as well follow the rest of their group


@kernel
def decide(
    situation: Situation,
    streams: Streams,
    cells: Ints,
    luck: Floats,
    first: int,
    stop: int,
    switched: Floats,
    detours: Floats,
) -> None:
    """Update the rows' memories and streams. Each row needs a spare slot, unless it has `luck`.

    A particle switches whole, if its luck is below the share that would. `switched` receives the
    people in each row who do, and `detours` the longest delay seen before each goal's doors.
    """
    table = situation.table
    fading = np.float32(np.exp(-situation.seconds / situation.temperament.recall))
    for row in range(first, stop):
        cell = cells[row]
        count = used_slots(streams, row) if cell >= 0 else 0
        switched[row] = 0.0
        if count > 1 and situation.is_due:
            count = _absorb_traces(table, streams, row, count, situation.few[cell])
        for index in range(count if situation.is_due else 0):
            fade(streams[index, row], fading)
        has_changed = False
        for index in range(count):
            slot = streams[index, row]
            people = slot["people"]
            if people == 0:
                continue
            stream = slot["stream"]
            goal = table.goal[stream]
            own = np.inf
            if goal != ANY_EXIT:
                goes_on = people < situation.few[cell] or not situation.is_due
                if goes_on and _walk(situation, cell, goal) < np.inf:
                    continue
                own = _consider(situation, slot, cell, goal, detours)
                own = _as_seen(situation, stream, cell, goal) if own < np.inf else own
            if goal >= table.knows.shape[1]:
                continue
            best, least = _best_exit(situation, slot, cell, own, detours)
            target = table.undecided[table.group[stream]] + 1 + best
            share = 1.0
            if own < np.inf:
                share = switching_share(situation.temperament, own, least, situation.seconds)
                share = 1.0 * (luck[row] < share) if len(luck) else share
            if share > 0 and target != stream and reassign(streams, index, row, target, share):
                switched[row] += share * people * (goal != ANY_EXIT)
                has_changed = True
        if has_changed:
            drop_slots(streams, row, 0.0)


@inlined
def _best_exit(
    situation: Situation,
    slot: np.void,
    cell: Index,
    own: float,
    detours: Floats,
) -> tuple[Index, float]:
    """The exit that is believed to beat `own` seconds by most, or ANY_EXIT; and that belief."""
    table = situation.table
    stream = slot["stream"]
    patch = situation.patches.of_cell[cell]
    best: Index = ANY_EXIT
    least = own
    for rank in range(situation.ways.nearest_exits.shape[1]):
        exit = np.int64(situation.ways.nearest_exits[patch, rank])
        if situation.ways.walk[exit, patch] >= least + 2 * situation.patches.depth:
            break
        if exit != table.goal[stream] and table.knows[table.group[stream], exit]:
            seconds = _consider(situation, slot, cell, exit, detours)
            if seconds < least:
                best = exit
                least = seconds
    return best, least


@inlined
def _consider(
    situation: Situation,
    slot: np.void,
    cell: Index,
    goal: Index,
    detours: Floats,
) -> float:
    """Look at the way to a goal, remember its delay, and return the belief."""
    walk = _walk(situation, cell, goal)
    if walk == np.inf:
        return walk
    patches = situation.patches
    patch = patches.of_cell[cell]
    if situation.seen[patch, goal] < 0:
        at_doors, on_the_way = seen_delays(
            patches, situation.ways, situation.queues, situation.slowing, patch, goal
        )
        detours[goal] = max(detours[goal], on_the_way - at_doors)
        situation.seen[patch, goal] = max(at_doors, on_the_way)
    in_view = share_in_view(patches, patch, situation.ways.last_patch[goal, patch]) >= 0.5
    before = recall(slot, goal)
    delay = np.float32(remembered_delay(situation.seen[patch, goal], before, in_view))
    if delay != before:
        remember(slot, goal, delay)
    return belief(walk, delay, situation.table.speed_factor[slot["stream"]])


@inlined
def _as_seen(situation: Situation, stream: Index, cell: Index, goal: Index) -> float:
    """People keep watching their own queue, so that what they see of it outdates their memory."""
    seen = situation.seen[situation.patches.of_cell[cell], goal]
    return belief(_walk(situation, cell, goal), seen, situation.table.speed_factor[stream])


@inlined
def _walk(situation: Situation, cell: Index, goal: Index) -> float:
    total = np.float32(0)
    for corner in range(situation.corners.shape[1]):
        total += situation.ways.potential[goal, situation.corners[cell, corner]]
    return total / situation.corners.shape[1] if total < REACHED_BELOW else np.inf


@inlined
def _absorb_traces(table: StreamTable, streams: Streams, row: int, count: int, few: float) -> int:
    """Diffusion leaves a trace of each stream far and wide, which would fill the slots."""
    exits = table.knows.shape[1]
    for index in range(count):
        trace = streams[index, row]
        if trace["people"] >= few or not 0 <= table.goal[trace["stream"]] < exits:
            continue
        for other in range(count):
            fuller = streams[other, row]
            is_alike = table.group[fuller["stream"]] == table.group[trace["stream"]]
            is_alike &= 0 <= table.goal[fuller["stream"]] < exits
            if is_alike and fuller["people"] > trace["people"]:
                fuller["people"] += trace["people"]
                trace["people"] = 0.0
    drop_slots(streams, row, 0.0)
    return used_slots(streams, row)


@kernel
def find_beliefs(
    situation: Situation, streams: Streams, slots: Ints, beliefs: Floats, leads: Floats
) -> None:
    """For one slot of each cell: B for its own goal, and by how much that beats any other."""
    table = situation.table
    for cell in range(len(slots)):
        slot = streams[slots[cell], cell]
        stream = slot["stream"]
        if stream == UNUSED or table.goal[stream] == ANY_EXIT:
            continue
        goal = table.goal[stream]
        speed = table.speed_factor[stream]
        own = belief(_walk(situation, cell, goal), recall(slot, goal), speed)
        rival = np.inf
        for exit in range(table.knows.shape[1]):
            if exit != goal and table.knows[table.group[stream], exit]:
                walk = _walk(situation, cell, exit)
                rival = min(rival, belief(walk, recall(slot, exit), speed))
        if own < np.inf:
            beliefs[cell] = own
            leads[cell] = max(rival - own, 0.0) if rival < np.inf else own
