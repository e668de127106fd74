"""When people who head for one exit change to another. Ours, beyond the paper."""

from typing import NamedTuple

import numpy as np

from lochughes._jit.decorators import allocating_kernel, inlined
from lochughes.arrays import Floats, Real
from lochughes.model.cost import seen_cost
from lochughes.model.speed import SpeedLaw

# In choosing their path, people weigh a second lost to the crowd as so many on open floor. Hughes
# (2002) has such a factor. Were a jam to count less, they would jam at every corner to save a few
# steps. Were a flowing crowd to count more, they would swerve to and fro and choke a corridor.
_WHILE_FLOWING = 0.5
_IN_A_JAM = 4.5
_LEVELS_OFF = 4 / 3  # times the free pace: a jam's delay beyond this counts for ever less
_SLOWEST = 3.0  # times as long as a full jam takes to dissolve at capacity
_RELATIVE_MARGIN = 0.1  # of the time believed for one's own exit


class Temperament(NamedTuple):
    """In seconds."""

    margin: float
    reaction: float
    recall: float


def discomfort(law: SpeedLaw, delay: Floats, free_pace: Floats) -> Floats:
    """What a crowd's `delay` in s/m counts for. Beyond the delay at capacity it is a jam.

    A jam counts by its logarithm. Otherwise every ripple in a queue would be worth a long detour,
    and people would circle it for the best place to join.
    """
    slowing = law.free_speed * law.critical_density / law.capacity - 1
    jam = np.maximum(delay - slowing * free_pace, 0)
    scale = _LEVELS_OFF * free_pace
    return _WHILE_FLOWING * (delay - jam) + _IN_A_JAM * scale * np.log1p(jam / scale)


@allocating_kernel
def judged_paces(speeds: Floats, max_density: float, capacity: float, density: Floats) -> Floats:
    """The s/m that crowds seem to need. Nobody expects a standing jam to stand for ever."""
    paces = np.empty(len(density))
    for index in range(len(density)):
        pace = seen_cost(speeds, max_density, density[index], 0.0)
        paces[index] = min(pace, _SLOWEST * max_density / capacity)
    return paces


@inlined
def belief(walk: float, delay: Real, speed_factor: float) -> float:
    """B = T + m. Slow people are late for a queue, which has moved on by then."""
    return max(walk / speed_factor, walk + np.float64(delay))


@inlined
def remembered_delay(seen: float, before: Real, exit_in_view: bool) -> float:
    """m: a queue seen in part may be longer, but the sight of the exit itself settles it."""
    return seen if exit_in_view else max(seen, np.float64(before))


@inlined
def switching_share(temperament: Temperament, own: float, best: float, seconds: float) -> float:
    """Of those who believe their exit takes `own` seconds, how many go over within `seconds`."""
    excess = own - best - max(temperament.margin, _RELATIVE_MARGIN * own)
    if not excess > 0:
        return 0.0
    rate = min(excess / temperament.margin, 1.0) / temperament.reaction
    return -np.expm1(-rate * seconds)
