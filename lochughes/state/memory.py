"""The delays that the people of one slot remember.

They are listed in the order of their goals, so that neighbours' memories mix entry by entry.
"""

import numpy as np

from lochughes._jit.decorators import inlined, subroutine
from lochughes._jit.records import are_identical, move_towards
from lochughes.arrays import Index

UNUSED = -1
REMEMBERED = 4  # the exits whose delays a person keeps in mind, the longest ones
_FORGOTTEN = 1e-3  # seconds
_SLIGHT = np.float32(1e-6)  # a share not worth mixing in, which would end as a denormal number


@inlined
def recall(slot: np.void, goal: Index) -> np.float32:
    delay = np.float32(0)
    for index in range(REMEMBERED):
        delay += slot["delay"][index] * np.float32(slot["remembered"][index] == goal)
    return delay


@subroutine
def remember(slot: np.void, goal: Index, delay: np.float32) -> None:
    """Set a goal's delay. If there is no room, the shortest one is forgotten."""
    goals = slot["remembered"]
    delays = slot["delay"]
    place = 0
    for index in range(REMEMBERED):
        if goals[index] == goal:
            delays[index] = delay
            return
        if goals[place] != UNUSED and (goals[index] == UNUSED or delays[index] < delays[place]):
            place = index
    if delay <= max(delays[place], _FORGOTTEN):
        return
    while place + 1 < REMEMBERED and UNUSED < goals[place + 1] < goal:
        goals[place] = goals[place + 1]
        delays[place] = delays[place + 1]
        place += 1
    while place > 0 and goals[place - 1] > goal:
        goals[place] = goals[place - 1]
        delays[place] = delays[place - 1]
        place -= 1
    goals[place] = goal
    delays[place] = delay


@inlined
def fade(slot: np.void, share: np.float32) -> None:
    """Keep this share of each delay, and forget those that no longer matter."""
    kept = 0
    for index in range(REMEMBERED):
        goal = slot["remembered"][index]
        delay = share * slot["delay"][index]
        slot["remembered"][index] = UNUSED
        slot["delay"][index] = 0
        if delay > _FORGOTTEN:
            slot["remembered"][kept] = goal
            slot["delay"][kept] = delay
            kept += 1


@inlined
def mix_in(source: np.void, people: float, target: np.void) -> None:
    """Add people from one slot to another. Its memory becomes the mean over all."""
    target["people"] += people
    share = np.float32(people / target["people"])
    share = min(share, np.float32(1)) if share > _SLIGHT else np.float32(0)
    if are_identical(target["remembered"], source["remembered"]):
        move_towards(target["delay"], source["delay"], share)
    elif share:
        _mix_unlike(source, share, target)


@subroutine
def _mix_unlike(source: np.void, share: np.float32, target: np.void) -> None:
    for index in range(REMEMBERED):
        target["delay"][index] *= np.float32(1) - share
    for index in range(REMEMBERED):
        goal = np.int64(source["remembered"][index])
        if goal != UNUSED:
            remember(target, goal, recall(target, goal) + share * source["delay"][index])
