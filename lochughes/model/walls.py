"""The cost of walking close to a wall."""

import numpy as np

from lochughes.arrays import Floats
from lochughes.model.speed import SpeedLaw

_LIKE_DENSITY = 0.975  # of the maximum


def wall_cost(law: SpeedLaw, width: float, to_wall: Floats, to_door: Floats) -> Floats:
    """W = χ / f(0.975 ρmax), from the distances to the nearest wall and the nearest door.

    χ falls from 1 at a wall to 0 at `width` from it, and tapers to 0 towards a door.
    """
    profile = np.clip((np.minimum(to_door, width) - to_wall) / width, 0, 1)
    return profile * law.cost(_LIKE_DENSITY * law.max_density)
