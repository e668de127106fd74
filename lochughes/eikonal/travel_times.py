"""Single solves, one after another."""

import numpy as np

from lochughes.arrays import Floats, Ints
from lochughes.eikonal.bands import empty_queue, solve_in_bands
from lochughes.eikonal.stencil import UNREACHED, Stencil

_BAND_WIDTH = 0.5  # of the time to cross a cell, where that is quick
_SAMPLES = 64


class TravelTimes:
    """Has scratch space, so each thread needs its own."""

    def __init__(self, stencil: Stencil) -> None:
        self._stencil = stencil
        self._queue = empty_queue(stencil, 1.0, 0.0, is_batch=False)
        self._spacing = stencil.links["length"].mean()
        self._no_ceilings = np.full(len(self._queue.due), UNREACHED)

    def __call__(self, cost: Floats, sources: Ints, ceilings: Floats | None = None) -> Floats:
        """φ in float32, and UNREACHED where it is cut off.

        It is too high wherever the best path rises above the `ceilings`.
        """
        sample = np.sort(cost[:: len(cost) // _SAMPLES + 1])
        width = np.float32(_BAND_WIDTH * self._spacing * sample[len(sample) // 4])
        phi = np.empty_like(self._no_ceilings)
        solve_in_bands(
            self._stencil,
            self._queue._replace(width=width),
            phi,
            cost,
            sources.astype(np.uint32).ravel(),
            self._no_ceilings if ceilings is None else ceilings,
        )
        return phi
